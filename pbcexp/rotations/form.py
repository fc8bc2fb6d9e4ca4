"""The rotation form of a circuit."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pbcexp.base.pauli import Pauli
from pbcexp.circuits.gate_kernels import ALWAYS

T_TURN, S_TURN, PAULI_TURN = 1, 2, 4


class Rotation(NamedTuple):
    """exp(-i pi/8 · turns · axis), if the bit `guard` is 1. Only a T rotation may be unguarded."""

    axis: Pauli
    turns: int = T_TURN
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


@dataclass(frozen=True)
class RotationForm:
    """Events on |0..0> and on bits that start at 0. The first bits are the outputs."""

    n_qubits: int
    registers: tuple[int, ...]
    n_bits: int
    events: tuple[Event, ...]

    @property
    def n_outputs(self) -> int:
        return sum(self.registers)

    @cached_property
    def t(self) -> int:
        return sum(map(is_t_rotation, self.events))

    @cached_property
    def has_guards(self) -> bool:
        return any(not isinstance(e, Assignment) and e.guard != ALWAYS for e in self.events)
