"""Parse a program's simplest statements without the reference parser, which is far slower.

A run of them outside all braces is set aside, a barrier on a numbered name keeps its place while
the rest is parsed, and then its nodes are put back.
"""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from openqasm3 import ast

from pbcexp.formats.qasm.printed import plain_values
from pbcexp.formats.qasm.qasm_text import ARGUMENTS, KEYWORD

_PLACE = "_flat_run_"
_NAME = rf"(?!{KEYWORD}|(?:measure|reset|barrier|if|gate|[qc]reg|include|durationof|pragma|"
_NAME += r"defcalgrammar|OPENQASM)\b)[A-Za-z_][A-Za-z0-9_]*+"
_OPERAND = rf"(?:{_NAME}(?:\[[0-9]{{1,9}}\])?|\$[0-9]{{1,9}})"
_MODIFIER = re.compile(r"(inv|(?:neg)?ctrl)(?:(?<=l)\(([0-9]{1,9})\))? *@ +")
_STATEMENT = re.compile(
    rf"(?P<head>(?:{_MODIFIER.pattern})*(?:{_NAME}(?:{ARGUMENTS})?|barrier|reset)) +"
    rf"(?P<operands>{_OPERAND}(?:, *{_OPERAND})*+) *;"
    rf"|(?P<bit>(?!\$){_OPERAND}) *= *measure +(?P<qubit>{_OPERAND}) *;"
    rf"|measure +(?P<source>{_OPERAND}) *-> *(?P<target>(?!\$){_OPERAND}) *;"
)
_PIECE = re.compile(r"(\s*+)([^;{}]*+(?:[;{}]|\Z))")


@dataclass
class Angle(ast.FloatLiteral):
    """A whole expression in decimals and pi, already worked out."""

    slack: float = 0.0


def set_aside(text: str) -> tuple[str, list[list[Any]]]:
    """The text that is left, with each line at its number, and the nodes of each run."""
    if _PLACE in text or re.search(r"\b(?:def)?cal\b", text):  # pulses have their own grammar
        return text, []
    # A program may give pi another value.
    nodes = _Nodes(knows_pi=not re.search(r"(?:pi|\u03c0)\s*(?:=|;)", text))
    kept, runs = [], list[list[Any]]()
    line, depth, in_run, last = 1, 0, False, ";"
    for space, piece in _PIECE.findall(text):
        line += space.count("\n")
        # After the braces of a set comes the body of its loop.
        fields = None if depth or last != ";" or "\n" in piece else nodes.statement(piece)
        if fields is None:
            kept += [space, piece]
            depth += piece.endswith("{") - piece.endswith("}")
            line += piece.count("\n")
        else:
            kept.append("\n" * space.count("\n"))
            if not in_run:
                kept.append(f"barrier {_PLACE}{len(runs)};")
                runs.append([])
            node = fields[0](*fields[1:])
            node.span = ast.Span(line, 0, line, 0)
            runs[-1].append(node)
        in_run, last = fields is not None, piece[-1:]
    return "".join(kept), runs


def put_back(statements: list[Any], runs: list[list[Any]]) -> list[Any]:
    whole = []
    for node in statements:
        match node:
            case ast.QuantumBarrier([ast.Identifier(name)]) if runs and name.startswith(_PLACE):
                whole += runs[int(name.removeprefix(_PLACE))]
            case _:
                whole.append(node)
    return whole


class _Nodes:
    """Equal pieces of text share their nodes."""

    def __init__(self, *, knows_pi: bool) -> None:
        self._knows_pi = knows_pi
        self.statement, self._head = cache(self._statement), cache(self._gate)
        self._operand = cache(_operand)

    def _statement(self, piece: str) -> tuple[Any, ...] | None:
        """The class of the statement's node and its fields, or None if it is not so simple."""
        if (found := _STATEMENT.fullmatch(piece)) is None:
            return None
        if (head := found["head"]) is None:
            measure = ast.QuantumMeasurement(self._operand(found["qubit"] or found["source"]))
            bit = self._operand(found["bit"] or found["target"])
            return ast.QuantumMeasurementStatement, measure, bit
        operands = [self._operand(text.strip()) for text in found["operands"].split(",")]
        if head == "barrier":
            return ast.QuantumBarrier, operands
        if head == "reset":
            return (ast.QuantumReset, *operands) if len(operands) == 1 else None
        return (gate := self._head(head)) and (ast.QuantumGate, *gate, operands)

    def _gate(self, head: str) -> tuple[Any, ...] | None:
        name, bracket, arguments = _MODIFIER.sub("", head).partition("(")
        angles = plain_values(arguments[:-1], divides_integers=False) if bracket else []
        if angles is None or (angles and not self._knows_pi) or name in ("barrier", "reset"):
            return None
        modifiers = [
            ast.QuantumGateModifier(
                ast.GateModifierName[kind], (count and ast.IntegerLiteral(int(count))) or None
            )
            for kind, count in _MODIFIER.findall(head)
        ]
        return modifiers, ast.Identifier(name), [Angle(*angle) for angle in angles]


def _operand(text: str) -> Any:
    name, bracket, index = text.partition("[")
    if not bracket:
        return ast.Identifier(name)
    return ast.IndexedIdentifier(ast.Identifier(name), [[ast.IntegerLiteral(int(index[:-1]))]])
