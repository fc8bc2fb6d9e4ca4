"""Lower a Qiskit circuit, by the gate table and by definitions."""

from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit import circuit as qc

from pbcexp.base import limits
from pbcexp.base.errors import PbcError
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.exact.controls import Writer
from pbcexp.circuits.gate_table import (
    EULER_ANGLES,
    SAME_GATE,
    SEQUENCES,
    add_gate,
    add_idle,
    gate_text,
)
from pbcexp.circuits.qiskit.conditions import Bits, Logic
from pbcexp.circuits.qiskit.control_flow import guarded_bodies, has_measurement
from pbcexp.circuits.qiskit.controlled import Controller, is_definable, needs_helpers
from pbcexp.circuits.qiskit.definitions import NAMES_ARE_UNIQUE, Definitions, device_steps
from pbcexp.circuits.qiskit.matrices import add_generic_unitary
from pbcexp.circuits.qiskit.modifiers import (
    describe,
    finite_angles,
    is_modified,
    standard_gates,
    standard_name,
)
from pbcexp.circuits.qiskit.noise import add_noise, is_noise
from pbcexp.circuits.qiskit.pauli_gates import add_pauli_gate
from pbcexp.circuits.qiskit.recognition import OnePhase, as_one_phase, may_be_one_phase

_IN_TABLE = {*SAME_GATE, *SEQUENCES, *EULER_ANGLES}
_REFUSED = {
    qc.WhileLoopOp: "pbcexp cannot run a while loop, since it has no fixed bound. Use a for loop, "
    "or repeat an if block.",
    qc.BreakLoopOp: "pbcexp cannot read 'break' in a QuantumCircuit. Put the loop's body in an if "
    "block, or give the circuit as OpenQASM 3.",
    qc.ContinueLoopOp: "pbcexp cannot read 'continue' in a QuantumCircuit. Put the rest of the "
    "body in an if block, or give the circuit as OpenQASM 3.",
    qc.Store: "pbcexp cannot read classical assignment (store) in a QuantumCircuit. Condition on "
    "measured bits, or give the circuit as OpenQASM 3.",
}


def from_qiskit(
    circuit: QuantumCircuit, rule: AngleRule | None = None, toffoli: str = "unitary"
) -> Circuit:
    """Lower `circuit`. Toffolis and other angles stay, as CCZ and RZ."""
    n_qubits, n_bits = circuit.num_qubits, circuit.num_clbits
    limits.QUBITS.check(n_qubits)
    limits.BITS.check(n_bits)
    if circuit.num_parameters:
        names = ", ".join(parameter.name for parameter in circuit.parameters[:5])
        raise PbcError(f"The parameters {names} have no values. Call assign_parameters first.")
    # Scratch bits start after the outputs, which may turn out to be one for each qubit.
    gates = Writer(n_qubits, max(n_bits, n_qubits), rule or AngleRule(), toffoli)
    lowerer = Lowerer(gates, Definitions(by_name=circuit.metadata.get(NAMES_ARE_UNIQUE, False)))
    lowerer.block(circuit, range(n_qubits), range(n_bits), "", 0)
    registers = tuple(register.size for register in circuit.cregs if register.size)
    if [bit for register in circuit.cregs for bit in register] != list(circuit.clbits):
        registers = (n_bits,)
    return gates.circuit(registers, measures=lowerer.measures)


