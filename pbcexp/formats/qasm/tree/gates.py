"""Gate definitions and gate calls."""

import logging
import math
from collections.abc import Callable, Iterator
from typing import Any

from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit import circuit as qc
from qiskit.circuit.library import GlobalPhaseGate

from pbcexp.base import limits
from pbcexp.circuits.gate_table import EULER_ANGLES, SAME_GATE, SEQUENCES, add_gate, gate_text
from pbcexp.formats.qasm.dialects import Known, defined_gate, known_gates, of_any_width
from pbcexp.formats.qasm.tree.classical.expressions import Evaluator
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits, Type, Variable
from pbcexp.formats.qasm.tree.classical.numbers import rounded
from pbcexp.formats.qasm.tree.sizes import Sizes
from pbcexp.formats.refusals import Mistake

log = logging.getLogger(__name__)

_IN_TABLE = {*SAME_GATE, *SEQUENCES, *EULER_ANGLES}
_FOREIGN_QUBIT = "a gate's definition may act only on its own qubits"
_GPHASE = Known(1, 0, GlobalPhaseGate)


class Gates:
    """`run` runs the statements of a definition."""

    def __init__(
        self, machine: Machine, evaluator: Evaluator, sizes: Sizes, run: Callable[[list[Any]], None]
    ) -> None:
        self.body: QuantumCircuit | None = None
        """The definition that is being built. Gates go there, and not into the gate list."""
        self._machine, self._evaluator, self._sizes, self._run = machine, evaluator, sizes, run
        self._known = known_gates(quantinuum=False)
        self._own: dict[str, tuple[int, Known]] = {}
        self._n_visible = math.inf  # a definition sees only those before it
        self._built: dict[tuple[Any, ...], Any] = {}
        self._doubts_cu3 = False

    def use_quantinuum(self) -> None:
        self._known, self._doubts_cu3 = known_gates(quantinuum=True), True

    def define(self, node: ast.QuantumGateDefinition) -> None:
        name, number = node.name.name, len(self._own)
        if name in self._own:
            raise Mistake(f"the gate '{name}' is already defined")

        own = {qubit.name for qubit in node.qubits}
        for call in node.body:
            for operand in call.qubits if isinstance(call, ast.QuantumGate) else ():
                if not isinstance(operand, ast.Identifier) or operand.name not in own:
                    raise Mistake(_FOREIGN_QUBIT, line=getattr(call.span, "start_line", None))

        def build(*angles: float) -> Any:
            machine, outer = self._machine, (self.body, self._n_visible)
            self.body = body = QuantumCircuit(len(node.qubits))
            self._n_visible = number
            with machine.scope(isolated=True):
                for argument, angle in zip(node.arguments, angles, strict=True):
                    machine.declare(argument.name, Variable(Type("float"), angle, const=True))
                for wire, qubit in enumerate(node.qubits):
                    wires = Qubits((~wire,), single=True)  # negative, unlike the program's qubits
                    machine.declare(qubit.name, Variable(Type("qubit"), wires, const=True))
                self._run(node.body)
            self.body, self._n_visible = outer
            return defined_gate(name, [float(angle) for angle in angles], body)

        unknown = dict.fromkeys(argument.name for argument in node.arguments)
        self._sizes.of_name[name] = self._sizes.of_block(node.body, unknown)
        self._own[name] = number, Known(len(node.arguments), len(node.qubits), build)

    def call(self, node: ast.QuantumGate | ast.QuantumPhase) -> None:
        machine, gates = self._machine, self._machine.gates
        if isinstance(node, ast.QuantumPhase):
            name, known, arguments = "gphase", _GPHASE, [node.argument]
        else:
            name, known, arguments = node.name.name, self._look_up(node), node.arguments
        if len(arguments) != known.n_angles:
            raise Mistake(f"'{name}' takes {known.n_angles} angles, not {len(arguments)}")
        angles = [self._angle(argument) for argument in arguments]
        operands = [self._evaluator.qubits(operand) for operand in node.qubits]
        modifiers = [self._modifier(modifier) for modifier in reversed(node.modifiers)]
        n_qubits = known.n_qubits + sum(getattr(m, "num_ctrl_qubits", 0) for m in modifiers)
        if known is _GPHASE:  # qubits beyond its controls make no difference
            operands = operands[:n_qubits]
        # A whole register may serve as the controls.
        if modifiers and len(operands) < n_qubits == sum(len(each.wires) for each in operands):
            operands = [Qubits((wire,), True) for each in operands for wire in each.wires]
        if len(operands) != n_qubits:
            raise Mistake(f"'{name}' takes {n_qubits} qubits here, not {len(operands)}")
        self._check_cu3(known, angles)
        calls = list(_broadcast(operands))
        limits.GATES.check(len(gates) + len(calls) * self._sizes.of_name.get(name, 1))
        machine.spend(len(calls) - 1)
        if self.body is None and not modifiers and known.standard in _IN_TABLE:
            origin = gate_text(name, angles)
            for wires in calls:
                add_gate(gates, known.standard, angles, wires, gates.rule, origin)
            return
        gate = self._gate(known, angles, modifiers)
        for wires in calls:
            if self.body is None:
                if wires:
                    machine.lowerer.gate(gate, wires)
            elif max(wires, default=-1) >= 0:
                raise Mistake(_FOREIGN_QUBIT)
            elif wires:
                self.body.append(gate, [~wire for wire in wires], copy=False)
            else:
                self.body.global_phase += _phase(angles[0], modifiers)

    def _look_up(self, node: ast.QuantumGate) -> Known:
        name = node.name.name
        number, own = self._own.get(name, (math.inf, None))
        if own and number < self._n_visible:
            return own
        if own and number == self._n_visible:
            raise Mistake(f"the gate '{name}' calls itself")
        if known := self._known.get(name) or self._known.get(name.lower()):
            return known
        if not node.modifiers and (known := of_any_width(name, len(node.qubits))):
            return known
        raise Mistake(
            f"the gate '{name}' is not defined",
            "Correct its name, or define it in standard gates before it is used.",
        )

    def _angle(self, node: Any) -> float:
        angle = self._evaluator.angle(node)
        slack = getattr(angle, "slack", 0.0)
        judged = self._machine.gates.rule.printed(float(angle), slack)
        return rounded(judged, slack if judged == angle else 0)

    def _modifier(self, node: ast.QuantumGateModifier) -> Any:
        kind = node.modifier.name
        if kind == "inv":
            return qc.InverseModifier()
        if kind == "pow":
            return qc.PowerModifier(float(self._evaluator.angle(node.argument)))
        n = self._evaluator.integer(node.argument, "a number of controls") if node.argument else 1
        limits.QUBITS.check(n)
        if n < 1:
            raise Mistake("a number of controls must be 1 or more")
        return qc.ControlModifier(n, 2**n - 1 if kind == "ctrl" else 0)

    def _gate(self, known: Known, angles: list[float], modifiers: list[Any]) -> Any:
        """One object for equal calls, so that its definition is expanded once."""
        key = known.build, *angles, *((type(m), *vars(m).values()) for m in modifiers)
        if key not in self._built:
            limits.DEFINITIONS.check(len(self._built) + 1)
            if modifiers:
                gate = self._gate(known, angles, [])
                root = any(getattr(modifier, "power", 0) % 1 for modifier in modifiers)
                if root and angles and known.n_qubits and self._evaluator.real_division:
                    # Braket takes the principal root of the matrix, where Qiskit scales the angle.
                    body = QuantumCircuit(known.n_qubits)
                    body.append(gate, body.qubits)
                    gate = defined_gate(gate.name + "_", [], body)
                self._built[key] = qc.AnnotatedOperation(gate, modifiers)
            else:
                self._built[key] = known.build(*(map(float, angles) if known.standard else angles))
        return self._built[key]

    def _check_cu3(self, known: Known, angles: list[float]) -> None:
        if self._doubts_cu3 and known.standard == "cu3" and angles[1] + angles[2]:
            self._doubts_cu3 = False
            log.warning(
                "cu3 is read as pytket means it. The definition in hqslib1.inc differs from that "
                "by a phase of (phi + lambda)/2 on the control."
            )


def _phase(angle: float, modifiers: list[Any]) -> float:
    """The angle of a global phase, after inverses and powers."""
    for modifier in modifiers:
        angle = rounded(angle * getattr(modifier, "power", -1), 0)
    return angle


def _broadcast(operands: list[Qubits]) -> Iterator[list[int]]:
    """A gate on registers acts on each position in turn."""
    sizes = {len(operand.wires) for operand in operands if not operand.single}
    if len(sizes) > 1:
        raise Mistake("a gate's registers differ in size")
    for i in range(sizes.pop() if sizes else 1):
        wires = [operand.wires[0 if operand.single else i] for operand in operands]
        if len(set(wires)) < len(wires):
            raise Mistake("a gate has the same qubit twice")
        yield wires
