"""Pauli rotations on a state vector whose real and imaginary parts are separate arrays."""

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import lowest_bit, popcount

CHUNK_BITS = 8
"""The inner loops run over 2^8 neighbouring amplitudes, and the compiler vectorises them."""


@kernel
def rotate_tiles(
    re: Array,
    im: Array,
    axes: Array,
    angles: Array,
    offsets: Array,
    free: int,
    start: int,
    stop: int,
) -> None:
    """Apply exp(-i angle axis) for each row (x, z, phase) of `axes`, one cached tile at a time.

    A tile is the chunks at `offsets` from a base, which the rotations only mix with each other.
    Tile number k has as its base the bits of k, spread over the bits of `free`.
    """
    size = min(len(re), 1 << CHUNK_BITS)
    signs = np.empty((len(axes), size))
    for at in range(len(axes)):
        for low in range(size):
            signs[at, low] = 1 - 2 * (popcount(axes[at, 1] & (low ^ axes[at, 0]) & (size - 1)) & 1)
    held = np.empty((4, size))
    for tile in range(start, stop):
        base, places, digits = 0, free, tile
        while digits:
            base |= (digits & 1) << lowest_bit(places)
            places, digits = places & (places - 1), digits >> 1
        for at in range(len(axes)):
            x, z = axes[at, 0], axes[at, 1]
            cosine, factor = np.cos(angles[at]), np.sin(angles[at]) * 1j ** ((axes[at, 2] + 3) & 3)
            for offset in offsets:
                here = base ^ offset
                there = here ^ (x & -size)
                if there < here:
                    continue
                _fetch(re, im, there, x & (size - 1), signs, at, held, 0)
                if there != here:
                    _fetch(re, im, here, x & (size - 1), signs, at, held, 2)
                    _mix(
                        re, im, there, cosine, factor * (1 - 2 * (popcount(z & here) & 1)), held, 2
                    )
                _mix(re, im, here, cosine, factor * (1 - 2 * (popcount(z & there) & 1)), held, 0)


@kernel
def _fetch(
    re: Array, im: Array, chunk: int, x: int, signs: Array, at: int, held: Array, row: int
) -> None:
    # Unsigned indices spare numba its test for negative ones, which would stop vectorisation.
    first, flip = np.uint64(chunk), np.uint64(x)
    for low in range(np.uint64(held.shape[1])):
        held[row, low] = signs[at, low] * re[first + (low ^ flip)]
    for low in range(np.uint64(held.shape[1])):
        held[row + 1, low] = signs[at, low] * im[first + (low ^ flip)]


@kernel
def _mix(
    re: Array, im: Array, chunk: int, cosine: float, factor: complex, held: Array, row: int
) -> None:
    first, a, b = np.uint64(chunk), factor.real, factor.imag
    for low in range(np.uint64(held.shape[1])):
        re[first + low] = cosine * re[first + low] + a * held[row, low] - b * held[row + 1, low]
    for low in range(np.uint64(held.shape[1])):
        im[first + low] = cosine * im[first + low] + a * held[row + 1, low] + b * held[row, low]


@kernel
def accumulate(re: Array, im: Array) -> None:
    """Overwrite `re` with the cumulative probabilities."""
    total = 0.0
    for index in range(len(re)):
        total += re[index] ** 2 + im[index] ** 2
        re[index] = total
    for index in range(len(re)):
        re[index] /= total
