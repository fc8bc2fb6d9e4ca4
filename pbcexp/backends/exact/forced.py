"""The probability of one outcome: a narrow program run once, with its outcomes forced.

The outputs fix some bits of the record. The others are hidden, and are summed over. Histories of
hidden bits that have the same effect on what is still to come are one branch, whose rows v make
the density matrix sum |v><v|. No state is normalised, so the last weight is the probability.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pbcexp.backends.exact.fusion.fused import Steps, apply
from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.backends.exact.narrow.blocks import Block, whole_block
from pbcexp.base import limits
from pbcexp.base.gf2 import Basis, mask_of, ones
from pbcexp.base.jit import Array
from pbcexp.compilers.narrow.program import NarrowProgram

MOST_BRANCHES = 1 << 14
"""An operation takes half a second on so many."""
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
    steps, kinds, first = _steps(block), block.ops[:, op.KIND], 0
    branches = {start: np.ones((1, 1), complex)}
    for last in np.flatnonzero(kinds >= op.MEASURE).tolist():
        run = Steps(*(part[first : last + 1] for part in steps))
        effect = hidden.get(int(block.ops[last, op.BIT]))
        branches = _advance(branches, run, block.ops[last], effect and effect >> last, most_gib)
        n_halvings += kinds[last] == op.TOSS and effect != 0
        first = last + 1
    return math.ldexp(sum(map(_weight, branches.values()), 0.0), -int(n_halvings))


def _solve(
    block: Block, outputs: Sequence[int], outcome: int
) -> tuple[int, dict[int, int], int] | None:
    """The key if all hidden bits are 0, each hidden bit's effect on it, and the coins used up.

    None if no record gives the outcome. Each equation fixes the latest bit in it, unless it has a
    coin that steers nothing: it then holds with probability 1/2, whatever the other bits are.
    """
    n_bits = len(block.bits)
    effects = [0] * (n_bits + 1)  # by position in a parity, so the constant comes first
    for at, (kind, bit, first, last) in enumerate(
        block.ops[:, [op.KIND, op.BIT, op.FIRST_TERM, op.LAST_TERM]].tolist()
    ):
        for source in [bit] if kind == op.MEASURE else block.terms[first:last].tolist():
            effects[source + 1] ^= 1 << at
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


def _steps(block: Block) -> Steps:
    """One for each operation, with X and Z exchanged, so that a qubit is prepared from |0>."""
    kinds, widths, z, x, phases = block.ops[:, [op.KIND, op.WIDTH, op.X, op.Z, op.PHASE]].T
    is_rotation, is_preparation = kinds == op.ROTATE, kinds == op.PREPARE
    phases = np.where(is_rotation, phases & 1, phases) + 2 * np.bitwise_count(x & z)
    axes = np.stack([np.where(is_preparation, 1 << widths, x), z, phases], axis=1)
    angles = (
        is_rotation * np.arctan(block.factors.real) + is_preparation * np.angle(block.factors) / 2
    )
    steps, is_measurement = Steps.rotations(axes, angles), kinds == op.MEASURE
    steps.paulis[is_measurement, 2] = phases[is_measurement] & 3
    return steps


def _advance(
    branches: Branches, run: Steps, operation: Array, effect: int | None, most_gib: float
) -> Branches:
    """Through a run that ends in `operation`. `effect` is that of its bit, if that is hidden."""
    kind, width, x, qubit = operation[[op.KIND, op.WIDTH, op.X, op.QUBIT]].tolist()
    n_steps, found = len(run.paulis), defaultdict[int, list[Array]](list)
    _check_memory(sum(map(len, branches.values())) << width, most_gib)
    for key, rows in branches.items():
        weight, inverted = _weight(rows), ones(key & (1 << n_steps - 1) - 1)
        weights = run.weights.copy()
        weights[inverted, 1] *= -1
        state = _applied(rows, width, Steps(run.paulis[:-1], weights[:-1]))
        key >>= n_steps - 1
        for own in [key, key ^ effect] if effect else [key]:
            after = state
            if kind == op.MEASURE:
                after = _applied(state, width, Steps(run.paulis[-1:], _PROJECTIONS[own & 1]))
                halves = after.reshape(len(after), -1, 2, 1 << qubit)
                after = halves[:, :, 0] + halves[:, :, 1] if x else math.sqrt(2) * halves[:, :, 0]
            if _weight(after) > _CANCELLED * weight:
                found[own >> 1].append(after.reshape(len(after), -1))
    if len(found) > MOST_BRANCHES:
        raise TooManyBranches
    return {key: _fewest_rows(np.concatenate(parts)) for key, parts in found.items()}


_PROJECTIONS = np.array([[[0.5, 0.5]], [[0.5, -0.5]]])


def _applied(rows: Array, width: int, steps: Steps) -> Array:
    """The rows, widened by qubits in |0>, after `steps`. Rows of zeros fill up a power of two."""
    n_rows, size = rows.shape
    state = np.zeros((max(4 >> width, 1 << (n_rows - 1).bit_length()), 1 << width), complex)
    state[:n_rows, :size] = rows
    apply(state.view(float).ravel(), steps, size=max(4, size) if n_rows == 1 else state.size)
    return state[:n_rows]


def _fewest_rows(rows: Array) -> Array:
    """Rows with the same density matrix, and no more of them than each has amplitudes."""
    return np.linalg.qr(rows, mode="r") if len(rows) > rows.shape[1] else rows


def _weight(rows: Array) -> float:
    return float(np.vdot(rows, rows).real)


def _check_memory(n_amplitudes: int, most_gib: float) -> None:
    """The state stands beside one copy for a projection, and what is kept of both outcomes."""
    limits.check_memory("This probability", 64 * n_amplitudes, most_gib=most_gib, advice=_ADVICE)