class Lowerer:
    """Writes Qiskit's operations into a gate list."""

    def __init__(self, gates: Writer, definitions: Definitions) -> None:
        self.gates = gates
        self.logic = Logic(gates)
        self.measures = False
        self._definitions = definitions
        self._phases: dict[object, OnePhase | None] = {}
        self._pairs: dict[tuple[Any, ...], list[tuple[str, list[float], list[int]]]] = {}

    def gate(self, gate: Any, qubits: Sequence[int], origin: str = "", depth: int = 0) -> None:
        self._instruction(qc.CircuitInstruction(gate), list(qubits), {}, origin, depth)

    def block(
        self, body: Any, qubits: Sequence[int], clbits: Sequence[int], outer: str, depth: int
    ) -> None:
        """Lower `body` onto the given wires. `outer` is the input gate that it defines, if any."""
        limits.NESTING.check(depth)
        limits.GATES.check(len(self.gates) + len(body.data))
        wire = dict(zip(body.qubits, qubits, strict=True)).__getitem__
        bits = dict(zip(body.clbits, clbits, strict=True))
        add = self.gates.add
        for instruction in body.data:
            code = SAME_GATE.get(instruction.name)
            if code is not None and instruction.is_standard_gate():
                add(code, *map(wire, instruction.qubits))
            else:
                self._instruction(instruction, [*map(wire, instruction.qubits)], bits, outer, depth)

    def _instruction(
        self, instruction: Any, qubits: list[int], bits: Bits, outer: str, depth: int
    ) -> None:
        name, gates = instruction.name, self.gates
        if name in _IN_TABLE and instruction.is_standard_gate():
            if name in EULER_ANGLES:
                angles = finite_angles(instruction, outer or name)
                add_gate(gates, name, angles, qubits, gates.rule, outer or gate_text(name, angles))
            else:
                add_gate(gates, name, (), qubits, gates.rule, "")
            return
        if len(qubits) == 2 and instruction.is_standard_gate():
            self._standard_pair(instruction, qubits, outer, depth)
            return
        operation = instruction.operation
        clbits = [bits[bit] for bit in instruction.clbits]
        if isinstance(operation, qc.Measure):
            self._collapse(("measure",), qubits[0], clbits)
        elif isinstance(operation, qc.Reset):
            self._collapse(("reset",), qubits[0], clbits)
        elif steps := device_steps(operation):
            self._collapse(steps, qubits[0], clbits)
        elif is_noise(operation):
            add_noise(gates, operation, qubits, clbits)
            self.logic.written.update(clbits)
        elif isinstance(operation, tuple(_REFUSED)):
            raise PbcError(next(_REFUSED[kind] for kind in _REFUSED if isinstance(operation, kind)))
        elif isinstance(operation, qc.ControlFlowOp):
            self.measures |= has_measurement(operation)
            for body in guarded_bodies(operation, self.logic, bits):
                self.block(body, qubits, clbits, "", depth + 1)
        elif not isinstance(operation, qc.Barrier | qc.Delay):
            origin = outer or describe(operation)
            if (self.measures or not outer) and not clbits:
                add_idle(gates, qubits, gates.rule)
            if add_generic_unitary(gates, operation, qubits, gates.rule, origin):
                return
            if add_pauli_gate(gates, operation, qubits, clbits, gates.rule, origin):
                self.logic.written.update(clbits)
                self.measures |= bool(clbits)
            elif self._definitions.may_peel(operation, depth):
                self._modified(operation, qubits, origin, depth)
            else:
                self._defined(operation, qubits, clbits, origin, depth)

    def _standard_pair(self, instruction: Any, qubits: list[int], outer: str, depth: int) -> None:
        """By Qiskit's definition, which is built once for each name and angles."""
        name, angles = instruction.name, finite_angles(instruction, outer or instruction.name)
        if (key := (name, *angles)) not in self._pairs:
            body = standard_gates()[name].base_class(*angles).definition
            self._pairs[key] = [
                (inner.name, inner.params, [body.qubits.index(qubit) for qubit in inner.qubits])
                for inner in body.data
            ]
        origin = outer or gate_text(name, angles)
        for inner, own, positions in self._pairs[key]:
            wires = [qubits[position] for position in positions]
            if inner in _IN_TABLE:
                add_gate(self.gates, inner, own, wires, self.gates.rule, origin)
            else:
                self.gate(standard_gates()[inner].base_class(*own), wires, origin, depth + 1)

    def _collapse(self, steps: Sequence[str], qubit: int, clbits: list[int]) -> None:
        if "measure" in steps:
            self.gates.add(op.MEASURE, qubit, clbits[0])
            self.logic.written.add(clbits[0])
            self.measures = True
        if "reset" in steps:
            self.gates.add(op.RESET, qubit, self.gates.scratch_bit())

    def _defined(
        self, operation: Any, qubits: list[int], clbits: list[int], origin: str, depth: int
    ) -> None:
        gates = self.gates
        body, size = self._definitions.look_up(operation, depth)
        limits.GATES.check(len(gates) + size)
        if gates.rule.literal or is_modified(operation) or not may_be_one_phase(operation, size):
            self.block(body, qubits, clbits, origin, depth + 1)
            return
        key, mark = self._definitions.key(operation), gates.mark()
        if not self._phases.get(key):
            self.block(body, qubits, clbits, origin, depth + 1)
            if key not in self._phases and len(gates.angles) > mark.n_angles:
                self._phases[key] = as_one_phase(operation, self._definitions)
        if phase := self._phases.get(key):
            gates.go_back(mark)
            phase.write(gates, qubits, origin)

    def _modified(self, gate: Any, qubits: list[int], origin: str, depth: int) -> None:
        """Qiskit's own definition stands if it is Clifford+T, or has fewer other angles."""
        gates, mark = self.gates, self.gates.mark()
        literal, exact_with_helpers = gates.rule.literal, needs_helpers(gate)
        defined = (literal or not exact_with_helpers) and is_definable(gate)
        if defined and isinstance(gate, qc.AnnotatedOperation):
            defined = self._definitions.qiskit_can_define(gate, depth)
        if literal and defined:
            gates.rule.forgone |= exact_with_helpers
            self._defined(gate, qubits, [], origin, depth)
            return
        if defined:
            self._defined(gate, qubits, [], origin, depth)
            if len(gates.angles) == mark.n_angles and gates.mark().n_ands == mark.n_ands:
                return
            n_angles = len(gates.angles)
            gates.go_back(mark)

        def plainly(standard: Any, wires: Sequence[int]) -> None:
            if standard_name(standard):
                self.gate(standard, wires, origin, depth + 1)
            else:
                self._defined(standard, list(wires), [], origin, depth + 1)

        Controller(gates, self._definitions, plainly, origin).add(gate, [], qubits, 1, depth)
        if defined and len(gates.angles) > n_angles:
            gates.go_back(mark)
            self._defined(gate, qubits, [], origin, depth)
