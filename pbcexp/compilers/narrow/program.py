"""What the narrow compiler produces."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from pbcexp.base.pauli import Pauli
from pbcexp.compilers.program import Parity


class Prepare(NamedTuple):
    """Put a free qubit into Rz(turns · pi/4)|+>, which for one turn is |A>."""

    qubit: int
    turns: float


class Rotate(NamedTuple):
    """Apply exp(-i pi/8 · turns · axis), or its inverse if the parity `sign` is 1."""

    axis: Pauli
    turns: float
    sign: Parity


class Measure(NamedTuple):
    """Measure `axis` into the next bit of the record, which makes `qubit` spare, and free it.

    The qubit leaves in the +1 eigenstate of `partner`. It has X or Y in `axis` if any qubit has.
    """

    axis: Pauli
    qubit: int

    @property
    def partner(self) -> Pauli:
        """A Pauli on `qubit` alone that anticommutes with `axis`."""
        return Pauli(0, 1 << self.qubit) if self.axis.x else Pauli(1 << self.qubit, 0)


class Toss(NamedTuple):
    """Make the next bit of the record a fair coin."""


Operation = Prepare | Rotate | Measure | Toss
_GROWTH = {Prepare: 1, Rotate: 0, Measure: -1, Toss: 0}


def after_bits(parity: Parity, n_earlier: int) -> Parity:
    """The same parity, in a record that has `n_earlier` other bits first."""
    return parity >> 1 << n_earlier + 1 | parity & 1


@dataclass(frozen=True)
class NarrowProgram:
    """Operations on a few reused qubits. Axes are unsigned, and bit 0 of the record is 1."""

    t: int
    """The rotations that it was compiled from. Each takes at most one magic state."""
    operations: tuple[Operation, ...]
    outputs: tuple[Parity, ...]
    registers: tuple[int, ...]

    @cached_property
    def widths(self) -> list[int]:
        """The magic qubits that are alive after each operation."""
        return list(accumulate(map(_GROWTH.__getitem__, map(type, self.operations))))

    @cached_property
    def width(self) -> int:
        """The most magic qubits that are alive between two operations."""
        return max(self.widths, default=0)
