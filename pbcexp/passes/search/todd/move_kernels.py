"""Find a move (z, y) that makes points cancel. `echelon_kernels` defines the terms.

Two points cancel if they differ by z and y selects just one of them. So z is always the sum of
two points, and is named by their rows.
"""

from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array, borrowing_kernel, kernel
from pbcexp.base.packed_kernels import (
    bit_at,
    clear_row,
    first_bit,
    flip_bit,
    popcount,
    random_word,
)
from pbcexp.passes.search.todd.echelon_kernels import null_columns, place, reduce_row

MOST_SOLUTIONS = 8
"""For one z, this many y beyond those of TOHPE are enough to choose from."""
NOISE = 256
"""A move's score has a random part below this."""


class System(NamedTuple):
    """A set of points, and what is known of its moves."""

    points: Array
    free: int
    table: Array
    pivots: Array
    prints: Array
    nulls: Array
    """Row j has a bit for each y in a basis of TOHPE's, which is set if that y selects point j."""
    marks: Array
    """A linear hash of each point."""


@kernel
def crowded_pairs(marks: Array, tally: Array, pairs: Array) -> int:
    """Fill `pairs` with one pair for each of the commonest differences, and count them.

    `tally` starts as zeros, and its length is a power of two. Differences that share a place in
    it are counted as one, which only makes the choice less good.
    """
    mask, histogram = len(tally) - 1, np.zeros(256, np.int64)
    for i in range(len(marks)):
        for j in range(i):
            at = (marks[i] ^ marks[j]) & mask
            if tally[at] < 255:
                tally[at] += 1
                histogram[tally[at]] += 1  # ends as the number of places with at least so many
    least, count = 2, 0
    while least < 255 and histogram[least] > len(pairs):
        least += 1
    for i in range(len(marks)):
        for j in range(i):
            at = (marks[i] ^ marks[j]) & mask
            if tally[at] >= least and count < len(pairs):
                tally[at], pairs[count, 0], pairs[count, 1] = 0, i, j
                count += 1
    return count


