"""Lower a Qiskit circuit, by the gate table and by definitions."""

import math
from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit import circuit as qc

from pbcexp.base import limits
from pbcexp.base.errors import PbcError
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.gate_table import EULER_ANGLES, SAME_GATE, SEQUENCES, add_rotation
from pbcexp.circuits.qiskit.conditions import Bits, Logic
from pbcexp.circuits.qiskit.control_flow import guarded_bodies, has_measurement
from pbcexp.circuits.qiskit.definitions import Definitions, describe

_REFUSED = {
    "while_loop": "A while loop has no fixed bound. Use a for loop, or repeat an if block.",
    "break_loop": "A loop with 'break' has no fixed bound. Put its body in an if block instead.",
    "continue_loop": "'continue' is not supported. Put the rest of the body in an if block.",
    "store": "Classical assignment (store) is not supported. Condition on measured bits.",
}


def from_qiskit(circuit: QuantumCircuit) -> Circuit:
    """Lower `circuit`. Toffolis and other angles stay, as CCZ and RZ."""
    limits.QUBITS.check(circuit.num_qubits)
    limits.BITS.check(circuit.num_clbits)
    if circuit.parameters:
        names = ", ".join(parameter.name for parameter in circuit.parameters[:5])
        raise PbcError(f"The parameters {names} have no values. Call assign_parameters first.")
    # Scratch bits start after the outputs, which may turn out to be one for each qubit.
    lowerer = _Lowerer(max(circuit.num_clbits, circuit.num_qubits), Definitions(circuit))
    lowerer.block(circuit, range(circuit.num_qubits), range(circuit.num_clbits), "", 0)
    gates = lowerer.gates
    registers = tuple(register.size for register in circuit.cregs if register.size)
    if [bit for register in circuit.cregs for bit in register] != list(circuit.clbits):
        registers = (circuit.num_clbits,)
    limits.GATES.check(len(gates))
    return Circuit(
        circuit.num_qubits,
        registers,
        gates.n_bits,
        gates.to_array(),
        tuple(gates.angles),
        measures=lowerer.measures,
    )


class _Lowerer:
    def __init__(self, n_bits: int, definitions: Definitions) -> None:
        self.gates = GateList(n_bits)
        self.logic = Logic(self.gates)
        self.measures = False
        self._definitions = definitions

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
        if instruction.is_standard_gate() and name in SEQUENCES:
            for code, *positions in SEQUENCES[name]:
                gates.add(code, *(qubits[position] for position in positions))
            return
        if instruction.is_standard_gate() and name in EULER_ANGLES:
            origin = outer or describe(instruction)
            angles = [float(angle) for angle in instruction.params]
            if not all(map(math.isfinite, angles)):
                raise PbcError(f"Gate {origin} has an angle that is not finite. Correct it.")
            add_rotation(gates, name, angles, qubits[0], origin=origin)
            return
        operation = instruction.operation
        clbits = [bits[bit] for bit in instruction.clbits]
        if isinstance(operation, qc.Measure):
            gates.add(op.MEASURE, qubits[0], clbits[0])
            self.logic.written.add(clbits[0])
            self.measures = True
        elif isinstance(operation, qc.Reset):
            gates.add(op.RESET, qubits[0], gates.scratch_bit())
        elif name in _REFUSED and not isinstance(operation, qc.Gate):
            raise PbcError(_REFUSED[name])
        elif isinstance(operation, qc.ControlFlowOp):
            self.measures |= has_measurement(operation)
            for body in guarded_bodies(operation, self.logic, bits):
                self.block(body, qubits, clbits, "", depth + 1)
        elif not isinstance(operation, qc.Barrier | qc.Delay):
            body, size = self._definitions.look_up(operation, depth)
            limits.GATES.check(len(gates) + size)
            origin = outer or describe(operation)
            self.block(body, qubits, clbits, origin, depth + 1)
