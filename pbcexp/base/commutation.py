"""Commutation with many Pauli operators at once."""

from collections import defaultdict

from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli


class CommutationIndex:
    """A growing list of Paulis, stored by qubit: a query costs one XOR for each factor.

    >>> index = CommutationIndex()
    >>> [index.append(Pauli.from_label(label)) for label in ("XI", "IX", "YY")]
    [0, 1, 2]
    >>> bin(index.anticommuting(Pauli.from_label("IZ")))
    '0b110'
    """

    def __init__(self) -> None:
        self._with_x: defaultdict[int, int] = defaultdict(int)
        self._with_z: defaultdict[int, int] = defaultdict(int)
        self._count = 0

    def append(self, pauli: Pauli, position: int | None = None) -> int:
        """List `pauli` at `position`, by default the next one, and return the position."""
        position = self._count if position is None else position
        self._count = position + 1
        bit = 1 << position
        for qubit in ones(pauli.x):
            self._with_x[qubit] |= bit
        for qubit in ones(pauli.z):
            self._with_z[qubit] |= bit
        return position

    def anticommuting(self, pauli: Pauli) -> int:
        """A mask of the positions whose operators anticommute with `pauli`."""
        mask = 0
        if self._count:
            for qubit in ones(pauli.x):
                mask ^= self._with_z[qubit]
            for qubit in ones(pauli.z):
                mask ^= self._with_x[qubit]
        return mask
