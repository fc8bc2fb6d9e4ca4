"""Draw shots from cumulative tables, 64 at a time."""

import numpy as np

from pbcexp.backends.exact.static.slice_kernels import STRIP, slice_of, unpack_strip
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
            slices[bit, word] = slice_of(indices, bit)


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
        if n_outputs >= STRIP and 64 * word + 64 <= len(out):
            for column in range(0, n_outputs, STRIP):  # the last strip may overlap the one before
                unpack_strip(sliced, min(column, n_outputs - STRIP), out, 64 * word)
        else:
            for bit in range(n_outputs):
                for shot in range(min(64, len(out) - 64 * word)):
                    out[np.uint64(64 * word + shot), bit] = sliced[bit] >> shot & 1
