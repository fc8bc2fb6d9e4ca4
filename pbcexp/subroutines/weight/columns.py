"""A list of Paulis that quarter turns act on. `column_kernels` describes the arrays."""

from collections.abc import Iterable, Sequence

import numpy as np

from pbcexp.base import limits
from pbcexp.base.gf2 import ones
from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import pack, unpack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.subroutines.weight import column_kernels as kernels

TRIES = 64
"""How many turns are compared for each step of a fold."""


def factors_of(pauli: Pauli) -> list[tuple[int, int]]:
    """Each factor as (qubit, letter), where the letters 1, 2 and 3 are X, Z and Y."""
    return [(q, (pauli.x >> q & 1) + 2 * (pauli.z >> q & 1)) for q in ones(pauli.support)]


def pauli_of(factors: Iterable[tuple[int, int]]) -> Pauli:
    x = z = 0
    for qubit, letter in factors:
        x, z = x | (letter & 1) << qubit, z | letter >> 1 << qubit
    return Pauli.positive(x, z)


class Columns:
    """After `turn(Q)`, each live Pauli P has become R P R†, for R = exp(-i pi/4 Q)."""

    def __init__(self, paulis: Sequence[Pauli], n_qubits: int) -> None:
        self.n_qubits, self._count, words = n_qubits, len(paulis), words_for(len(paulis))
        limits.check_memory(
            "The table of Paulis", 64 * n_qubits * words, advice="Split the circuit."
        )
        self.table = np.zeros((2 * n_qubits + 2, words), np.int64)
        kernels.transpose(pack(paulis, words_for(n_qubits)), self.table, True)
        self.weights = np.array([pauli.weight for pauli in paulis], np.int64)
        self.live = np.full(words, -1, np.int64)

    def paulis(self) -> list[Pauli]:
        rows = np.zeros((self._count, 2 * words_for(self.n_qubits) + 1), np.int64)
        kernels.transpose(rows, self.table, False)
        return unpack(rows)

    def letters(self, index: int) -> Array:
        """One Pauli's letter on each qubit."""
        bits = self.table[:-2, index >> 6] >> (index & 63) & 1
        return bits[::2] + 2 * bits[1::2]

    def freeze(self, index: int) -> None:
        """Leave this Pauli as it is from now on."""
        self.live[index >> 6] &= ~(np.int64(1) << (index & 63))

    def turn(self, axis: Pauli) -> None:
        """Turn about an axis whose sign is +."""
        factors = np.array([4 * qubit + letter for qubit, letter in factors_of(axis)], np.int64)
        kernels.conjugate(self.table, self.weights, self.live, factors)

    def stakes(self, price: int, indices: Iterable[int] | None = None) -> Array:
        """A price on each factor of these Paulis, by default of all the live ones."""
        if indices is None:
            words = np.flatnonzero(self.live)
            return np.stack([words, self.live[words], np.full_like(words, price)], axis=1)
        masks: dict[int, int] = {}
        for index in indices:
            masks[index >> 6] = masks.get(index >> 6, 0) | 1 << (index & 63)
        rows = [(word, mask, price) for word, mask in masks.items()]
        return np.array(rows, np.uint64).reshape(-1, 3).view(np.int64)

    def fold(
        self,
        index: int,
        stakes: Sequence[Array],
        *,
        cap: int = 2,
        down_to: int = 1,
        keep: tuple[int, int] = (kernels.NONE, 0),
    ) -> list[Pauli]:
        """Make one Pauli light, and return the axes of the turns that did it.

        `keep` is a qubit that must stay, and a letter on it (or 0) that the turns commute with.
        """
        arrays = self.table, self.weights, self.live, np.concatenate(stakes)
        turns = kernels.fold(*arrays, index, cap, down_to, 4 * keep[0] + keep[1], TRIES)
        return [pauli_of(divmod(factor, 4) for factor in turn) for turn in turns.tolist()]
