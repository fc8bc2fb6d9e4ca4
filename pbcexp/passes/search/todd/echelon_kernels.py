"""The linear algebra behind TOHPE and FastTODD (Vandaele, arXiv:2407.08695).

`points` has a row of words for each T rotation: its axis, as a vector of n bits. Row 0 is the
zero vector, which costs nothing. Let q(p) list 1 and the products p_a p_b, b <= a. Adding z to the
points that y selects changes the unitary by a Clifford only, if the sum of their q is 0 (TOHPE)
or, for some w, the vector z∧w of the z_a w_b + z_b w_a (TODD).

If rotations in the span of the first `free` coordinates cost nothing and z is in that span, the
products among those coordinates do not matter, and are left out of q.

A row of `table` is a sum of q, followed by the y that gives it. The table is in echelon form:
`pivots[j]` is a bit of row j that no later row has, or -1 if the row's sum is 0.

Kernels return the work that they did, in the units of `Budget`.
"""

import numpy as np

from pbcexp.base.jit import Array, borrowing_kernel, kernel
from pbcexp.base.packed_kernels import first_bit, flip_bit, lowest_bit, random_word


@borrowing_kernel
def place(a: int, b: int) -> int:
    """Where q holds the product of coordinates a and b. So q has `place(n, 0)` bits."""
    high = max(a, b)
    return 1 + high * (high + 1) // 2 + min(a, b)


@borrowing_kernel
def _list_bits(table: Array, row: int, words: int, positions: Array) -> int:
    """Write the set bits of a row's first `words` words to `positions`, and count them."""
    count = 0
    for word in range(words):
        rest = table[row, word]
        while rest:
            positions[count] = 64 * word + lowest_bit(rest)
            rest &= rest - 1
            count += 1
    return count


@borrowing_kernel
def reduce_row(target: Array, row: int, table: Array, pivots: Array, stop: int) -> int:
    """Clear the pivots of the first `stop` rows of an echelon form from a row of `target`."""
    added = 0
    for j in range(stop):
        if pivots[j] >= 0 and target[row, pivots[j] >> 6] >> (pivots[j] & 63) & 1:
            for word in range(table.shape[1]):
                target[row, word] ^= table[j, word]
            added += 1
    return 2 * stop + added * (16 + table.shape[1] // 2)


@kernel
def eliminate(points: Array, n: int, free: int, table: Array, pivots: Array) -> int:
    """Fill `table`, which starts as zeros, and `pivots`."""
    q_words, bits, work = (place(n, 0) + 63) // 64, np.zeros(n, np.int64), 0
    for j in range(len(points)):
        count = _list_bits(points, j, points.shape[1], bits)
        for a in range(count):
            for b in range(a + 1 if bits[a] >= free else 0):
                flip_bit(table, j, place(bits[a], bits[b]))
        table[j, 0] |= 1
        flip_bit(table, j, 64 * q_words + j)
        work += count * count + reduce_row(table, j, table, pivots, j)
        pivots[j] = first_bit(table, j, q_words)
    return work


@kernel
def fingerprint(
    points: Array, free: int, table: Array, pivots: Array, key: int, prints: Array
) -> int:
    """Set prints[j, :, b] to h(p_j ∧ e_b), for a random linear map h that is 0 on every q(p).

    So each w that has a y for z = p_i + p_j is a null vector of the small matrix
    prints[i] + prints[j], whose columns have little more than n bits where q has n²/2.
    """
    m, words, n = prints.shape
    size, work = place(n, 0), 0
    h, bits = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for word in range(words):
        for at in range(place(free, 0), size):
            h[at] = random_word(key, word * size + at)
        for j in range(m - 1, -1, -1):
            if pivots[j] >= 0:
                count, total = _list_bits(table, j, (size + 63) // 64, bits), 0
                for at in range(count):
                    total ^= h[bits[at]]
                h[pivots[j]] ^= total
                work += 3 * count
        for j in range(m):
            count = _list_bits(points, j, points.shape[1], bits)
            for b in range(n):
                total = 0
                for at in range(count):
                    if bits[at] != b:
                        total ^= h[place(bits[at], b)]
                prints[j, word, b] = total
            work += 2 * count * n
    return work + 2 * size * words


@borrowing_kernel
def null_columns(matrix: Array, count: int, words: int, height: int, found: Array) -> int:
    """Eliminate among `count` columns by their first `words` words, and list those that vanish.

    The words from there to `height` are carried along, and the last word is scratch.
    Return how many were found.
    """
    n_found, last = 0, len(matrix) - 1
    for column in range(count - 1, -1, -1):
        lead = 0
        while lead < words and not matrix[lead, column]:
            lead += 1
        if lead == words:
            found[n_found] = column
            n_found += 1
            continue
        bit = matrix[lead, column] & -matrix[lead, column]
        for other in range(column):
            matrix[last, other] = -1 if matrix[lead, other] & bit else 0
        for word in range(lead, height):
            pivot = matrix[word, column]
            for other in range(column):
                matrix[word, other] ^= matrix[last, other] & pivot
    return n_found
