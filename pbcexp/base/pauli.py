"""Bit-packed Pauli operators."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pbcexp.base.gf2 import gather, ones

_LETTERS = str.maketrans("0123", "IXZY")
_X_DIGITS = str.maketrans("IXZY", "0101")
_Z_DIGITS = str.maketrans("IXZY", "0011")


class Pauli(NamedTuple):
    """The operator i^phase X^x Z^z, where bit q of `x` and of `z` acts on qubit q.

    Every X stands left of every Z, so Y is `Pauli(1, 1, 1)`.

    >>> Pauli.from_label("XX").times(Pauli.from_label("ZZ")).label(2)
    '-YY'
    """

    x: int
    z: int
    phase: int = 0

    @staticmethod
    def positive(x: int, z: int) -> "Pauli":
        """The tensor product of I, X, Y and Z with these bits."""
        return Pauli(x, z, (x & z).bit_count() & 3)

    @staticmethod
    def from_label(label: str) -> "Pauli":
        """Read a label such as "-XIZ", with qubit 0 rightmost."""
        letters = "I" + label.lstrip("+-")
        x, z = (int(letters.translate(digits), 2) for digits in (_X_DIGITS, _Z_DIGITS))
        return Pauli.positive(x, z).negated(label.startswith("-"))

    def label(self, n_qubits: int) -> str:
        return "+-"[self.sign] + self.letters()[:n_qubits].ljust(n_qubits, "I")[::-1]

    def letters(self) -> str:
        """The factors from qubit 0 up to the last one that is not I."""
        # Reading binary digits as hexadecimal spreads them out: one digit, x + 2z, a qubit.
        digits = int(f"{self.x:b}", 16) + 2 * int(f"{self.z:b}", 16)
        return f"{digits:x}"[::-1].translate(_LETTERS)

    @property
    def sign(self) -> int:
        """1 if this Hermitian operator is minus a tensor product of I, X, Y and Z, else 0."""
        return (self.phase - (self.x & self.z).bit_count()) >> 1 & 1

    @property
    def support(self) -> int:
        return self.x | self.z

    @property
    def weight(self) -> int:
        return self.support.bit_count()

    def unsigned(self) -> "Pauli":
        return Pauli.positive(self.x, self.z)

    def negated(self, flip: int = 1) -> "Pauli":
        return Pauli(self.x, self.z, self.phase ^ 2) if flip else self

    def restricted(self, qubits: Sequence[int]) -> "Pauli":
        """The unsigned factors on `qubits`, renumbered from 0."""
        return Pauli.positive(gather(self.x, qubits), gather(self.z, qubits))

    def times(self, other: "Pauli", phase: int = 0) -> "Pauli":
        """The product i^phase · self · other."""
        phase += self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return Pauli(self.x ^ other.x, self.z ^ other.z, phase & 3)

    def anticommutes(self, other: "Pauli") -> int:
        return ((self.x & other.z) ^ (self.z & other.x)).bit_count() & 1

    def pulled_through(self, axes: Iterable["Pauli"]) -> "Pauli":
        """U† · self · U for the Clifford U = exp(-i pi/4 axis) of each axis in turn."""
        # `anticommutes` and `times`, written out: hybrid computation runs this loop for each term.
        x, z, phase = self
        for axis_x, axis_z, axis_phase in axes:
            crossed = axis_z & x
            if (crossed ^ (axis_x & z)).bit_count() & 1:
                phase = (phase + axis_phase + 1 + 2 * crossed.bit_count()) & 3
                x, z = x ^ axis_x, z ^ axis_z
        return self if (x, z, phase) == self else Pauli(x, z, phase)


def product(paulis: Sequence[Pauli], mask: int) -> Pauli:
    """The product of the operators that `mask` selects, the first leftmost."""
    total = Pauli(0, 0)
    for index in ones(mask):
        total = total.times(paulis[index])
    return total


def diagonalising_axes(commuting: Iterable[Pauli]) -> list[Pauli]:
    """Axes to pull commuting operators through so that each becomes a signed string of Z."""
    axes: list[Pauli] = []
    for pauli in commuting:
        pulled = pauli.pulled_through(axes)
        if pulled.x:
            axes.append(pulled.times(Pauli(0, 1 << pulled.x.bit_length() - 1), 1))
    return axes