@kernel
def scan(system: System, candidates: Array, greed: int, key: int, best: Array, y: Array) -> int:
    """Try z = p_i + p_j for each row (i, j) of `candidates`.

    A move scores `greed` for each rotation that it saves, plus noise. If it saves any and beats
    best[0], then `best` becomes (score, i, j) and `y` its selection, as zeros and ones. With no
    greed the first such move ends the scan. Return the work done.
    """
    points, free, table, _, prints, nulls, marks = system
    (m, h_words, n), width, null_words = prints.shape, points.shape[1], nulls.shape[1]
    slots = _hash_table(marks)
    matrix = np.zeros((h_words + width + 1, n), np.int64)
    found, leads = np.zeros(n, np.int64), np.zeros(m + 2, np.int64)
    pairs, swaps = np.zeros((m, 2), np.int64), np.zeros((m + 1, width), np.int64)
    solutions = np.zeros((MOST_SOLUTIONS, table.shape[1]), np.int64)
    equations = np.zeros((m + 2, null_words + 2), np.int64)
    y_start, work = 64 * ((place(n, 0) + 63) // 64), 40 * m
    small_elimination = n * (12 + n // 8) * (h_words + 1) // 2
    for turn in range(len(candidates)):
        i, j = candidates[turn, 0], candidates[turn, 1]
        if not null_words:  # most z end here, since w = z is their only null vector
            for word in range(h_words):
                for b in range(n):
                    matrix[word, b] = prints[i, word, b] ^ prints[j, word, b]
            work += small_elimination
            if null_columns(matrix, n, h_words, h_words, found) <= max(1, free):
                continue
        n_pairs = _pairs_apart(marks, slots, marks[i] ^ marks[j], pairs)
        count = _useful_columns(system, i, j, pairs, n_pairs, swaps, leads, found, matrix)
        n_found = null_columns(matrix, count, h_words, h_words + width, found)
        work += 100 + 6 * m + 2 * small_elimination + n_pairs * n_pairs * (6 + null_words // 4)
        n_solutions = 0
        for at in range(min(n_found, MOST_SOLUTIONS)):
            work += _solve(system, i, j, matrix, found[at], solutions, n_solutions)
            n_solutions += first_bit(solutions, n_solutions, y_start // 64) < 0  # or h misled us
        if not null_words and not n_solutions:
            continue

        # Each pair asks that y select just one of its points. Last, y should leave 0 in its place,
        # since z would be a new rotation. An equation's unknowns are the null vectors, then the
        # solutions, and its last word is its right side.
        saving, n_equations = 0, n_pairs + (pairs[0, 0] != 0 and not free)
        for p in range(n_equations):
            is_pair = p < n_pairs
            clear_row(equations, p)
            for side in range(1 + is_pair):
                point = pairs[n_pairs - 1 - p, side] if is_pair else 0
                for word in range(null_words):
                    equations[p, word] ^= nulls[point, word]
                for s in range(n_solutions):
                    equations[p, null_words] ^= bit_at(solutions, s, y_start + point) << s
            equations[p, null_words + 1] = is_pair
            reduce_row(equations, p, equations, leads, p)
            leads[p] = first_bit(equations, p, null_words + 1)
            holds = leads[p] >= 0 or not equations[p, null_words + 1]
            if is_pair and holds:
                saving += 2 if pairs[n_pairs - 1 - p, 0] else 1
            elif not is_pair and not holds:
                saving -= 1
        score = greed * saving + (random_word(key, turn) & NOISE - 1)
        if saving > 0 and score > best[0]:
            best[0], best[1], best[2] = score, i, j
            _select(equations, leads, n_equations, nulls, solutions, y_start, y)
            work += m * (12 + null_words)
            if not greed:
                break
    return work


@kernel
def _hash_table(marks: Array) -> Array:
    """Each point's row plus 1, at or after the slot that its mark names. Empty slots hold 0."""
    size = 8
    while size < 8 * len(marks):
        size *= 2
    slots = np.zeros(size, np.int64)
    for j in range(len(marks)):
        slot = marks[j] & size - 1
        while slots[slot]:
            slot = slot + 1 & size - 1
        slots[slot] = j + 1
    return slots


@borrowing_kernel
def _pairs_apart(marks: Array, slots: Array, apart: int, pairs: Array) -> int:
    """List the pairs of points whose marks differ by `apart`, by their first rows, and count."""
    count, mask = 0, len(slots) - 1
    for i in range(len(marks)):
        wanted = marks[i] ^ apart
        slot = wanted & mask
        while slots[slot] and marks[slots[slot] - 1] != wanted:
            slot = slot + 1 & mask
        if slots[slot] - 1 > i:
            pairs[count, 0], pairs[count, 1] = i, slots[slot] - 1
            count += 1
    return count


@borrowing_kernel
def _useful_columns(
    system: System,
    i: int,
    j: int,
    pairs: Array,
    n_pairs: int,
    swaps: Array,
    leads: Array,
    skipped: Array,
    matrix: Array,
) -> int:
    """Fill `matrix` with columns h(z ∧ e_b), each followed by e_b, and count them.

    A w that is z, or leads from one pair to another, has a y that only swaps points. The e_b that
    are taken span a complement of those, and of the free coordinates.
    """
    points, prints = system.points, system.prints
    width, h_words, n = points.shape[1], prints.shape[1], prints.shape[2]
    for b in range(n):
        skipped[b] = b < system.free
    for p in range(n_pairs + 1):
        other = pairs[p, 0] if p < n_pairs else j
        for word in range(width):
            swaps[p, word] = points[i, word] ^ points[other, word]
        for b in range(system.free):
            swaps[p, b >> 6] &= ~(1 << (b & 63))
        reduce_row(swaps, p, swaps, leads, p)
        leads[p] = first_bit(swaps, p, width)
        if leads[p] >= 0:
            skipped[leads[p]] = 1
    count = 0
    for b in range(n):
        if not skipped[b]:
            for word in range(h_words):
                matrix[word, count] = prints[i, word, b] ^ prints[j, word, b]
            for word in range(width):
                matrix[h_words + word, count] = 1 << (b & 63) if word == b >> 6 else 0
            count += 1
    return count


@borrowing_kernel
def _solve(
    system: System, i: int, j: int, matrix: Array, column: int, solutions: Array, row: int
) -> int:
    """Set a row of `solutions` to z ∧ w, for the w in a column of `matrix`, and reduce it."""
    points, h_words, n = system.points, system.prints.shape[1], system.prints.shape[2]
    work = 0
    clear_row(solutions, row)
    for b in range(n):
        if matrix[h_words + (b >> 6), column] >> (b & 63) & 1:
            work += 3 * n
            for a in range(n):
                if a != b and (points[i, a >> 6] ^ points[j, a >> 6]) >> (a & 63) & 1:
                    flip_bit(solutions, row, place(a, b))
    return work + reduce_row(solutions, row, system.table, system.pivots, len(points))


@borrowing_kernel
def _select(
    equations: Array,
    leads: Array,
    count: int,
    nulls: Array,
    solutions: Array,
    y_start: int,
    y: Array,
) -> None:
    """Solve the equations into their row `count`, and write the y that the solution names.

    Unknowns that are left open are 0: a small y keeps more of the other moves possible.
    """
    words = nulls.shape[1]
    clear_row(equations, count)
    for p in range(count - 1, -1, -1):
        wrong = equations[p, words + 1]
        for word in range(words + 1):
            wrong ^= popcount(equations[p, word] & equations[count, word]) & 1
        if wrong and leads[p] >= 0:
            flip_bit(equations, count, leads[p])
    for k in range(len(y)):
        total = 0
        for word in range(words):
            total ^= nulls[k, word] & equations[count, word]
        for s in range(MOST_SOLUTIONS):
            total ^= equations[count, words] >> s & bit_at(solutions, s, y_start + k)
        y[k] = popcount(total) & 1
