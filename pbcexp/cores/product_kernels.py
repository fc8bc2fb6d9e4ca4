"""The packed core's commutation matrix."""

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import lowest_bit


@kernel
def add_symplectic_products(rows: Array, columns: Array, by_factor: Array, out: Array) -> None:
    """Add to `out` the commutation matrix of two tables of Paulis, each with 2W + 1 words a row.

    `by_factor` starts as zeros, with one row for each of the 128 W bits of a Pauli's x and z.
    Its row f becomes the mask of the `columns` that anticommute with the single factor f, and is
    zero outside the words `spans[f, 0]` to `spans[f, 1]`. A row of `out` is the sum of these masks
    over the factors of its Pauli, so light and local Paulis cost little.
    """
    words = rows.shape[1] // 2
    spans = np.zeros((len(by_factor), 2), np.uint64)
    for column in range(len(columns)):
        for word in range(2 * words):
            bits = columns[column, word]
            opposite = 64 * (word + words if word < words else word - words)  # X meets Z
            while bits:
                factor = opposite + lowest_bit(bits)
                bits &= bits - 1
                by_factor[factor, column >> 6] |= 1 << (column & 63)
                if spans[factor, 1] == 0:
                    spans[factor, 0] = column >> 6
                spans[factor, 1] = (column >> 6) + 1
    for row in range(len(rows)):
        for word in range(2 * words):
            bits = rows[row, word]
            while bits:
                factor = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                for at in range(spans[factor, 0], spans[factor, 1]):
                    out[row, at] ^= by_factor[factor, at]
