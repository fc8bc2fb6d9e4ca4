"""How many gates a piece of a program will come to, found without unrolling it."""

from collections.abc import Mapping
from typing import Any

from openqasm3 import ast

from pbcexp.base.errors import PbcError
from pbcexp.formats.qasm.tree.classical.machine import Machine
from pbcexp.formats.qasm.tree.classical.numbers import arithmetic


class Sizes:
    """A statement counts as one gate wherever more cannot be foreseen."""

    def __init__(self, machine: Machine, assigned: set[str]) -> None:
        self.of_name: dict[str, int] = {}
        """For each of the program's own gates and functions."""
        self._machine, self._assigned = machine, assigned
        self._functions: dict[str, ast.SubroutineDefinition] = {}

    def define(self, node: ast.SubroutineDefinition) -> None:
        unknown = dict.fromkeys(argument.name.name for argument in node.arguments)
        self.of_name[node.name.name] = self.of_block(node.body, unknown)
        self._functions[node.name.name] = node

    def _of_call(self, call: ast.FunctionCall, known: Mapping[str, int | None]) -> int:
        """Arguments are followed one call deep, which keeps this quick."""
        if (node := self._functions.get(call.name.name)) is None:
            return self.of_name.get(call.name.name, 1)
        pairs = zip(node.arguments, call.arguments, strict=False)
        given = dict.fromkeys(argument.name.name for argument in node.arguments)
        given |= {argument.name.name: self._number(value, known) for argument, value in pairs}
        functions, self._functions = self._functions, {}
        size = self.of_block(node.body, given)
        self._functions = functions
        return size

    def of_block(self, statements: list[Any], known: Mapping[str, int | None]) -> int:
        """`known` has the middle value of each loop variable, which gives a loop's mean length."""
        return max(1, sum(self._of(statement, known) for statement in statements))

    def _of(self, node: Any, known: Mapping[str, int | None]) -> int:
        match node:
            case ast.QuantumGate(name=name):
                return self.of_name.get(name.name, 1)
            case ast.ExpressionStatement(ast.FunctionCall() as call):
                return self._of_call(call, known)
            case ast.CompoundStatement(statements=block) | ast.Box(body=block):
                return self.of_block(block, known)
            case ast.BranchingStatement():
                return min(
                    self.of_block(block, known) for block in (node.if_block, node.else_block)
                )
            case ast.ForInLoop(set_declaration=ast.RangeDefinition() as bounds):
                start, end = self._number(bounds.start, known), self._number(bounds.end, known)
                step = self._number(bounds.step, known) if bounds.step else 1
                turns, middle = 1, None
                if start is not None and end is not None and step:
                    turns, middle = max(0, (end - start) // step + 1), (start + end) // 2
                return turns * self.of_block(node.block, {**known, node.identifier.name: middle})
            case ast.ForInLoop(set_declaration=ast.DiscreteSet(values=items)):
                return len(items) * self.of_block(node.block, {**known, node.identifier.name: None})
        return 1

    def _number(self, node: Any, known: Mapping[str, int | None]) -> int | None:
        value = None
        match node:
            case ast.IntegerLiteral():
                value = node.value
            case ast.Identifier(name=name) if name in self._assigned:
                value = None
            case ast.Identifier(name=name) if name in known:
                value = known[name]
            case ast.Identifier(name=name):
                variable = self._machine.names.get(name)
                value = variable.value if variable else None
                value = getattr(value, "constant", value)
            case ast.BinaryExpression() if node.op.name not in ("&&", "||"):
                left, right = self._number(node.lhs, known), self._number(node.rhs, known)
                try:
                    value = None if None in (left, right) else arithmetic(node.op.name, left, right)
                except PbcError:  # running the statement will say why, if it is ever reached
                    return None
        return value if isinstance(value, int) else None
