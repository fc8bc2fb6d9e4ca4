"""Light cones that are small enough for a state vector each."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pbcexp.base.jit import Array, in_parallel
from pbcexp.observables.objective.state_kernels import CONDITION, REACHED, SIZE, run_cones
from pbcexp.observables.staircase import staircase
from pbcexp.observables.terms import Projected
from pbcexp.rotations.form import Measurement

BYTES_PER_AMPLITUDE = 48
"""The state, the observable times it, and a copy for projectors."""
_CHUNK_UPDATES = 1 << 20
"""Cones go to threads in chunks of about a millisecond, which do not depend on the threads."""
_SHARED_SIZE = 1 << 22
"""Each thread has states of its own, so larger ones run on a single thread."""


class Cone(NamedTuple):
    """In the rows of `state_kernels`."""

    size: int
    rotations: Array
    terms: Array

    @staticmethod
    def of(rotations: Sequence[Any], terms: dict[int, Projected]) -> "Cone":
        # A condition may lead out of the state's span and back in, so it gets room as well.
        projected = [t for t in terms.values() if t.conditions]
        room = [Measurement(p, 0) for t in projected for p in (*t.conditions, t.pauli)]
        numbered = [
            pair
            for number, term in terms.items()
            for pair in (*((c, CONDITION) for c in term.conditions), (term.pauli, number))
        ]
        stairs: Any = staircase([*rotations, *room], [pauli for pauli, _ in numbered])
        rows = [(*r.axis, int(r.turns), 0) for r in stairs.events[: len(rotations)]]
        table = np.array(rows, np.int64).reshape(-1, REACHED + 1)
        table[:, 2] = table[:, 2] + 3 & 3
        table[:, REACHED] = 1 << np.frexp(np.maximum.accumulate(table[:, 0] | 3))[1].astype(int)
        readouts = zip(stairs.readouts, numbered, strict=True)
        rows = [(*pauli, number) for pauli, (_, number) in readouts if pauli is not None]
        return Cone(max(4, 1 << stairs.n_qubits), table, np.array(rows, np.int64).reshape(-1, 4))


class States:
    def __init__(self, cones: list[Cone]) -> None:
        self._rotations = np.concatenate([cone.rotations for cone in cones])
        self._terms = np.concatenate([cone.terms for cone in cones])
        sizes = np.array([cone.size for cone in cones])
        counts = np.array([(len(cone.rotations), len(cone.terms)) for cone in cones])
        ends = counts.cumsum(axis=0)
        starts = ends - counts
        table = np.stack([sizes, starts[:, 0], ends[:, 0], starts[:, 1], ends[:, 1]], axis=1)
        chunk_of = (sizes * counts.sum(axis=1)).cumsum() // _CHUNK_UPDATES
        self._chunks = np.split(table, np.flatnonzero(np.diff(chunk_of)) + 1)
        self._least = 2 if sizes.max() <= _SHARED_SIZE else len(self._chunks)

    def run(self, angles: Array, factors: Array, means: Array, slopes: Array) -> None:
        """Write the terms' means. With `factors`, add the slopes of the terms' weighted sum."""
        weights = np.empty((len(angles), 2))
        weights[:, 0], weights[:, 1] = np.cos(angles / 2), np.sin(angles / 2)
        tables = self._rotations, self._terms, weights, factors
        parts = np.zeros((len(self._chunks), len(slopes)))

        def work(start: int, stop: int) -> None:
            for chunk, own in zip(self._chunks[start:stop], parts[start:stop], strict=True):
                run_cones(chunk, *tables, _aligned(int(chunk[:, SIZE].max())), means, own)

        in_parallel(work, len(self._chunks), least=self._least)
        slopes += parts.sum(axis=0)


def _aligned(size: int) -> Array:
    """Three states, with no vector across two cache lines."""
    memory = np.empty(6 * size + 8)
    start = -memory.ctypes.data // 8 % 8
    return memory[start : start + 6 * size].reshape(3, -1)
