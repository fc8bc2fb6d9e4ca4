"""Simulated annealing over quarter turns about two-qubit Paulis.

The table is that of `column_kernels`, and its phases are ignored. Each factor of a Pauli costs
the price of the word that holds it. Up to one-qubit gates, which change no weight, the nine turns
on a pair of qubits are all its Cliffords that take one CX.
"""

import numpy as np

from pbcexp.base.jit import Array, borrowing_kernel, kernel
from pbcexp.base.packed_kernels import popcount, random_word

NOISE_BITS = 12


@borrowing_kernel
def _count_letters(columns: Array, prices: Array, qubit: int, totals: Array, words: Array) -> int:
    """Total the price of each letter on a qubit. List the words in use, and return how many."""
    used = on_x = on_z = on_y = 0
    for word in range(len(prices)):
        x, z = columns[2 * qubit, word], columns[2 * qubit + 1, word]
        if x | z:
            on_x += prices[word] * popcount(x & ~z)
            on_z += prices[word] * popcount(z & ~x)
            on_y += prices[word] * popcount(x & z)
            words[used] = word
            used += 1
    totals[qubit, 0], totals[qubit, 1], totals[qubit, 2] = on_x, on_z, on_y
    return used


@kernel
def anneal(columns: Array, prices: Array, temperatures: Array, noise: Array, key: int) -> int:
    """Visit each pair of qubits that share a Pauli, once at each temperature. Return the cost.

    `noise` holds 2^NOISE_BITS Gumbel variates: the greatest of gain + temperature · noise is a
    draw from the Boltzmann distribution. A sweep at temperature 0 that changes nothing is the last.
    """
    n, mask = len(columns) // 2 - 1, (1 << NOISE_BITS) - 1
    totals, words = np.zeros((n, 3), np.int64), np.zeros(len(prices), np.int64)
    joint, on_a, on_b = np.zeros((3, 3), np.int64), np.zeros(3, np.int64), np.zeros(3, np.int64)
    for a in range(n):
        _count_letters(columns, prices, a, totals, words)
    draws = 0
    for temperature in temperatures:
        changed = False
        for a in range(n):
            used = _count_letters(columns, prices, a, totals, words)
            for b in range(a + 1, n):
                xx = xz = xy = zx = zz = zy = yx = yz = yy = 0
                for i in range(used):
                    word = words[i]
                    ax, az = columns[2 * a, word], columns[2 * a + 1, word]
                    bx, bz = columns[2 * b, word], columns[2 * b + 1, word]
                    if (ax | az) & (bx | bz):
                        price, ay, by = prices[word], ax & az, bx & bz
                        ax, az, bx, bz = ax ^ ay, az ^ ay, bx ^ by, bz ^ by
                        xx += price * popcount(ax & bx)
                        xz += price * popcount(ax & bz)
                        xy += price * popcount(ax & by)
                        zx += price * popcount(az & bx)
                        zz += price * popcount(az & bz)
                        zy += price * popcount(az & by)
                        yx += price * popcount(ay & bx)
                        yz += price * popcount(ay & bz)
                        yy += price * popcount(ay & by)
                both = xx + xz + xy + zx + zz + zy + yx + yz + yy
                if not both:
                    continue
                joint[0, 0], joint[0, 1], joint[0, 2] = xx, xz, xy
                joint[1, 0], joint[1, 1], joint[1, 2] = zx, zz, zy
                joint[2, 0], joint[2, 1], joint[2, 2] = yx, yz, yy
                # A Pauli that crosses the turn on one qubit alone loses its factor on the other
                # qubit, or gains one there if it had none.
                base = 2 * both
                for p in range(3):
                    on_a[p] = totals[a, p]
                    on_b[p] = totals[b, p]
                    base -= on_a[p] + on_b[p]
                draws += 1
                start = random_word(key, draws)
                best, chosen = temperature * noise[start & mask], -1
                for move in range(9):
                    p, q = move // 3, move % 3
                    gain = base + on_a[p] + on_b[q] - 2 * joint[p, q]
                    score = gain + temperature * noise[(start + move + 1) & mask]
                    if score > best:
                        best, chosen = score, move
                if chosen >= 0:
                    _turn(columns, a, chosen // 3 + 1, b, chosen % 3 + 1)
                    _count_letters(columns, prices, b, totals, words)
                    used = _count_letters(columns, prices, a, totals, words)
                    changed = True
        if temperature == 0 and not changed:
            break
    return totals.sum()


@borrowing_kernel
def _turn(columns: Array, a: int, p: int, b: int, q: int) -> None:
    px, pz, qx, qz = -(p & 1), -(p >> 1), -(q & 1), -(q >> 1)
    for word in range(columns.shape[1]):
        moved = (columns[2 * a, word] & pz) ^ (columns[2 * a + 1, word] & px)
        moved ^= (columns[2 * b, word] & qz) ^ (columns[2 * b + 1, word] & qx)
        columns[2 * a, word] ^= moved & px
        columns[2 * a + 1, word] ^= moved & pz
        columns[2 * b, word] ^= moved & qx
        columns[2 * b + 1, word] ^= moved & qz
