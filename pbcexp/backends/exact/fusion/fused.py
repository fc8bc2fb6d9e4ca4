"""Apply steps to a state: several in each pass, and several passes to each tile in the cache."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numba
import numpy as np

from pbcexp.backends.exact.amplitude_kernels import apply_steps
from pbcexp.backends.exact.fusion.frame_kernels import Rewriting, reframe, restore
from pbcexp.backends.exact.fusion.group_kernels import regroup
from pbcexp.backends.exact.fusion.pass_kernels import LOW, into_passes, prepare, run_tiles
from pbcexp.base.gf2 import Basis, ones
from pbcexp.base.jit import Array

LEAST_WIDTH = 14
"""On fewer qubits, making the matrices takes longer than they save."""
_WORTH_FUSING = 1 << 20
"""Amplitudes times steps. That is a millisecond, and the shortest plan takes a fifth of one."""
TILE_BITS, RUN_BITS = 14, 5
"""A tile has 2^14 amplitudes, which is half of a core's own cache, in runs of 2^5 neighbours."""
MOST_PASSES = 64
"""For one tile. Their matrices take up to 1 MiB."""


class Steps(NamedTuple):
    """The operators a + b P, in order."""

    paulis: Array
    """Rows (x, z, phase). P is Hermitian in a projection, and -i times the axis in a rotation."""
    weights: Array
    """Rows (a, b)."""

    @staticmethod
    def rotations(axes: Array, angles: Array) -> "Steps":
        """exp(-i angle axis) for each row of `axes`."""
        weights = np.empty((len(axes), 2))
        weights[:, 0], weights[:, 1] = np.cos(angles), np.sin(angles)
        paulis = axes.copy()
        paulis[:, 2] = axes[:, 2] + 3 & 3
        return Steps(paulis, weights)


def apply(state: Array, steps: Steps, *, size: int, readouts: Array | None = None) -> None:
    """Apply `steps`, up to a global phase, to a state whose amplitudes from `size` on are 0.

    `readouts` are a Pauli for each qubit, which commute and are independent. A Clifford then
    follows that takes readout q to Z on qubit q.
    """
    width = (len(state) // 2).bit_length() - 1
    if readouts is None and (width < LEAST_WIDTH or len(steps.paulis) << width < _WORTH_FUSING):
        apply_steps(state, size, *steps)
        return
    steps, passes = fuse(width, steps, readouts)
    reached, n_threads, running = size - 1 | 3, numba.config.NUMBA_NUM_THREADS, list[Future[None]]()
    with ThreadPoolExecutor(n_threads) as pool:
        for own, span in _stages(passes):  # each is prepared while the one before it runs
            reached |= int(np.bitwise_or.reduce(own[:, LOW:], None))
            basis = _basis(span, reached)
            n_inner = min(TILE_BITS, len(basis)) - 2
            work = partial(run_tiles, state, own, *prepare(*steps, own, basis), n_inner)
            n_tiles = 1 << len(basis) - 2 - n_inner
            edges = sorted({n_tiles * thread // n_threads for thread in range(n_threads + 1)})
            _finish(running)
            running = [pool.submit(work, *tiles) for tiles in pairwise(edges)]
        _finish(running)


def _finish(futures: list[Future[None]]) -> None:
    for future in futures:
        future.result()


def fuse(width: int, steps: Steps, readouts: Array | None = None) -> tuple[Steps, Array]:
    """The steps as they are, or by groups in a changing basis, whichever takes fewer passes."""
    options = [_rewritten(width, steps, readouts, by_groups=way) for way in (False, True)]
    return min(((own, into_passes(own.paulis)) for own in options), key=lambda pair: len(pair[1]))


def _rewritten(width: int, steps: Steps, readouts: Array | None, *, by_groups: bool) -> Steps:
    tableau, n_steps = np.zeros((2 * width, 3), np.int64), len(steps.paulis)
    tableau[0::2, 0] = tableau[1::2, 1] = 1 << np.arange(width)
    if readouts is not None:
        tableau = np.concatenate([tableau, readouts])
    most = 2 * n_steps + 4 * width + 4  # four turns for each group of four steps, and each qubit
    out = Rewriting(tableau, np.empty((most, 3), np.int64), np.arange(most), np.zeros(1, np.int64))
    if by_groups:
        reframe(out, steps.paulis, *regroup(steps.paulis))
    else:
        out.paulis[:n_steps], out.written[0] = steps.paulis, n_steps
    restore(out, width, len(tableau) - 2 * width)
    weights = np.concatenate([steps.weights, np.full((1, 2), 0.5**0.5)])  # QUARTER_TURN is last
    return Steps(out.paulis[: out.written[0]], weights[out.sources[: out.written[0]]])


def _stages(passes: Array) -> Iterator[tuple[Array, list[int]]]:
    """Runs of passes that mix amplitudes only within a tile, each with its vectors."""
    first, span, vectors = 0, Basis(), passes[:, LOW:].tolist()
    for number, pair in enumerate(vectors):
        for vector in pair:
            span.add(vector >> RUN_BITS)
        if len(span) > TILE_BITS - RUN_BITS or number - first == MOST_PASSES:
            yield passes[first:number], [v for both in vectors[first:number] for v in both]
            first, span = number, Basis()
            for vector in pair:
                span.add(vector >> RUN_BITS)
    if vectors:
        yield passes[first:], [vector for both in vectors[first:] for vector in both]


def _basis(vectors: list[int], reached: int) -> Array:
    """A tile that holds `vectors`, in reduced echelon form, and then the other reached bits."""
    tile, bits = Basis(), [1 << position for position in ones(reached)]
    for vector in vectors + bits:
        if len(tile) < TILE_BITS:
            tile.add(vector)
    rows: list[int] = []
    for _, (vector, _) in sorted(tile.rows.items()):
        for lower in rows:
            vector = min(vector, vector ^ lower)
        rows.append(vector)
    return np.array(rows + [bit for bit in bits if bit.bit_length() - 1 not in tile.rows])
