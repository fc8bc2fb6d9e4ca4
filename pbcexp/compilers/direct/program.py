"""What the direct compiler produces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pbcexp.base.gf2 import combine
from pbcexp.compilers.narrow.program import after_bits
from pbcexp.compilers.program import Parity

INPUT = "input"
"""The form of a circuit that is left as it is."""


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

    @property
    def measuring(self) -> "DirectProgram":
        """The same, with a measurement if it has none, since samplers refuse that."""
        if self.n_bits:
            return self
        gates, outputs = (Gate("measure", (0,)),), tuple(after_bits(p, 1) for p in self.outputs)
        return replace(self, n_qubits=max(1, self.n_qubits), gates=gates, outputs=outputs)

    def reordered(self, gates: Sequence[Gate], bits: Sequence[int]) -> "DirectProgram":
        """With other gates, whose k-th measurement is what the parities have called `bits[k]`."""
        record = [1 << place for place in range(1 + len(bits) + self.n_coins)]
        for place, bit in enumerate(bits):
            record[1 + bit] = 2 << place

        def renumbered(parities: tuple[Parity, ...]) -> tuple[Parity, ...]:
            return tuple(combine(parity, record) for parity in parities)

        gates = [
            g._replace(conditions=renumbered(g.conditions)) if g.conditions else g for g in gates
        ]
        return replace(self, gates=tuple(gates), outputs=renumbered(self.outputs))

    def pruned(self) -> "DirectProgram":
        """The same, without the gates that no measurement can see.

        Aer drops a qubit that only such gates touch, and then fails if one has a condition.
        """
        kept, seen = list[Gate](), set[int]()
        for gate in reversed(self.gates):
            if gate.measures or not seen.isdisjoint(gate.qubits):
                seen.update(gate.qubits)
                kept.append(gate)
        return replace(self, gates=tuple(reversed(kept)))

    def measured_last(self) -> "DirectProgram":
        """The same, with every measurement that nothing waits for at the end."""
        places = [place for place, gate in enumerate(self.gates) if gate.measures]
        bit_at, last = {place: bit for bit, place in enumerate(places)}, set(places) - self.midway
        order = sorted(range(len(self.gates)), key=last.__contains__)
        bits = [bit_at[place] for place in order if place in bit_at]
        return self.reordered([self.gates[place] for place in order], bits)
