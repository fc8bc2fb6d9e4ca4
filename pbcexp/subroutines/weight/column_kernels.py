"""Conjugate many Paulis at once by quarter turns, and choose turns that make one of them light.

A table of columns has a bit for each Pauli in each of its rows. Rows 2q and 2q + 1 are the x and z
bits on qubit q, and the last two are the low and high bits of the phase, as in `Pauli`.

A factor is 4 q + letter, where the letters 1, 2 and 3 are X, Z and Y. A turn is a row of factors,
padded with zeros, and stands for R = exp(-i pi/4 Q) with Q their product. It takes each P that
anticommutes with Q to R P R† = -i Q P. So if Q agrees with P on all of its qubits but one, the
pivot, then P loses those factors: the turn folds them onto the pivot.
"""

import numpy as np

from pbcexp.base.jit import Array, borrowing_kernel, kernel
from pbcexp.base.packed_kernels import bit_at, flip_bit, lowest_bit, popcount, random_word

NONE = -1


@borrowing_kernel
def transpose(rows: Array, columns: Array, to_columns: bool) -> None:
    """Fill one of a table of packed Paulis and its columns from the other."""
    words, phase = rows.shape[1] // 2, len(columns) - 2
    source = rows if to_columns else columns
    for i in range(len(source)):
        for word in range(source.shape[1]):
            bits = source[i, word]
            while bits:
                j = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                if not to_columns:
                    flip_bit(
                        rows, j, 64 * words * (i & 1) + i // 2 if i < phase else 128 * words + i % 2
                    )
                elif word < 2 * words:
                    flip_bit(columns, 2 * (j % (64 * words)) + word // words, i)
                else:
                    flip_bit(columns, phase + j % 64, i)


@borrowing_kernel
def _crossing(columns: Array, factor: int, word: int) -> int:
    """Which Paulis anticommute with one factor."""
    x, z = columns[factor >> 2 << 1, word], columns[factor >> 2 << 1 | 1, word]
    return (z & -(factor & 1)) ^ (x & -(factor >> 1 & 1))


@borrowing_kernel
def conjugate(columns: Array, weights: Array, live: Array, turn: Array) -> None:
    """Apply `turn` to the Paulis in the mask `live`, and keep their weights up to date."""
    phase = len(columns) - 2
    for word in range(len(live)):
        moved = 0
        for factor in turn:
            moved ^= _crossing(columns, factor, word)
        moved &= live[word]
        if not moved:
            continue
        added, crossings = 3, 0
        for factor in turn:
            at = factor >> 2 << 1
            x, z = columns[at, word], columns[at + 1, word]
            added += factor & 3 == 3
            crossings ^= x & -(factor >> 1 & 1)
            columns[at, word] ^= moved & -(factor & 1)
            columns[at + 1, word] ^= moved & -(factor >> 1 & 1)
            changed = (x | z) ^ (columns[at, word] | columns[at + 1, word])
            while changed:
                bit = lowest_bit(changed)
                weights[64 * word + bit] += 1 - 2 * ((x | z) >> bit & 1)
                changed &= changed - 1
        low = moved & -(added & 1)
        high = moved & (crossings ^ -(added >> 1 & 1))
        columns[phase + 1, word] ^= high ^ (columns[phase, word] & low)
        columns[phase, word] ^= low


@borrowing_kernel
def _gain(columns: Array, stakes: Array, turn: Array) -> int:
    total = 0
    for i in range(len(stakes)):
        word, moved, gain = stakes[i, 0], 0, 0
        for factor in turn:
            moved ^= _crossing(columns, factor, word)
        moved &= stakes[i, 1]
        for factor in turn:
            x, z = columns[factor >> 2 << 1, word], columns[factor >> 2 << 1 | 1, word]
            after = (x ^ -(factor & 1)) | (z ^ -(factor >> 1 & 1))
            gain += popcount(moved & (x | z)) - popcount(moved & after)
        total += gain * stakes[i, 2]
    return total


@kernel
def fold(
    columns: Array,
    weights: Array,
    live: Array,
    stakes: Array,
    pauli: int,
    cap: int,
    down_to: int,
    kept: int,
    tries: int,
) -> Array:
    """Fold one Pauli down to a weight, with turns no heavier than `cap`, and return them.

    Each turn is the best of `tries` random ones for the Paulis at stake: a row (word, mask, price)
    of `stakes` gains its price for each factor that the Paulis in its mask lose. The qubit of the
    factor `kept` stays; if that has a letter, every turn commutes with it.
    """
    support = np.zeros(len(columns) // 2, np.int64)
    left = 0
    for qubit in range(len(support) - 1):
        letter = bit_at(columns, 2 * qubit, pauli) + 2 * bit_at(columns, 2 * qubit + 1, pauli)
        if letter:
            support[left] = 4 * qubit + letter
            left += 1
    turns, trial = np.zeros((left // (cap - 1) + 1, cap), np.int64), np.zeros(cap, np.int64)
    count = draws = 0
    while left > down_to:
        size, most = min(cap, left - down_to + 1), -(1 << 62)
        for attempt in range(min(tries, 3 * left * left)):
            for i in range(size * (1 - attempt % 2)):  # odd attempts try the pivot's other letter
                draws += 1
                j = i + (random_word(pauli, draws) >> 1 & (1 << 62) - 1) % (left - i)
                support[i], support[j] = support[j], support[i]
                if support[i] >> 2 == kept >> 2:
                    support[i], support[0] = support[0], support[i]
            for i in range(size):
                trial[i] = support[i]
            trial[0] = trial[0] & ~3 | ((trial[0] & 3) + attempt % 2) % 3 + 1
            if trial[0] >> 2 == kept >> 2 and kept & 3:
                trial[0] = kept
            gain = _gain(columns, stakes, trial[:size])
            if gain > most:
                most = gain
                for i in range(size):
                    turns[count, i] = trial[i]
        conjugate(columns, weights, live, turns[count, :size])
        count += 1
        before, left = left, 0
        for i in range(before):
            at = support[i] >> 2 << 1
            letter = bit_at(columns, at, pauli) + 2 * bit_at(columns, at + 1, pauli)
            if letter:
                support[left] = 2 * at + letter
                left += 1
    return turns[:count]
