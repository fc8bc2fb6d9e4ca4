"""Evolve |0..0> through Pauli rotations, several for each pass over memory."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pbcexp.backends.exact.amplitude_kernels import CHUNK_BITS, accumulate, rotate_tiles
from pbcexp.base import limits
from pbcexp.base.gf2 import Basis, mask_of
from pbcexp.base.jit import Array, in_parallel
from pbcexp.base.pauli import Pauli

TILE_BITS = 6
"""A tile of 2^6 chunks is 256 KiB, which stays in a core's own cache."""


def check_width(width: int, most_gib: float, *, beside: int = 0) -> None:
    limits.check_memory(
        f"A state of 2^{width} amplitudes (r = {width})",
        (16 << width) + beside,
        most_gib=most_gib,
        advice="Try compiler=narrow; task=resources, which needs no state; task=hybrid with "
        "a larger k; or a higher backend.max_memory_gib.",
    )


def cumulative_probabilities(width: int, axes: list[Pauli], angles: list[float]) -> Array:
    """Apply exp(-i angle axis) in order, and sum the basis states' probabilities up."""
    re, im = evolve(width, axes, angles)
    accumulate(re, im)
    return re


def evolve(width: int, axes: list[Pauli], angles: list[float]) -> tuple[Array, Array]:
    """The real and imaginary parts of |0..0> after exp(-i angle axis) for each axis in order."""
    re, im = np.zeros(1 << width), np.zeros(1 << width)
    re[0] = 1
    table, turns = np.array(axes, np.int64).reshape(-1, 3), np.array(angles)
    reached = 0
    for group, span in _fused(axes):
        # Qubits that no X has reached are still |0>, so only a prefix of the arrays is in use.
        reached = max(reached, *(axis.x.bit_length() for axis in axes[group]))
        offsets = np.zeros(1, np.int64)
        for vector, _ in span.rows.values():
            offsets = np.concatenate([offsets, offsets ^ vector])
        size = 1 << reached
        free = (size - 1) & -(1 << CHUNK_BITS) & ~mask_of(span.rows)
        work = partial(
            rotate_tiles, re[:size], im[:size], table[group], turns[group], offsets, free
        )
        in_parallel(work, 1 << free.bit_count(), least=2)
    return re, im


def _fused(axes: list[Pauli]) -> Iterator[tuple[slice, Basis]]:
    """Runs of rotations that fit one tile, each with the span of its X parts above the chunks."""
    first, span = 0, Basis()
    for index, axis in enumerate(axes):
        high = axis.x & -(1 << CHUNK_BITS)
        if (len(span) == TILE_BITS and span.reduce(high)[0]) or index - first == 64:
            yield slice(first, index), span
            first, span = index, Basis()
        span.add(high)
    if axes:
        yield slice(first, len(axes)), span
