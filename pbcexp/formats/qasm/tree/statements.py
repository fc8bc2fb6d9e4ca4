"""Run a program's statements in order."""

from typing import Any

from openqasm3 import ast

from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.gate_kernels import ONE, RESET, ZERO
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.qasm.qasm_text import STANDARD_INCLUDES, VENDOR_INCLUDES
from pbcexp.formats.qasm.tree.classical import values
from pbcexp.formats.qasm.tree.classical.expressions import Evaluator
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits, Variable
from pbcexp.formats.qasm.tree.classical.types import Type
from pbcexp.formats.qasm.tree.control import Control
from pbcexp.formats.qasm.tree.gates import Gates
from pbcexp.formats.qasm.tree.parsing import Source, too_deep
from pbcexp.formats.qasm.tree.sizes import Sizes
from pbcexp.formats.qasm.tree.survey import Survey
from pbcexp.formats.refusals import Lacking, Mistake, Refusal

_JUMPS = {ast.BreakStatement: "break", ast.ContinueStatement: "continue", ast.EndStatement: "end"}
_PULSES = ast.CalibrationStatement, ast.CalibrationDefinition


def run(text: str, version: int, rule: AngleRule, lowering: Lowering) -> Circuit:
    source, machine = Source(text), Machine(rule, lowering.toffoli, version)
    try:
        survey = Survey(source.statements)
        _Program(machine, source, survey, lowering.u_phase).run(source.statements)
    except RecursionError:
        raise too_deep() from None
    # Qiskit makes a register of a slice that is compared, and then prints all bits as one.
    machine.registers += [
        machine.names[name].outputs or () for name in survey.sliced if name in machine.names
    ]
    return machine.circuit(measures=survey.measures)


