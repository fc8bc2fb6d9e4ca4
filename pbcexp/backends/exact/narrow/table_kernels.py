"""Evolve every history of a block at once, for a table of their probabilities.

History h has the amplitudes from h 2^width on, and bit i of h is the block's bit i. Each state is
scaled by the same factor, so the last amplitudes are proportional to the probabilities' roots.
"""

import numpy as np

from pbcexp.backends.exact.narrow.state_kernels import (
    FIRST_TERM,
    KIND,
    LAST_TERM,
    MEASURE,
    PHASE,
    PREPARE,
    QUBIT,
    ROTATE,
    SCALE,
    WIDTH,
    X,
    Z,
    pair_of,
)
from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import popcount


@kernel
def cumulative_table(ops: Array, factors: Array, terms: Array, n_bits: int) -> Array:
    state, other = np.empty(1 << n_bits, np.complex128), np.empty(1 << n_bits, np.complex128)
    state[0], n_histories = 1, 1
    for at in range(len(ops)):
        kind, width, x, z = ops[at, KIND], ops[at, WIDTH], ops[at, X], ops[at, Z]
        total, size, factor = n_histories << width, 1 << width, factors[at]
        if kind == SCALE:
            continue
        if kind == PREPARE:
            for j in range(total):
                other[j + (j & -size)] = state[j]
                other[j + (j & -size) + size] = state[j] * factor
        elif kind == ROTATE:
            for term in range(ops[at, FIRST_TERM], ops[at, LAST_TERM]):
                z ^= size << terms[term]
            cosine = 1 / np.sqrt(1 + factor.real**2)
            factor *= cosine * (1 if ops[at, PHASE] & 1 else -1j)
            for j in range(total):
                sign = 1 - 2 * (popcount((j ^ x) & z) & 1)
                other[j] = cosine * state[j] + sign * factor * state[j ^ x]
        elif kind == MEASURE:
            factor = (1j if ops[at, PHASE] & 1 else 1) * (1 - (ops[at, PHASE] & 2))
            for index in range(total >> 1):
                j, k = pair_of(index, x, z, ops[at, QUBIT])
                first, second = state[j], state[k]
                if x:
                    second *= factor * (1 - 2 * (popcount(k & z) & 1))
                    first, second = first + second, first - second
                other[index], other[index + (total >> 1)] = first, second
            n_histories *= 2
        else:
            for j in range(total):
                other[j] = other[total + j] = state[j]
            n_histories *= 2
        state, other = other, state
    table, running = np.empty(n_histories), 0.0
    for j in range(n_histories):
        running += state[j].real ** 2 + state[j].imag ** 2
        table[j] = running
    for j in range(n_histories):
        table[j] /= running
    return table
