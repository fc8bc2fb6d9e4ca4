"""Pauli algebra for kernels.

A Pauli on up to 64 W qubits is a row of 2W + 1 signed 64-bit words: x, then z, then the phase,
with the meaning that they have in `Pauli`. Rows are addressed as (table, index), since a view
of one row would cost a reference count in the innermost loops.
"""

from collections.abc import Sequence
from itertools import repeat
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from pbcexp.base.jit import Array, kernel
from pbcexp.base.pauli import Pauli

_LITTLE: Any = repeat("little")


def to_integers(table: Array) -> list[int]:
    """Each row of words as one integer."""
    return list(map(int.from_bytes, table.view(f"V{8 * table.shape[1]}")[:, 0].tolist(), _LITTLE))


def words_for(n_bits: int) -> int:
    return max(1, (n_bits + 63) // 64)


def pack(paulis: Sequence[Pauli], words: int) -> Array:
    size = 8 * words
    data = bytearray().join(
        p.x.to_bytes(size, "little") + p.z.to_bytes(size, "little") + p.phase.to_bytes(8, "little")
        for p in paulis
    )
    return np.frombuffer(data, np.int64).reshape(len(paulis), 2 * words + 1)


def unpack(table: Array) -> list[Pauli]:
    words = table.shape[1] // 2
    table = np.ascontiguousarray(table)
    if words == 1:
        x, z = table[:, :2].view(np.uint64).T.tolist()
    else:
        parts = table[:, :-1].view(f"V{8 * words}").T
        x, z = (map(int.from_bytes, part.tolist(), _LITTLE) for part in parts)
    return list(map(tuple.__new__, repeat(Pauli), zip(x, z, table[:, -1].tolist(), strict=True)))


@intrinsic
def popcount(typing_context: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, args: builder.ctpop(args[0])


@kernel
def lowest_bit(word: int) -> int:
    return popcount((word & -word) - 1)


@kernel
def shifted_down(word: int, places: int) -> int:
    """A right shift that fills with zeros."""
    return (word >> places) & ((1 << (64 - places)) - 1)


@kernel
def random_word(key: int, counter: int) -> int:
    """Word number `counter` of the SplitMix64 stream (Steele, Lea and Flood, 2014) of `key`."""
    word = key + counter * -0x61C8864680B583EB
    word = (word ^ shifted_down(word, 30)) * -0x40A7B892E31B1A47
    word = (word ^ shifted_down(word, 27)) * -0x6B2FB644ECCEEE15
    return word ^ shifted_down(word, 31)


@kernel
def bit_at(table: Array, row: int, position: int) -> int:
    return table[row, position >> 6] >> (position & 63) & 1


@kernel
def flip_bit(table: Array, row: int, position: int) -> None:
    table[row, position >> 6] ^= 1 << (position & 63)


@kernel
def first_bit(table: Array, row: int, words: int) -> int:
    """The lowest set bit in a row's first `words` words, or -1."""
    for word in range(words):
        if table[row, word]:
            return 64 * word + lowest_bit(table[row, word])
    return -1


@kernel
def copy_row(target: Array, row: int, source: Array, source_row: int) -> None:
    for word in range(target.shape[1]):
        target[row, word] = source[source_row, word]


@kernel
def clear_row(table: Array, row: int) -> None:
    for word in range(table.shape[1]):
        table[row, word] = 0


@kernel
def add_phase(table: Array, row: int, phase: int) -> None:
    last = table.shape[1] - 1
    table[row, last] = (table[row, last] + phase) & 3


@kernel
def multiply(target: Array, row: int, source: Array, source_row: int) -> None:
    """Multiply a row, on the right, by another."""
    words = target.shape[1] // 2
    crossings = 0
    for word in range(words):
        crossings ^= target[row, words + word] & source[source_row, word]
        target[row, word] ^= source[source_row, word]
        target[row, words + word] ^= source[source_row, words + word]
    phase = target[row, 2 * words] + source[source_row, 2 * words] + 2 * popcount(crossings)
    target[row, 2 * words] = phase & 3


@kernel
def anticommute(left: Array, row: int, right: Array, right_row: int) -> int:
    words = left.shape[1] // 2
    crossings = 0
    for word in range(words):
        crossings ^= left[row, word] & right[right_row, words + word]
        crossings ^= left[row, words + word] & right[right_row, word]
    return popcount(crossings) & 1
