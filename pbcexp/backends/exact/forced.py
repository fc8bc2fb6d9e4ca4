"""The probability of one outcome: a narrow program run once, with its outcomes forced.

The outputs fix some bits of the record. The others are hidden, and are summed over. Histories of
hidden bits that have the same effect on what is still to come are one branch, whose rows v make
the density matrix sum |v><v|. No state is normalised, so the last weight is the probability.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pbcexp.backends.exact.fusion.runs import Run, effects_of, runs_of, weight
from pbcexp.backends.exact.narrow.blocks import Block, whole_block
from pbcexp.base import limits
from pbcexp.base.gf2 import Basis, mask_of, ones
from pbcexp.base.jit import Array
from pbcexp.compilers.narrow.program import NarrowProgram

MOST_BRANCHES = 1 << 14
"""A measurement takes half a second on so many."""
_CANCELLED = 1e-26
"""A measurement that leaves this share of the weight has left only rounding errors."""
_ADVICE = "Sample the circuit, or ask about fewer of its qubits or about all of them."

Branches = dict[int, Array]
"""Bit i of a key inverts the i-th operation from now on: its angle, or its outcome."""


class TooManyBranches(limits.TooLarge):
    def __str__(self) -> str:
        return (
            f"This probability is a sum over more than {MOST_BRANCHES:,} histories of outcomes "
            f"that are not asked for. {_ADVICE}"
        )


def forced_probability(
    program: NarrowProgram, outcome: int, *, most_gib: float = limits.MEMORY_GIB
) -> float:
    """The probability that output i is bit i of `outcome`, for each i."""
    _check_memory(1 << program.width, most_gib)
    block = whole_block(program.operations)
    solved = _solve(block, program.outputs, outcome)
    if solved is None:
        return 0.0
    start, hidden, n_halvings = solved
    branches, done = {start: np.ones((1, 1), complex)}, 0
    for run in runs_of(block):
        done += run.length
        effect = hidden.get(run.bit)
        branches = _advance(branches, run, effect >> done if effect else 0, most_gib)
        n_halvings += run.axis is None and effect != 0  # a coin that is fixed, or has two branches
        done += 1
    return math.ldexp(sum(map(weight, branches.values()), 0.0), -n_halvings)


def _solve(
    block: Block, outputs: Sequence[int], outcome: int
) -> tuple[int, dict[int, int], int] | None:
    """The key if all hidden bits are 0, each hidden bit's effect on it, and the coins used up.

    None if no record gives the outcome. Each equation fixes the latest bit in it, unless it has a
    coin that steers nothing: it then holds with probability 1/2, whatever the other bits are.
    """
    n_bits = len(block.bits)
    effects = [0, *effects_of(block)]  # by position in a parity, so the constant comes first
    idle = mask_of(bit for bit in range(1, n_bits + 1) if not effects[bit])
    equations = Basis()
    for position, parity in enumerate(outputs):
        equations.add((parity ^ outcome >> position & 1) & ~idle | (parity & idle) << n_bits)
    if 0 in equations.rows:
        return None
    for lead in sorted(equations.rows, reverse=True):
        for earlier in ones(equations.rows[lead][0])[:-1] if lead <= n_bits else ():
            effects[earlier] ^= effects[lead]
    hidden = {bit: effects[bit + 1] for bit in range(n_bits) if bit + 1 not in equations.rows}
    return effects[0], hidden, sum(lead > n_bits for lead in equations.rows)


def _advance(branches: Branches, run: Run, effect: int, most_gib: float) -> Branches:
    """`effect` is that of the run's bit, if that is hidden."""
    found = defaultdict[int, list[Array]](list)
    _check_memory(sum(map(len, branches.values())) << run.width, most_gib)
    for key, before in branches.items():
        state, least, later = (
            run.rotated(before, key),
            _CANCELLED * weight(before),
            key >> run.length,
        )
        for own in [later, later ^ effect] if effect else [later]:
            if weight(after := run.measured(state, own & 1)) > least:
                found[own >> 1].append(after)
    if len(found) > MOST_BRANCHES:
        raise TooManyBranches
    return {key: _fewest_rows(np.concatenate(parts)) for key, parts in found.items()}


def _fewest_rows(rows: Array) -> Array:
    """Rows with the same density matrix, and no more of them than each has amplitudes."""
    return np.ascontiguousarray(np.linalg.qr(rows, "r")) if len(rows) > rows.shape[1] else rows


def _check_memory(n_amplitudes: int, most_gib: float) -> None:
    """The state stands beside one copy for a projection, and what is kept of both outcomes."""
    limits.check_memory("This probability", 64 * n_amplitudes, most_gib=most_gib, advice=_ADVICE)
