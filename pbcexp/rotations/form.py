"""The rotation form of a circuit."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pbcexp.base.errors import require
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.channel import Channel, Parities
from pbcexp.circuits.gate_kernels import ALWAYS

T_TURN, S_TURN, PAULI_TURN = 1, 2, 4


class Rotation(NamedTuple):
    """exp(-i pi/8 · turns · axis), if the bit `guard` is 1.

    `turns` is T_TURN, S_TURN, PAULI_TURN, or for any other angle a number that is not whole.
    A Clifford rotation has a guard, since the others are moved to the end. Only a finished
    subroutine has some without.
    """

    axis: Pauli
    turns: float = T_TURN
    guard: int = ALWAYS


class Measurement(NamedTuple):
    """Measure `axis` into `bit` (1 for the eigenvalue -1), if the bit `guard` is 1."""

    axis: Pauli
    bit: int
    guard: int = ALWAYS


class Assignment(NamedTuple):
    """Set `bit` to `left` XOR, or AND, `right`, coded as in the gate list."""

    code: int
    bit: int
    left: int
    right: int


Event = Rotation | Measurement | Assignment


def is_t_rotation(event: Event) -> bool:
    return isinstance(event, Rotation) and event.turns == T_TURN


def is_magic(event: Event) -> bool:
    """Whether this is a rotation that takes a magic state: a T, or one by any other angle."""
    return isinstance(event, Rotation) and event.turns not in (S_TURN, PAULI_TURN)


@dataclass(frozen=True)
class RotationForm:
    """Events on |0..0> and on bits that start at 0. The first bits are the outputs."""

    n_qubits: int
    registers: tuple[int, ...]
    n_bits: int
    events: tuple[Event, ...]
    n_inputs: int = 0
    """In a subroutine, this many qubits, from qubit 0 on, start in an unknown state instead."""
    frame: tuple[Pauli, ...] = ()
    """The Clifford C that follows the events, as C† X_q C and C† Z_q C for each qubit in turn.

    It is empty where only the output bits matter.
    """
    first_angle: str = ""
    """The first input gate that is not Clifford+T, in words, for messages."""
    noise: tuple[Channel, ...] = ()
    """The bits of these channels start at random instead. A fault is a Pauli that one guards."""
    detectors: Parities = ()
    observables: Parities = ()

    @property
    def size(self) -> int:
        """About how many rows and columns the form's binary matrices have."""
        return self.n_qubits + len(self.events)

    @property
    def n_outputs(self) -> int:
        return sum(self.registers)

    @cached_property
    def axes(self) -> list[Pauli]:
        """The Pauli of each rotation and measurement."""
        return [event.axis for event in self.events if not isinstance(event, Assignment)]

    @cached_property
    def t(self) -> int:
        """The number of magic states, for T and for other angles."""
        return sum(map(is_magic, self.events))

    @cached_property
    def has_angles(self) -> bool:
        return self.t != sum(map(is_t_rotation, self.events))

    def require_clifford_t(self) -> None:
        require(
            not self.has_angles,
            f"{self.first_angle or 'A rotation is not Clifford+T'}. Use compiler=narrow, or set "
            "synthesis.epsilon=1e-3 (in Python, synthesis_epsilon=1e-3) to approximate such gates.",
        )

    @cached_property
    def has_guards(self) -> bool:
        return any(not isinstance(e, Assignment) and e.guard != ALWAYS for e in self.events)
