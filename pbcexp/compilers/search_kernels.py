"""Search a group of commuting Paulis for light elements. Signs play no part here."""

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import copy_row, lowest_bit, popcount, random_word, shifted_down

TAG_WORDS = 4
"""A row's tag says which rows it is the product of: one word for new rows, the rest for old."""


@kernel
def lightest_basis(table: Array, n_new: int, rounds: int, key: int) -> Array:
    """Find the lightest products that can replace the first `n_new` rows; return their tags.

    Candidates are the rows of random echelon forms (information sets) and their pairs. The
    lightest independent ones are kept, which is optimal among the candidates, as in any matroid.
    """
    n_rows, words = len(table), table.shape[1] // 2
    tags = np.zeros((n_rows, TAG_WORDS), np.int64)
    for row in range(n_rows):
        bit = row if row < n_new else 64 + row - n_new
        tags[row, bit >> 6] = 1 << (bit & 63)
    best = np.zeros((n_new + 1, TAG_WORDS + 2), np.int64)  # a tag, its weight, an echelon row
    support = np.zeros(words, np.int64)
    for row in range(n_rows):
        for word in range(words):
            support[word] |= table[row, word] | table[row, words + word]
    qubits = np.empty(64 * words, np.int64)
    n_qubits = 0
    for qubit in range(64 * words):
        if support[qubit >> 6] >> (qubit & 63) & 1:
            qubits[n_qubits] = qubit
            n_qubits += 1
    bound, offers = 1 << 30, 0
    for round_ in range(rounds + 1):
        if round_:
            _random_echelon(table, tags, qubits[:n_qubits], random_word(key, round_))
        for first in range(n_rows):
            if not tags[first, 0]:
                continue
            for second in range(-1, n_rows):
                if second >= 0 and tags[second, 0] and second <= first:
                    continue
                other = -1 if second >= 0 else 0  # a mask: the row alone comes first
                weight = 0
                for word in range(words):
                    x = table[first, word] ^ table[second, word] & other
                    z = table[first, words + word] ^ table[second, words + word] & other
                    weight += popcount(x | z)
                if weight < bound:
                    for word in range(TAG_WORDS):
                        best[n_new, word] = tags[first, word] ^ tags[second, word] & other
                    offers += 1  # the exchanges need a strict order, so age breaks ties
                    bound = _offer(best, weight << 32 | offers) >> 32
    return best[:n_new, :TAG_WORDS]


@kernel
def _offer(best: Array, weight: int) -> int:
    """Insert the tag in the last row of `best`; return the weight that the next has to beat."""
    new, weight_at, echelon_at = len(best) - 1, TAG_WORDS, TAG_WORDS + 1
    best[new, weight_at], best[new, echelon_at] = weight, best[new, 0]
    while best[new, echelon_at]:
        lead = lowest_bit(best[new, echelon_at])
        if not best[lead, echelon_at]:
            copy_row(best, lead, best, new)
            break
        if best[new, weight_at] < best[lead, weight_at]:
            for word in range(best.shape[1]):
                best[new, word], best[lead, word] = best[lead, word], best[new, word]
        best[new, echelon_at] ^= best[lead, echelon_at]
    bound = 0
    for lead in range(new):
        bound = max(bound, best[lead, weight_at] if best[lead, echelon_at] else 1 << 62)
    return bound


@kernel
def _random_echelon(table: Array, tags: Array, qubits: Array, key: int) -> None:
    n_rows, words = len(table), table.shape[1] // 2
    has_pivot = np.zeros(n_rows, np.bool_)
    n_pivots = 0
    for at in range(len(qubits)):
        draw = shifted_down(random_word(key, at), 1)
        pick = at + draw % (len(qubits) - at)
        qubits[at], qubits[pick] = qubits[pick], qubits[at]
        for side in range(2):
            word = (qubits[at] >> 6) + words * (side ^ draw >> 62)
            bit = 1 << (qubits[at] & 63)
            pivot = -1
            for row in range(n_rows):
                if table[row, word] & bit and not has_pivot[row]:
                    pivot = row
                    break
            if pivot < 0:
                continue
            has_pivot[pivot] = True
            n_pivots += 1
            for row in range(n_rows):
                if table[row, word] & bit and row != pivot:
                    for column in range(2 * words):
                        table[row, column] ^= table[pivot, column]
                    for column in range(TAG_WORDS):
                        tags[row, column] ^= tags[pivot, column]
        if n_pivots == n_rows:
            return


@kernel
def descend(table: Array, row: int, n_earlier: int) -> Array:
    """Multiply a row by the earlier row that lightens it most, until none does; mark those used."""
    words = table.shape[1] // 2
    used = np.zeros(n_earlier, np.uint8)
    weight = 0
    for word in range(words):
        weight += popcount(table[row, word] | table[row, words + word])
    while True:
        choice = -1
        occupied = np.flatnonzero(table[row, :words] | table[row, words:-1])
        is_sparse = 4 * len(occupied) < words
        for other in range(n_earlier):
            if is_sparse:  # a row that shares no qubit cannot lighten this one
                shared = 0
                for at in occupied:
                    own = table[row, at] | table[row, words + at]
                    shared |= own & (table[other, at] | table[other, words + at])
                if not shared:
                    continue
            lighter = 0
            for word in range(words):
                x = table[row, word] ^ table[other, word]
                lighter += popcount(x | table[row, words + word] ^ table[other, words + word])
            if lighter < weight:
                weight, choice = lighter, other
        if choice < 0:
            return used
        used[choice] ^= 1
        for word in range(2 * words):
            table[row, word] ^= table[choice, word]
