"""A block of a narrow program as runs of steps, each up to a measurement or a coin.

X and Z are exchanged, so that a qubit is prepared from |0>. A state is a matrix, whose rows are
complex vectors that all get the same steps. It is not normalised.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pbcexp.backends.exact.fusion.fused import Steps, apply
from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.backends.exact.narrow.blocks import Block
from pbcexp.base.gf2 import ones
from pbcexp.base.jit import Array

_ROOT = math.sqrt(2)
_PROJECTIONS = np.array([[[0.5, 0.5]], [[0.5, -0.5]]])


class Run(NamedTuple):
    steps: Steps
    """The preparations and rotations."""
    width: int
    bit: int
    axis: Array | None
    """A row with what is then measured into `bit`, or None for a coin."""
    qubit: int

    @property
    def length(self) -> int:
        return len(self.steps.paulis)

    def rotated(self, state: Array, inverted: int) -> Array:
        """The state after the steps. Bit i of `inverted` inverts step i."""
        if not self.length:
            return state
        weights = self.steps.weights.copy()
        weights[ones(inverted & (1 << self.length) - 1), 1] *= -1
        return _applied(state, self.width, Steps(self.steps.paulis, weights))

    def measured(self, state: Array, outcome: int) -> Array:
        """The part of the state with this outcome, without the qubit. A coin changes nothing."""
        if self.axis is None:
            return state
        projected = _applied(state, self.width, Steps(self.axis, _PROJECTIONS[outcome]))
        halves = projected.reshape(len(state), -1, 2, 1 << self.qubit)
        # The qubit leaves in |+> if the axis has Z or Y anywhere, and else in |0>.
        kept = halves[:, :, 0] + halves[:, :, 1] if self.axis[0, 1] else _ROOT * halves[:, :, 0]
        return kept.reshape(len(state), -1)


def runs_of(block: Block) -> Iterator[Run]:
    kinds, widths, z, x, phases = block.ops[:, [op.KIND, op.WIDTH, op.X, op.Z, op.PHASE]].T
    is_rotation, is_preparation = kinds == op.ROTATE, kinds == op.PREPARE
    phases = np.where(is_rotation, phases & 1, phases) + 2 * np.bitwise_count(x & z) & 3
    axes = np.stack([np.where(is_preparation, 1 << widths, x), z, phases], axis=1)
    angles = np.where(is_preparation, np.angle(block.factors) / 2, np.arctan(block.factors.real))
    steps, first = Steps.rotations(axes, angles * (kinds <= op.ROTATE)), 0
    for last in np.flatnonzero(kinds >= op.MEASURE).tolist():
        kind, width, bit, qubit = block.ops[last, [op.KIND, op.WIDTH, op.BIT, op.QUBIT]].tolist()
        axis = axes[last : last + 1] if kind == op.MEASURE else None
        yield Run(Steps(*(part[first:last] for part in steps)), width, bit, axis, qubit)
        first = last + 1


def effects_of(block: Block) -> list[int]:
    """For each bit, a mask of its own measurement and of the rotations that it inverts."""
    effects = [0] * len(block.bits)
    columns = block.ops[:, [op.KIND, op.BIT, op.FIRST_TERM, op.LAST_TERM]].tolist()
    for at, (kind, bit, first, last) in enumerate(columns):
        for source in [bit] if kind == op.MEASURE else block.terms[first:last].tolist():
            effects[source] ^= 1 << at
    return effects


def weight(state: Array) -> float:
    """The sum of the squared magnitudes. A BLAS would round it by its number of threads."""
    parts = state.view(float).ravel()
    return float(np.einsum("i,i", parts, parts))


def _applied(state: Array, width: int, steps: Steps) -> Array:
    """A copy, widened by qubits in |0>, after `steps`. Rows of zeros fill up a power of two."""
    n_rows, size = state.shape
    padded = np.zeros((max(4 >> width, 1 << (n_rows - 1).bit_length()), 1 << width), complex)
    padded[:n_rows, :size] = state
    apply(padded.view(float).ravel(), steps, size=max(4, size) if n_rows == 1 else padded.size)
    return padded[:n_rows]