class _Program:
    def __init__(
        self, machine: Machine, source: Source, survey: Survey, u_phase: str | None
    ) -> None:
        self._machine = machine
        self._evaluator = Evaluator(machine, source, lambda node: self._control.call(node))
        sizes = Sizes(machine, survey.assigned)
        self._control: Control = Control(machine, self._evaluator, sizes, self.run)
        self._gates = Gates(machine, self._evaluator, sizes, self.run, u_phase)
        self._gates.vendor = "Braket" if survey.is_brakets and machine.version == 3 else ""
        self._evaluator.real_division = machine.version == 2 or survey.is_brakets
        self._names_outputs = survey.names_outputs

    def run(self, statements: list[Any]) -> None:
        machine = self._machine
        for node in statements:
            if machine.guard == ZERO and not machine.is_global:
                return
            try:
                machine.spend(1)
                if machine.guard != ZERO:
                    self._statement(node)
                elif isinstance(node, ast.QubitDeclaration | ast.ClassicalDeclaration):
                    self._declare(node, None)  # after `end`, the output keeps its shape
            except Refusal as refusal:
                refusal.line = refusal.line or node.span.start_line
                raise

    def _statement(self, node: Any) -> None:
        machine, evaluator, control = self._machine, self._evaluator, self._control
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self._gates.call(node)
            case ast.QuantumMeasurementStatement():
                self._assign(node.target, node.measure)
            case ast.QuantumReset():
                for wire in self._own_qubits(node.qubits):
                    machine.gates.add(RESET, wire, machine.gates.scratch_bit())
            case ast.BranchingStatement():
                control.branch(node)
            case ast.ForInLoop():
                control.for_loop(node)
            case ast.ClassicalAssignment(lvalue=target):
                if symbol := node.op.name[:-1]:
                    old, operand = evaluator.value(target), evaluator.value(node.rvalue)
                    evaluator.store(target, evaluator.binary(symbol, old, operand))
                else:
                    self._assign(target, node.rvalue)
            case ast.ExpressionStatement(ast.Identifier(name=name)) if name not in machine.names:
                raise Mistake("an expression stands alone; a gate needs its qubits")
            case ast.ExpressionStatement():
                evaluator.value(node.expression)
            case ast.QuantumBarrier() | ast.DelayInstruction():
                for operand in node.qubits:
                    evaluator.qubits(operand)
            case ast.QubitDeclaration() | ast.ClassicalDeclaration() | ast.ConstantDeclaration():
                self._declare(node, getattr(node, "init_expression", None))
            case ast.IODeclaration(io_identifier=ast.IOKeyword.output):
                self._declare(node, None)
            case ast.IODeclaration():
                name = node.identifier.name
                raise Lacking(f"inputs, such as '{name}'", "Make it a const, with its value.")
            case ast.AliasStatement():
                self._alias(node)
            case ast.QuantumGateDefinition():
                self._gates.define(node)
            case ast.SubroutineDefinition() | ast.ExternDeclaration():
                control.define(node)
            case ast.SwitchStatement():
                control.switch(node)
            case ast.WhileLoop():
                control.while_loop(node)
            case ast.CompoundStatement(statements=block) | ast.Box(body=block):
                control.cases([ONE], [block])
            case ast.ReturnStatement():
                control.jump("return", node.expression)
            case ast.BreakStatement() | ast.ContinueStatement() | ast.EndStatement():
                control.jump(_JUMPS[type(node)])
            case ast.Include(filename=name) if name in (*STANDARD_INCLUDES, *VENDOR_INCLUDES):
                if name.startswith("hqslib1"):
                    self._gates.use_quantinuum()
            case _ if isinstance(node, _PULSES):
                raise Lacking("pulses (cal and defcal)", "Remove them, and define the gates.")
            case _ if type(node).__name__ not in ("QuantumNop", "CalibrationGrammarDeclaration"):
                raise Lacking(f"this statement ({type(node).__name__})", "Remove it.")

    def _own_qubits(self, node: Any) -> tuple[int, ...]:
        if self._gates.body is not None:
            raise Mistake("a gate's definition cannot measure or reset")
        return self._evaluator.qubits(node).wires

    def _assign(self, target: Any, source: Any) -> None:
        evaluator = self._evaluator
        if isinstance(source, ast.QuantumMeasurement):
            wires = self._own_qubits(source.qubit)
            if (outputs := evaluator.outputs(target)) is not None:
                # Qiskit reads one qubit into a whole register, though only in OpenQASM 3.
                if len(wires) not in (len(outputs), *[1] * (self._machine.version == 3)):
                    raise Mistake(f"{len(wires)} qubits are measured into {len(outputs)} bits")
                if len(wires) < len(outputs):
                    self._machine.notice(
                        "One qubit is measured into a register of several bits, so each of them "
                        "gets the outcome, as in Qiskit. To set one bit, give its index."
                    )
                for i, output in enumerate(outputs):
                    self._machine.measure(wires[i % len(wires)], output)
                return
        value = evaluator.value(source)
        if target is not None:
            evaluator.store(target, value)

    def _declare(self, node: Any, initial: Any) -> None:
        machine, evaluator = self._machine, self._evaluator
        if isinstance(node, ast.QubitDeclaration):
            if evaluator.has_physical_qubits:
                raise Lacking("physical qubits beside declared ones", "Use only one kind.")
            wires = machine.new_qubits(evaluator.size(node.size) if node.size else 1)
            qubits = Qubits(wires, single=node.size is None)
            machine.declare(node.qubit.name, Variable(Type("qubit"), qubits, const=True))
            return
        kind, const = evaluator.type(node.type), isinstance(node, ast.ConstantDeclaration)
        is_output = isinstance(node, ast.IODeclaration)
        if is_output and kind.kind != "bit":
            raise Lacking("outputs other than bits", "Declare it as bit[n].")
        is_string = isinstance(initial, ast.BitstringLiteral) and kind.kind == "bit"
        if is_string and initial.width != (kind.width or 1):
            raise Mistake(f"{initial.width} bits are given for {kind.width or 1}")
        shows = is_output or not (const or self._names_outputs)
        if kind.kind == "bit" and machine.is_global and shows:
            outputs = machine.new_outputs(1 if kind.width is None else kind.width)
            machine.registers += [] if kind.width is None else [outputs]
            machine.declare(node.identifier.name, Variable(kind, outputs=outputs))
            if initial is not None:
                self._assign(node.identifier, initial)
            return
        if initial is None:
            value = values.zero(kind)
        else:
            purpose = "angle" if kind.kind in ("float", "angle") else ""
            value = evaluator.value_for(purpose, initial)
        value = values.converted(machine, value, kind)
        machine.declare(node.identifier.name, Variable(kind, value, const))

    def _alias(self, node: ast.AliasStatement) -> None:
        machine, name = self._machine, node.target.name
        if (outputs := self._evaluator.outputs(node.value)) is not None:
            machine.registers.append(outputs)
            machine.declare(name, Variable(Type("bit", len(outputs)), outputs=outputs))
        elif isinstance(value := self._evaluator.value(node.value), Qubits):
            machine.declare(name, Variable(Type("qubit"), value, const=True))
        else:
            raise Lacking("'let' for anything but qubits and output bits", "Use a variable.")
