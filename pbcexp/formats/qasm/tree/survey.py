"""What has to be known of a whole program before any of it runs."""

from typing import Any

from openqasm3 import ast
from openqasm3.visitor import QASMVisitor

from pbcexp.formats.qasm.qasm_text import STANDARD_INCLUDES


class Survey(QASMVisitor[None]):
    """It sees every branch, taken or not."""

    def __init__(self, statements: list[Any]) -> None:
        self.measures = False
        """Whether an outcome is stored anywhere."""
        self.names_outputs = False
        self.sliced: set[str] = set()
        """The registers of which a condition compares a slice."""
        self.functions: set[str] = set()
        """Those that are called."""
        self.assigned: set[str] = set()
        self._included: set[str] = set()
        self._called: set[str] = set()
        self._defined = {"U"}
        for node in statements:
            self.visit(node)

    @property
    def is_brakets(self) -> bool:
        """Whether the program includes no standard gates, and yet calls some."""
        return self._included.isdisjoint(STANDARD_INCLUDES) and bool(self._called - self._defined)

    def visit(self, node: Any, context: None = None) -> None:
        match node:
            case ast.QuantumGate():
                self._called.add(node.name.name)
                return
            case ast.QuantumMeasurementStatement(target=None):
                return
            case ast.QuantumMeasurement():
                self.measures = True
            case ast.QuantumGateDefinition():
                self._defined.add(node.name.name)
            case ast.FunctionCall():
                self.functions.add(node.name.name)
            case ast.ClassicalAssignment(
                lvalue=ast.Identifier(name=name) | ast.IndexedIdentifier(ast.Identifier(name=name))
            ):
                self.assigned.add(name)
            case ast.Include():
                self._included.add(node.filename)
            case ast.IODeclaration(io_identifier=ast.IOKeyword.output):
                self.names_outputs = True
            case ast.SwitchStatement():  # the library's walk does not look into its pairs
                for _, block in node.cases:
                    self.visit(block)
            case ast.BranchingStatement(condition=ast.BinaryExpression(op=op, lhs=lhs, rhs=rhs)):
                for side in (lhs, rhs) if op.name == "==" else ():
                    self._note_slice(side)
        self.generic_visit(node)

    def _note_slice(self, node: Any) -> None:
        match node:
            case ast.IndexExpression(
                collection=ast.Identifier(name=name),
                index=ast.DiscreteSet() | [ast.RangeDefinition()],
            ):
                self.sliced.add(name)


def always_returns(statements: list[Any]) -> bool:
    """Whether every path through a function's statements plainly reaches a return or an end."""
    for node in statements:
        match node:
            case ast.ReturnStatement() | ast.EndStatement():
                return True
            case ast.BranchingStatement():
                blocks = [node.if_block, node.else_block]
            case ast.SwitchStatement(default=ast.CompoundStatement(default)):
                blocks = [default, *(block.statements for _, block in node.cases)]
            case ast.CompoundStatement(statements=block) | ast.Box(body=block):
                blocks = [block]
            case _:
                continue
        if all(map(always_returns, blocks)):
            return True
    return False
