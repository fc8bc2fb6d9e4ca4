"""Paulis on few qubits, as tuples (x, z, phase) of single words and as rows of those."""

from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import lowest_bit, popcount

Word = tuple[int, int, int]


@borrowing_kernel
def row_of(table: Array, row: int) -> Word:
    return table[row, 0], table[row, 1], table[row, 2]


@borrowing_kernel
def set_row(table: Array, row: int, pauli: Word) -> None:
    table[row, 0], table[row, 1], table[row, 2] = pauli


@borrowing_kernel
def product(left: Word, right: Word) -> Word:
    phase = left[2] + right[2] + 2 * popcount(left[1] & right[0])
    return left[0] ^ right[0], left[1] ^ right[1], phase & 3


@borrowing_kernel
def anticommutes(left: Word, right: Word) -> int:
    return popcount((left[0] & right[1]) ^ (left[1] & right[0])) & 1


@borrowing_kernel
def image(tableau: Array, pauli: Word) -> Word:
    """Under a map whose rows 2q and 2q + 1 are the images of X and of Z on qubit q."""
    result = 0, 0, pauli[2]
    for side in range(2):
        factors = pauli[side]
        while factors:
            result = product(result, row_of(tableau, 2 * lowest_bit(factors) + side))
            factors &= factors - 1
    return result


@borrowing_kernel
def remainder(basis: Array, rank: int, vector: int) -> int:
    """0 if `vector` is in the span. The basis was made by appending such remainders."""
    for index in range(rank):
        vector = min(vector, vector ^ basis[index])
    return vector
