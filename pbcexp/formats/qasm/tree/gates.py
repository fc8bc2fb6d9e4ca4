"""Gate definitions and gate calls."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit import circuit as qc
from qiskit.circuit.library import GlobalPhaseGate

from pbcexp.base import limits
from pbcexp.circuits.gate_table import EULER_ANGLES, SAME_GATE, SEQUENCES, add_gate, gate_text
from pbcexp.formats.qasm import names
from pbcexp.formats.qasm.dialects import Known, defined_gate, known_gates, of_any_width
from pbcexp.formats.qasm.tree import phases
from pbcexp.formats.qasm.tree.classical.expressions import Evaluator
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits, Variable
from pbcexp.formats.qasm.tree.classical.numbers import rounded
from pbcexp.formats.qasm.tree.classical.types import Type
from pbcexp.formats.qasm.tree.classical.values import DURATION
from pbcexp.formats.qasm.tree.sizes import Sizes
from pbcexp.formats.refusals import Mistake

_IN_TABLE = {*SAME_GATE, *SEQUENCES, *EULER_ANGLES}
_FOREIGN_QUBIT = "a gate's definition may act only on its own qubits"
_GPHASE = Known(1, 0, GlobalPhaseGate)


class Gates:
    """`run` runs the statements of a definition."""

    def __init__(
        self,
        machine: Machine,
        evaluator: Evaluator,
        sizes: Sizes,
        run: Callable[[list[Any]], None],
        u_phase: str | None,
    ) -> None:
        self.body: QuantumCircuit | None = None
        """The definition that is being built. Gates go there, and not into the gate list."""
        self.vendor = ""
        """Whose dialect the program shows itself to be in, if anybody's."""
        self._machine, self._evaluator, self._sizes, self._run = machine, evaluator, sizes, run
        self._known = known_gates(quantinuum=False)
        self._own: dict[str, tuple[int, Known]] = {}
        self._n_visible = math.inf  # a definition sees only those before it
        self._built: dict[tuple[Any, ...], Any] = {}
        self._operands: dict[int, Qubits] = {}
        self._u_phase = u_phase
        self._gaps: dict[int, float] = {}  # see `phases`; by the id of each built gate
        self._gap = 0.0  # of the definition that is being built

    def use_quantinuum(self) -> None:
        self._known, self.vendor = known_gates(quantinuum=True), "Quantinuum"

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
            machine.n_open_gates += 1
            with machine.scope(isolated=True):
                for argument, angle in zip(node.arguments, angles, strict=True):
                    machine.declare(argument.name, Variable(Type("float"), angle, const=True))
                for wire, qubit in enumerate(node.qubits):
                    wires = Qubits((~wire,), single=True)  # negative, unlike the program's qubits
                    machine.declare(qubit.name, Variable(Type("qubit"), wires, const=True))
                self._run(node.body)
            machine.n_open_gates -= 1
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
        if getattr(node, "duration", None) and self._evaluator.value(node.duration) is not DURATION:  # type: ignore[union-attr]
            raise Mistake(f"the brackets after '{name}' must hold a duration")
        angles = [self._angle(argument) for argument in arguments]
        operands = [self._qubits(operand) for operand in node.qubits]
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
        gate = self._gate(name, known, angles, modifiers)
        for wires in calls:
            if self.body is None:
                if wires:
                    machine.lowerer.gate(gate, wires)
            elif max(wires, default=-1) >= 0:
                raise Mistake(_FOREIGN_QUBIT)
            elif wires:
                self.body.append(gate, [~wire for wire in wires], copy=False)
                self._gap += self._gaps[id(gate)]
            else:
                self.body.global_phase += rounded(
                    phases.global_phase_after(angles[0], modifiers), 0
                )

    def _look_up(self, node: ast.QuantumGate) -> Known:
        name = node.name.name
        number, own = self._own.get(name, (math.inf, None))
        if own and number < self._n_visible:
            return own
        if own and number == self._n_visible:
            raise Mistake(f"the gate '{name}' calls itself")
        if name not in self._known and name.lower() not in self._own:
            name = name.lower()
        if known := self._known.get(name):
            if (vendor := names.VENDORS.get(name, self.vendor)) != self.vendor:
                self._machine.notice(
                    f"The file does not define '{name}', so that gate is read as {vendor} "
                    "defines it, with angles in radians. Define it if you mean another."
                )
            return known
        name = node.name.name
        if not node.modifiers and (known := of_any_width(name, len(node.qubits))):
            return known
        raise Mistake(
            f"the gate '{name}' is not defined",
            "Correct its name, or define it in standard gates before it is used.",
        )

    def _qubits(self, node: Any) -> Qubits:
        """Outside all blocks a node comes up twice only if `flat` shares it, as a fixed operand."""
        if not self._machine.is_global:
            return self._evaluator.qubits(node)
        if id(node) not in self._operands:
            self._operands[id(node)] = self._evaluator.qubits(node)
        return self._operands[id(node)]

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

    def _gate(self, name: str, known: Known, angles: list[float], modifiers: list[Any]) -> Any:
        """One object for equal calls, so that its definition is expanded once."""
        key = name, known.build, *angles, *((type(m), *vars(m).values()) for m in modifiers)
        if key not in self._built:
            limits.DEFINITIONS.check(len(self._built) + 1)
            if modifiers:
                base = self._gate(name, known, angles, [])
                gate = qc.AnnotatedOperation(base, modifiers)
                if (gap := phases.gap_after(base, self._gaps[id(base)], modifiers)) is None:
                    self._machine.notice(phases.NOTICE)
            else:
                gate, gap = self._unmodified(name, known, angles)
            self._built[key], self._gaps[id(gate)] = gate, gap or 0.0
        return self._built[key]

    def _unmodified(self, name: str, known: Known, angles: list[float]) -> tuple[Any, float]:
        """The gate, and its gap unless the user has chosen a reading."""
        outer, self._gap = self._gap, 0.0
        gate = known.build(*(map(float, angles) if known.standard else angles))
        gap, self._gap = self._gap, outer
        if known.standard and (gap_of := phases.GAPS.get(name) or phases.GAPS.get(name.lower())):
            gap = gap_of(*angles)
            if self._u_phase == "openqasm":
                body = QuantumCircuit(1, global_phase=gap)
                body.append(gate, [0])
                gate = defined_gate(name, gate.params, body)
        return gate, 0.0 if self._u_phase else gap

    def _check_cu3(self, known: Known, angles: list[float]) -> None:
        if self.vendor == "Quantinuum" and known.standard == "cu3" and angles[1] + angles[2]:
            self._machine.notice(
                "cu3 is read as pytket means it. The definition in hqslib1.inc differs from that "
                "by a phase of (phi + lambda)/2 on the control."
            )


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
