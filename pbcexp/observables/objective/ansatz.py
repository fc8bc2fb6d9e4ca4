"""Read a circuit whose angles have parameters, once for all values.

Each such gate is expanded into Rz gates and fixed gates. Every Rz gets a random angle of its own,
which no lowering takes for a Clifford or a T, and by which it is known again afterwards.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit import circuit as qc
from qiskit.circuit.library import GlobalPhaseGate, PauliEvolutionGate
from qiskit.exceptions import QiskitError
from qiskit.synthesis import LieTrotter

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.gate_kernels import RZ
from pbcexp.circuits.lowering import Lowering
from pbcexp.circuits.qiskit.evolution import commutes
from pbcexp.circuits.qiskit.modifiers import describe, standard_name
from pbcexp.formats.readers import read
from pbcexp.observables.cones import is_unitary
from pbcexp.observables.objective.angles import Angles
from pbcexp.observables.observable import Observable
from pbcexp.observables.question import Question, about_observables

_ROTATIONS = {"rz": "z", "p": "z", "u1": "z", "rx": "x", "ry": "y", "u": "zyz", "u3": "zyz"}
_EULER_ORDER = {1: (0,), 3: (2, 0, 1)}
"""U(theta, phi, lam) turns by lam, then by theta, then by phi."""


class Ansatz(NamedTuple):
    circuit: Circuit
    expressions: dict[float, Any]
    """The angle that stands in for each expression -> that expression."""
    parameters: list[Any]

    def ask(self, observables: list[Observable]) -> tuple[Question, Angles]:
        """In the question, the whole part of a rotation's `turns` is the number of its angle."""
        question = about_observables(self.circuit, observables, keep_projectors=True)
        require(
            is_unitary(question.events),
            "An objective needs a circuit with no reset, condition or measurement before its end. "
            "Bind the parameters and call pbcexp.expect, or use pbcexp.Estimator.",
        )
        rotations: Sequence[Any] = question.events
        listed = self.circuit.ops[self.circuit.ops[:, 0] == RZ, 2].tolist()
        others = (self.circuit.angles[number][0] for number in listed)
        fixed = [next(others) if r.turns % 1 else r.turns * np.pi / 4 for r in rotations]
        assert sum(angle in self.expressions for angle in fixed) == len(self.expressions)
        angles = Angles([self.expressions.get(angle, angle) for angle in fixed], self.parameters)
        numbered = (rotation._replace(turns=at + 0.5) for at, rotation in enumerate(rotations))
        return replace(question, events=tuple(numbered)), angles


def read_ansatz(circuit: Any, lowering: Lowering) -> Ansatz:
    if not isinstance(circuit, QuantumCircuit):
        raise PbcError(f"An ansatz is a QuantumCircuit, not {type(circuit).__name__}.")
    writer = _Writer(circuit)
    writer.block(circuit, circuit.qubits, circuit.clbits, 0)
    lowered = read(writer.circuit, lowering, measure_all=False)
    return Ansatz(lowered, writer.expressions, list(circuit.parameters))


class _Writer:
    def __init__(self, circuit: QuantumCircuit) -> None:
        self.circuit = circuit.copy_empty_like()
        self.circuit.global_phase = 0
        self.expressions: dict[float, Any] = {}
        self._rng = np.random.default_rng(0)
        self._used: set[Any] = set()

    def block(self, body: Any, qubits: Sequence[Any], clbits: Sequence[Any], depth: int) -> None:
        limits.NESTING.check(depth)
        limits.GATES.check(len(self.circuit.data) + len(body.data))
        wires = dict(zip([*body.qubits, *body.clbits], [*qubits, *clbits], strict=True))
        for instruction in body.data:
            own, bits = ([wires[w] for w in ws] for ws in (instruction.qubits, instruction.clbits))
            name, operation = instruction.name, instruction.operation
            if isinstance(operation, qc.Delay | qc.Barrier | GlobalPhaseGate):
                continue
            if isinstance(operation, qc.Reset) and own[0] not in self._used:
                continue
            if isinstance(operation, qc.ControlFlowOp):
                self._control_flow(operation, own, bits, depth)
            elif not _has_parameters(operation) and name != "initialize":
                self.circuit._append(operation, own, bits)
            elif name in _ROTATIONS and instruction.is_standard_gate():
                angles = [operation.params[at] for at in _EULER_ORDER[len(operation.params)]]
                for letter, angle in zip(_ROTATIONS[name], angles, strict=True):
                    self._rotation(letter, angle, own[0])
            else:
                self.block(_definition(operation), own, bits, depth + 1)
            self._used.update(own)

    def _control_flow(self, operation: Any, qubits: list[Any], bits: list[Any], depth: int) -> None:
        if not any(body.num_parameters for body in operation.blocks):
            self.circuit._append(operation, qubits, bits)
            return
        require(
            isinstance(operation, qc.ForLoopOp | qc.BoxOp),
            f"An objective cannot have parameters inside '{operation.name}'. Bind the parameters "
            "and call pbcexp.expect, or use pbcexp.Estimator.",
        )
        is_loop = isinstance(operation, qc.ForLoopOp)
        indices, counter, body = operation.params if is_loop else ([0], None, operation.blocks[0])
        limits.GATES.check(len(indices))
        for index in indices:
            is_counted = counter is not None and counter in body.parameters
            own = body.assign_parameters({counter: index}) if is_counted else body
            self.block(own, qubits, bits, depth + 1)

    def _rotation(self, letter: str, angle: Any, qubit: Any) -> None:
        if getattr(angle, "parameters", ()):
            stand_in = self._rng.uniform(0.1, 0.7)
            self.expressions[stand_in], angle = angle, stand_in
        getattr(self.circuit, f"r{letter}")(angle, qubit)


def _definition(operation: Any) -> Any:
    body = None
    with suppress(QiskitError, TypeError):  # where Qiskit needs a number, as for a matrix
        if isinstance(operation, PauliEvolutionGate):
            body = LieTrotter().synthesize(operation) if commutes(operation) else None
        elif isinstance(operation, qc.AnnotatedOperation):
            body = _modified(operation)
        else:
            body = operation.definition
    require(
        body is not None,
        f"Gate {describe(operation)} has no exact definition while its parameters are free. "
        "Write it in standard gates; for an evolution, decompose() gives a Trotter formula.",
    )
    return body


def _modified(annotated: Any) -> Any:
    """A standard gate under inverses and controls. Qiskit's `control` loses a phase of cu."""
    gate, modifiers = annotated.base_op, annotated.modifiers
    has_power = any(isinstance(modifier, qc.PowerModifier) for modifier in modifiers)
    if has_power or not standard_name(gate) or gate.name == "cu":
        return None
    if sum(isinstance(modifier, qc.InverseModifier) for modifier in modifiers) % 2:
        gate = gate.inverse()
    for each in modifiers:
        if isinstance(each, qc.ControlModifier):
            gate = gate.control(each.num_ctrl_qubits, ctrl_state=each.ctrl_state, annotated=False)
    body = QuantumCircuit(gate.num_qubits)
    body.append(gate, body.qubits)
    return body


def _has_parameters(operation: Any) -> bool:
    return any(getattr(value, "parameters", ()) for value in getattr(operation, "params", ()))
