"""`core=packed`: many entries of a matrix in each machine word."""

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import words_for
from pbcexp.cores.core import Elimination, Matrix
from pbcexp.cores.product_kernels import add_symplectic_products


class Packed:
    name, reason = "packed", "as asked"

    def symplectic_products(self, rows: Array, columns: Array) -> Array:
        words = words_for(len(columns))
        products = np.zeros((len(rows), words), np.int64)
        by_factor = np.zeros((64 * (rows.shape[1] - 1), words), np.int64)
        add_symplectic_products(rows, columns, by_factor, products)
        return products

    def eliminate(self, matrix: Matrix) -> Elimination:
        pivots: list[int] = []
        sums: dict[int, int] = {}
        echelon: dict[int, tuple[int, int]] = {}  # leading column -> a row, and the pivots in it
        for index, row in enumerate(matrix):
            terms = 0
            while above := echelon.get(row.bit_length()):
                row ^= above[0]
                terms ^= above[1]
            if row:
                echelon[row.bit_length()] = row, terms | 1 << len(pivots)
                pivots.append(index)
            else:
                sums[index] = terms
        return Elimination(pivots, sums)


PACKED = Packed()
