"""Write a scheduled noisy program out for the kernels.

A *target* is a parity that a step reads: a check that must be 0, a rotation's sign, a factor of a
product, or an output. Targets are numbered in the order of reading, and whatever is random
(a fault, a coin, an outcome or a product) is known by its *effect*: the targets that it flips.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

import numpy as np

from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.backends.exact.narrow.blocks import Block, whole_block
from pbcexp.backends.exact.noisy.fault_kernels import Mechanisms, transpose
from pbcexp.backends.exact.noisy.lanes import walk_kernels as walk
from pbcexp.backends.exact.noisy.lanes.phase_tables import with_tables
from pbcexp.backends.exact.noisy.mechanisms import lined_up, reduced, to_words
from pbcexp.base.gf2 import Basis, combine, mask_of, ones
from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import to_integers, words_for
from pbcexp.circuits.channel import Channel
from pbcexp.compilers.narrow.program import Measure, Operation, Prepare, Rotate, Toss
from pbcexp.compilers.noisy.program import Scheduled
from pbcexp.compilers.program import Parity


@dataclass(frozen=True, eq=False)
class Steps:
    block: Block
    rows: Array
    """In the columns of `walk_kernels`."""
    effects: Array
    """What each step flips if its outcome, or its product, is 1."""
    mechanisms: Mechanisms
    start: Array
    """One row: the targets of a shot in which nothing comes up."""
    n_fault_checks: int
    """The first targets are checks that depend on no outcome."""
    first_output: int
    n_outputs: int
    coins: list[int]
    """The effects on the outputs of the coins that are left to the caller."""

    @cached_property
    def for_lanes(self) -> tuple[Array, Array, Array]:
        """The rows, operations and factors that `walk_kernels` runs."""
        return with_tables(self.block, self.rows)


@dataclass
class _Step:
    kind: int
    operation: Operation | None = None
    bit: int = 0
    """The bit that it writes, or 0."""
    targets: tuple[Parity, ...] = ()
    checks: tuple[Parity, ...] = ()
    """At most one."""


def steps_of(
    scheduled: Scheduled,
    channels: Sequence[Channel],
    *,
    n_checks: int = 0,
    keep_coins: bool = False,
) -> Steps:
    """The program's first `n_checks` outputs must be 0.

    With `keep_coins`, the coins that flip outputs alone are returned rather than tossed.
    """
    program, given = scheduled
    steps, coin_bits = _in_order(scheduled)
    outputs = program.outputs[n_checks:]
    fault_checks = _place_checks(steps, program.outputs[:n_checks])
    noticed = reduce(or_, outputs, 0) & ~1
    while steps and not (steps[-1].checks or noticed >> steps[-1].bit & 1):
        steps.pop()
    read = (target for step in steps for target in (*step.targets, *step.checks))
    targets = [*fault_checks, *read, *outputs]
    first_output, words = len(targets) - len(outputs), words_for(len(targets))
    columns = _transposed(targets, given.first_product + len(given.products))
    coins = _reduced_by_coins(columns, coin_bits, len(targets))
    certain, choices = reduced(channels, columns[given.first : given.first_product])
    tossed = (1 << first_output) - 1 if keep_coins else -1
    choices += [[(coin, 0.5)] for coin in coins if coin & tossed]
    mechanisms = lined_up(choices, len(targets), words)
    block, rows, bits = _written_out(steps, len(fault_checks), mechanisms.before)
    return Steps(
        block,
        rows,
        to_words([columns[bit] if bit else 0 for bit in bits], words),
        mechanisms,
        to_words([columns[0] ^ certain], words),
        len(fault_checks),
        first_output,
        len(outputs),
        [coin >> first_output for coin in coins if not coin & tossed],
    )


def _in_order(scheduled: Scheduled) -> tuple[list[_Step], list[int]]:
    """The operations, with each product just before its first use, and the bits that are coins."""
    program, given = scheduled
    steps: list[_Step] = []
    coins, n_bits, done = [], 0, 0

    def compute_products(parity: Parity) -> None:
        nonlocal done
        waiting = ones(parity >> given.first_product & ~done)
        while waiting:
            left, right = given.products[waiting[-1]]
            if missing := (left | right) >> given.first_product & ~done:
                waiting += ones(missing)
            elif not done >> (product := waiting.pop()) & 1:
                done |= 1 << product
                steps.append(
                    _Step(walk.PRODUCT, None, given.first_product + product, (left, right))
                )

    for operation in program.operations:
        n_bits += isinstance(operation, Measure | Toss)
        if isinstance(operation, Toss):
            coins.append(n_bits)
        elif isinstance(operation, Rotate):
            compute_products(operation.sign)
            plain = operation._replace(sign=0)
            steps.append(_Step(op.ROTATE, plain, 0, (operation.sign,)))
        elif isinstance(operation, Prepare):
            steps.append(_Step(op.PREPARE, operation))
        else:
            steps.append(_Step(op.MEASURE, operation, n_bits))
    for output in program.outputs:
        compute_products(output)
    return steps, coins


def _place_checks(steps: list[_Step], checks: Sequence[Parity]) -> list[Parity]:
    """Give each step any product of checks that it completes. Return those that need no step."""
    place_of = {step.bit: place for place, step in enumerate(steps) if step.bit}
    written, echelon, fault_checks = mask_of(place_of), Basis(), []
    for check in checks:
        places = mask_of(place_of[bit] for bit in ones(check & written))
        if not echelon.add(places, tag=check):
            fault_checks.append(check ^ echelon.reduce(places)[1])
    for place, (_, check) in echelon.rows.items():
        steps[place].checks = (check,)
    return [check for check in fault_checks if check]


def _transposed(rows: Sequence[int], n_columns: int) -> list[int]:
    columns = np.zeros((n_columns, words_for(len(rows))), np.int64)
    for word in range(columns.shape[1]):
        transpose(to_words(rows[64 * word : 64 * word + 64], words_for(n_columns)), columns, word)
    return to_integers(columns)


def _reduced_by_coins(columns: list[int], coin_bits: list[int], n_targets: int) -> list[int]:
    """Independent coins. Each is left alone on its first target, so many effects become equal.

    That keeps the law, since a coin XOR anything that is settled before its use is a fair coin.
    """
    by_first, firsts = [0] * n_targets, 0
    for bit in coin_bits:
        coin = columns[bit]
        while (first := coin & -coin) & firsts:
            coin ^= by_first[first.bit_length() - 1]
        if coin:
            by_first[first.bit_length() - 1], firsts = coin, firsts | first
    for target in reversed(ones(firsts)):
        by_first[target] ^= combine(by_first[target] & firsts ^ 1 << target, by_first)
    for bit, column in enumerate(columns):
        if column & firsts:
            columns[bit] ^= combine(column & firsts, by_first)
    return [coin for coin in by_first if coin]


def _written_out(steps: list[_Step], target: int, before: Array) -> tuple[Block, Array, list[int]]:
    """The block, the rows of the steps with a last one that ends them, and the bit of each row."""
    operations = [step.operation for step in steps if step.operation is not None]
    block = whole_block([*operations, Toss()])  # which gives the last step a row to point at
    kinds, at = block.ops[:, op.KIND].tolist(), 0
    rows, bits = [], []
    for step in steps:
        end = target + len(step.targets) + len(step.checks)
        rows.append((step.kind, at, target, end - 1 if step.checks else walk.NONE, before[end]))
        bits.append(step.bit)
        target, at = end, at + (step.operation is not None)
        if kinds[at] == op.SCALE:
            rows.append((op.SCALE, at, target, walk.NONE, before[end]))
            bits.append(0)
            at += 1
    rows.append((walk.END, at, target, walk.NONE, before[target]))
    return block, np.column_stack([np.array(rows, np.int64), range(len(rows))]), [*bits, 0]
