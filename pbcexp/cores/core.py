"""What a core is: the operations on binary matrices that the passes and compilers need.

See "The core" in docs/method/overview.md. Each operation has only one right answer, so every core
leads to the same program.
"""

from typing import NamedTuple, Protocol

from pbcexp.base.gf2 import mask_of, ones
from pbcexp.base.jit import Array

Matrix = list[int]
"""A binary matrix as its rows: entry (i, j) is bit j of `matrix[i]`."""


class Elimination(NamedTuple):
    """What Gaussian elimination finds when it takes the rows of a matrix from the top.

    >>> from pbcexp.cores.packed import PACKED
    >>> found = PACKED.eliminate([0b011, 0b011, 0b110, 0b101])
    >>> found.pivots, found.sums, found.rank
    ([0, 2], {1: 1, 3: 3}, 2)
    >>> [bin(vector) for vector in found.null_space()]
    ['0b11', '0b1101']
    """

    pivots: list[int]
    """The rows that are no sum of rows above them."""
    sums: dict[int, int]
    """The transform. Each other row, in order, is the sum of the `pivots[k]` with bit k set."""

    @property
    def rank(self) -> int:
        return len(self.pivots)

    def null_space(self) -> Matrix:
        """A basis of the vectors y with y M = 0, where M is the matrix."""
        return [
            1 << row | mask_of(self.pivots[k] for k in ones(terms))
            for row, terms in self.sums.items()
        ]


class Core(Protocol):
    """What a `core=` option is."""

    @property
    def name(self) -> str:
        """What `result.json` names as the core that ran."""

    @property
    def reason(self) -> str:
        """Why it was that one."""

    def symplectic_products(self, rows: Array, columns: Array) -> Array:
        """The commutation matrix X Z'ᵀ + Z X'ᵀ of the Paulis (X | Z) with the Paulis (X' | Z').

        Entry (i, j) is 1 if `rows[i]` anticommutes with `columns[j]`. Both are tables from
        `base.packed_kernels.pack`. The result has a row of 64-bit words for each of `rows`, and
        column j is bit j % 64 of word j // 64.
        """

    def eliminate(self, matrix: Matrix) -> Elimination:
        """Find the independent rows, and write each other row as a sum of those above it."""
