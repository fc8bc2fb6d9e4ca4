"""`core=galois`: each operation as it is written on paper, in the galois library's GF(2) arrays."""

from functools import cache
from typing import Any

import numpy as np

from pbcexp.base import limits, warmup
from pbcexp.base.bitstrings import to_rows
from pbcexp.base.jit import Array
from pbcexp.base.jit.cache import for_other_libraries
from pbcexp.base.packed_kernels import words_for
from pbcexp.cores.core import Elimination, Matrix


class Galois:
    name, reason = "galois", "as asked"

    def symplectic_products(self, rows: Array, columns: Array) -> Array:
        entries = len(rows) * len(columns) + (len(rows) + len(columns)) * 64 * rows.shape[1]
        _check_size(20 * entries)  # galois multiplies in floating point, and reduces integers
        X, Z = _x_and_z(rows)
        X2, Z2 = _x_and_z(columns)
        return _words(X @ Z2.T + Z @ X2.T)

    def eliminate(self, matrix: Matrix) -> Elimination:
        """Row-reduce the transpose, whose columns are the given rows.

        In reduced row echelon form, the leading 1s mark the first independent columns, and every
        other column lists the coefficients that make it a sum of those.
        """
        n_columns = max((row.bit_length() for row in matrix), default=0) or 1
        _check_size(5 * len(matrix) * n_columns)
        if not matrix:
            return Elimination([], {})
        R = np.asarray(_gf2(to_rows(matrix, n_columns)).T.row_reduce())
        R = R[R.any(axis=1)]
        pivots = R.argmax(axis=1).tolist()
        others = np.delete(np.arange(len(matrix)), pivots)
        sums = (int.from_bytes(row.tobytes(), "little") for row in _words(R.T[others]))
        return Elimination(pivots, dict(zip(others.tolist(), sums, strict=True)))


def _gf2(bits: Array) -> Any:
    return _field()(bits)


@cache
def _field() -> Any:
    """Loaded on first use, since that takes longer than most compilations."""
    with warmup.counted(), for_other_libraries():
        import galois

        galois.GF2([[1]]).row_reduce()  # galois compiles its division at the first one
    return galois.GF2


def _x_and_z(table: Array) -> list[Any]:
    """The two binary matrices of a table of packed Paulis: a row a Pauli, a column a qubit."""
    bits = np.unpackbits(table[:, :-1].copy().view(np.uint8), axis=1, bitorder="little")
    return [_gf2(half) for half in np.hsplit(bits, 2)]


def _words(matrix: Any) -> Array:
    packed = np.packbits(np.asarray(matrix), axis=1, bitorder="little")
    padded = np.zeros((len(matrix), 8 * words_for(matrix.shape[1])), np.uint8)
    padded[:, : packed.shape[1]] = packed
    return padded.view(np.int64)


def _check_size(n_bytes: int) -> None:
    advice = "Use core=packed, which gives the same program."
    limits.check_memory("A matrix of the galois core", n_bytes, advice=advice)
