"""Draw shots from cumulative tables, 64 at a time."""

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import random_word, shifted_down


@kernel
def guide_table(cumulative: Array, size: int) -> Array:
    """Entry g is the first index whose cumulative probability exceeds g / size (Chen and Asau)."""
    guide = np.empty(size, np.int64)
    index = 0
    for entry in range(size):
        while cumulative[index] <= entry / size:
            index += 1
        guide[entry] = index
    return guide


@kernel
def draw_indices(
    cumulative: Array, guide: Array, key: int, first: int, slices: Array, start: int, stop: int
) -> None:
    """Draw from a table for words `start` to `stop` of shots; bit b of an index goes to row b.

    A shot's random number depends on its own number alone, so no batching or thread changes it.
    """
    indices = np.empty(64, np.int64)
    for word in range(start, stop):
        for shot in range(64):
            uniform = shifted_down(random_word(key, 64 * (first + word) + shot), 11) * 2.0**-53
            index = guide[int(uniform * len(guide))]
            while cumulative[index] <= uniform:
                index += 1
            indices[shot] = index
        for bit in range(len(slices)):
            sliced = 0
            for shot in range(64):
                sliced |= (indices[shot] >> bit & 1) << shot
            slices[bit, word] = sliced


@kernel
def write_outputs(
    slices: Array,
    n_coins: int,
    key: int,
    first: int,
    terms: Array,
    ends: Array,
    out: Array,
    start: int,
    stop: int,
) -> None:
    """Toss the coins, and write each output: the XOR of the rows `terms[ends[b-1] : ends[b]]`."""
    n_outputs = out.shape[1]
    sliced = np.zeros(n_outputs, np.int64)
    planes = np.zeros((8, n_outputs), np.uint8)
    for word in range(start, stop):
        slices[0, word] = -1
        for coin in range(n_coins):
            slices[1 + coin, word] = random_word(key, (first + word) * n_coins + coin)
        term = 0
        for bit in range(n_outputs):
            total = 0
            while term < ends[bit]:
                total ^= slices[terms[term], word]
                term += 1
            sliced[bit] = total
        for plane in range(8):
            for bit in range(n_outputs):
                planes[plane, bit] = sliced[bit] >> 8 * plane & 255
        for shot in range(min(64, len(out) - 64 * word)):
            row, plane, place = np.uint64(64 * word + shot), shot >> 3, np.uint8(1 << (shot & 7))
            for bit in range(n_outputs):
                out[row, bit] = planes[plane, bit] & place != 0
