"""What a device does for a narrow program, before a scheme turns it into gates.

Each magic or helper qubit has a number of its own. A parity's bit 0 is the constant 1, the coins
come next, and then the outcomes of the measurements, in order.
"""

from typing import NamedTuple

from pbcexp.compilers.program import Parity


class Fresh(NamedTuple):
    """A new qubit in Rz(turns · pi/4)|+>."""

    qubit: int
    turns: float


class Readout(NamedTuple):
    """Measure the Pauli with these letters on these qubits.

    With `frees`, it is folded onto the first qubit, which is read and freed, and the fold stays.
    """

    qubits: list[int]
    letters: str
    frees: bool


class Copy(NamedTuple):
    """Add a Pauli's value to the new qubit `target`, which starts in |0>."""

    qubits: list[int]
    letters: str
    target: int


class Correct(NamedTuple):
    """Apply S† if the parity is 1."""

    qubit: int
    parity: Parity


class Turn(NamedTuple):
    """Flip the eigenstates of one letter if the parity is 1, and then rotate about it."""

    qubit: int
    letter: str
    turns: float
    parity: Parity


Instruction = Fresh | Readout | Copy | Correct | Turn


class Instructions(NamedTuple):
    n_coins: int
    steps: list[Instruction]
    outputs: list[Parity]
