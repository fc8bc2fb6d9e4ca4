"""What the direct compiler produces."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pbcexp.compilers.program import Parity


class Gate(NamedTuple):
    """An instruction under its name in Qiskit. A measurement writes the next bit of the record."""

    name: str
    qubits: tuple[int, ...]
    angles: tuple[float, ...] = ()
    conditions: tuple[Parity, ...] = ()
    """It acts if all of these are 1."""

    @property
    def measures(self) -> bool:
        """IBM's devices have a second instruction for it, `measure_2`."""
        return self.name.startswith("measure")


class Candidate(NamedTuple):
    """One form of a circuit on a device, with its expected faults in a shot by cause."""

    form: str
    qubits: int
    two_qubit_gates: int
    mid_measurements: int
    duration: float
    gates: float
    readout: float
    waiting: float

    @property
    def faults(self) -> float:
        return self.gates + self.readout + self.waiting


@dataclass(frozen=True)
class DirectProgram:
    """Gates on qubits that start in |0>. The record is 1, the measured bits, and then the coins."""

    t: int
    """The rotations that it was compiled from."""
    n_qubits: int
    gates: tuple[Gate, ...]
    n_coins: int
    """Fair bits that only the outputs hold, so that they can be tossed after the run."""
    outputs: tuple[Parity, ...]
    registers: tuple[int, ...]
    candidates: tuple[Candidate, ...] = ()
    """For a program on a device's own qubits and gates: the forms that were tried, it first."""

    @cached_property
    def width(self) -> int:
        """The qubits that it uses."""
        return len({qubit for gate in self.gates for qubit in gate.qubits})

    @cached_property
    def n_bits(self) -> int:
        return sum(gate.measures for gate in self.gates)

    @cached_property
    def two_qubit_gates(self) -> int:
        return sum(len(gate.qubits) > 1 for gate in self.gates)

    @cached_property
    def midway(self) -> frozenset[int]:
        """The places in `gates` of the measurements whose qubit or bit a later gate needs."""
        found, later, read, bit = set(), set[int](), 0, self.n_bits
        for place, gate in reversed(list(enumerate(self.gates))):
            if gate.measures and (gate.qubits[0] in later or read >> bit & 1):
                found.add(place)
            bit -= gate.measures
            later.update(gate.qubits)
            for parity in gate.conditions:
                read |= parity
        return frozenset(found)

    @property
    def has_conditions(self) -> bool:
        return any(gate.conditions for gate in self.gates)

    @property
    def is_plain(self) -> bool:
        """Whether it has no reset, no condition, and no measurement before the end."""
        return not self.midway and all(gate.name != "reset" for gate in self.gates)
