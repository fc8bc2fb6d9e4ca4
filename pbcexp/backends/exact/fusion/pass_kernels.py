"""A run of steps whose X parts span two vectors, as 4 x 4 matrices and one pass over the state.

The pass mixes the amplitudes j, j ^ LOW, j ^ HIGH and j ^ LOW ^ HIGH, where j has a 0 at the top
bit of each vector. The Z parts make the matrix depend on a few parities of j, which number its
*variant*. A matrix is four columns, each a vector of `complex_kernels`.
"""

import numpy as np

from pbcexp.backends.exact.fusion.complex_kernels import FOUR, plus_i_times, scatter
from pbcexp.backends.exact.fusion.word_kernels import remainder
from pbcexp.backends.exact.vector_kernels import load, plus_product, splat, times
from pbcexp.base.jit import Array, borrowing_kernel, kernel
from pbcexp.base.packed_kernels import lowest_bit, popcount

FIRST, LAST, LOW, HIGH = range(4)  # the columns of `passes`; FIRST and LAST count steps
MOST_PARITIES = 6
"""The 2^6 matrices of a pass then fill half of the first cache."""
MATRIX = 32  # doubles
_PLACE = 48
"""A *direction* has an index's bits, and from this bit on what they add to its matrix's place."""


@kernel
def into_passes(paulis: Array) -> Array:
    """The longest runs. LOW and HIGH are in reduced echelon form."""
    passes = np.zeros((len(paulis), 4), np.int64)
    xs, zs = np.zeros(3, np.int64), np.zeros(MOST_PARITIES + 1, np.int64)
    n_passes = at = 0
    while at < len(paulis):
        first, x_rank, z_rank = at, 0, 0
        while at < len(paulis):
            xs[x_rank] = x = remainder(xs, x_rank, paulis[at, 0])
            zs[z_rank] = z = remainder(zs, z_rank, paulis[at, 1])
            if (x and x_rank == 2) or (z and z_rank == MOST_PARITIES):
                break
            x_rank, z_rank, at = x_rank + (x != 0), z_rank + (z != 0), at + 1
        for spare in (1, 2):
            xs[x_rank] = remainder(xs, x_rank, spare)
            x_rank += x_rank < 2 and xs[x_rank] != 0
        low = min(xs[0], xs[1], xs[0] ^ xs[1])
        high = max(xs[0], xs[1])
        passes[n_passes, FIRST], passes[n_passes, LAST] = first, at
        passes[n_passes, LOW], passes[n_passes, HIGH] = low, min(high, high ^ low)
        n_passes += 1
    return passes[:n_passes]


@kernel
def prepare(paulis: Array, weights: Array, passes: Array, basis: Array) -> tuple[Array, Array]:
    """For each pass: its matrices, and the directions whose sums are all its indices j.

    `basis` spans the indices in use, and none of its vectors has the top bit of LOW or HIGH
    except as its own top bit. The directions keep its order.
    """
    matrices = np.empty((len(passes), MATRIX // 2 << MOST_PARITIES), np.complex128)
    directions = np.zeros((len(passes), len(basis) - 2), np.int64)
    parities = np.zeros(MOST_PARITIES + 1, np.int64)
    for number in range(len(passes)):
        first, last, low, high = passes[number]
        tops, rank = _top_bit(low) | _top_bit(high), 0
        for at in range(first, last):
            parities[rank] = remainder(parities, rank, paulis[at, 1] & ~tops)
            rank += parities[rank] != 0
        count = 0
        for vector in basis:
            if not vector & tops:
                variant = 0
                for bit in range(rank):
                    variant |= (popcount(vector & parities[bit]) & 1) << bit
                directions[number, count] = vector | MATRIX * variant << _PLACE
                count += 1
        for variant in range(1 << rank):
            index = 0  # one that has this variant
            for bit in range(rank - 1, -1, -1):
                if (popcount(index & parities[bit]) ^ variant >> bit) & 1:
                    index ^= _top_bit(parities[bit])
            matrix = matrices[number, 16 * variant : 16 * variant + 16]
            _multiply_out(matrix, paulis[first:last], weights[first:last], index, low, high)
    return matrices.view(np.float64), directions


@borrowing_kernel
def run_tiles(
    state: Array,
    passes: Array,
    matrices: Array,
    directions: Array,
    n_inner: int,
    start: int,
    stop: int,
) -> None:
    """Run all passes on one tile, which the first `n_inner` directions span, then on the next."""
    for tile in range(start, stop):
        for number in range(len(passes)):
            low, high = passes[number, LOW], passes[number, HIGH]
            own, matrix, position = directions[number], matrices[number], 0
            for bit in range(len(own) - n_inner):
                position ^= own[n_inner + bit] * (tile >> bit & 1)
            for count in range(1 << n_inner):
                position ^= own[np.uint64(lowest_bit(count))] if count else 0  # a Gray code
                j, place = position & (1 << _PLACE) - 1, position >> _PLACE
                indices = j, j ^ low, j ^ high, j ^ low ^ high
                column, at = load(matrix, place, FOUR), np.uint64(2 * j)
                by_real = times(column, splat(state[at], FOUR))
                by_imaginary = times(column, splat(state[at + np.uint64(1)], FOUR))
                for k in range(1, 4):
                    column, at = load(matrix, place + 8 * k, FOUR), np.uint64(2 * indices[k])
                    real, imaginary = state[at], state[at + np.uint64(1)]
                    by_real = plus_product(by_real, column, splat(real, FOUR))
                    by_imaginary = plus_product(by_imaginary, column, splat(imaginary, FOUR))
                scatter(state, indices, plus_i_times(by_real, by_imaginary))


@borrowing_kernel
def _multiply_out(
    matrix: Array, paulis: Array, weights: Array, index: int, low: int, high: int
) -> None:
    indices = index, index ^ low, index ^ high, index ^ low ^ high
    for entry in range(16):
        matrix[entry] = entry % 5 == 0
    for at in range(len(paulis)):
        x, z, phase = paulis[at, 0], paulis[at, 1], paulis[at, 2]
        flip = (x == low) + 2 * (x == high) + 3 * (x == low ^ high)
        a, b = weights[at, 0], weights[at, 1] * (1j if phase & 1 else 1) * (1 - (phase & 2))
        for row in range(4):
            if row <= row ^ flip:
                there = b * (1 - 2 * (popcount(indices[row] & z) & 1))
                back = b * (1 - 2 * (popcount(indices[row ^ flip] & z) & 1))
                for entry in range(row, 16, 4):
                    own, other = matrix[entry], matrix[entry ^ flip]
                    matrix[entry] = a * own + back * other
                    matrix[entry ^ flip] = a * other + there * own


@borrowing_kernel
def _top_bit(vector: int) -> int:
    while vector & (vector - 1):
        vector &= vector - 1
    return vector
