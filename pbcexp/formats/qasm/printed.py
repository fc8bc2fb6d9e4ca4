"""Numbers as they are printed: a value, and how far rounding may have moved it."""

import ast
import math
import operator
import re
from collections.abc import Callable
from functools import cache
from typing import Any

from pbcexp.circuits.angles import AngleRule
from pbcexp.formats.qasm.qasm_text import ARGUMENTS

LEAST_DIGITS = 5
"""A decimal with fewer significant digits is taken to be exact."""

_DECIMAL = r"(?:(?:0|[1-9][0-9]*+)(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]{1,3})?"
_NUMBER = re.compile(f"-?{_DECIMAL}")
_ARITHMETIC = re.compile(rf"(?:(?:{_DECIMAL}|pi)(?![\w.])|[-+ (),]|[*/](?![*/])){{1,150}}+")
_LONG_DECIMAL = re.compile(r"[1-9](?:\.?[0-9]){4}")
_ARGUMENTS = re.compile(ARGUMENTS)
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}

Printed = tuple[float, float]
"""A value and its slack."""


def slack_of(decimal: str) -> float:
    """Half a unit in the last place of a decimal that may have been rounded, or else 0.

    >>> slack_of("1.5708"), slack_of("7.85398e-01"), slack_of("0.7854"), slack_of("31416")
    (5e-05, 5e-07, 0.0, 0.0)
    """
    mantissa, _, exponent = decimal.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    if len((whole + fraction).lstrip("-0")) < LEAST_DIGITS or not (fraction or exponent):
        return 0.0
    return float(f"5e{int(exponent or 0) - len(fraction) - 1}")


def combined(operation: Callable[..., float], *operands: Printed) -> Printed:
    """The result of an operation, with the slack that its operands pass on to first order."""
    values = [value for value, _ in operands]
    result, total = operation(*values), 0.0
    for i, (value, slack) in enumerate(operands):
        if slack:
            try:
                total += abs(operation(*values[:i], value + slack, *values[i + 1 :]) - result)
            except (ArithmeticError, ValueError):
                return result, 0.0
    return result, total


def plain_angles(arguments: str, rule: AngleRule) -> list[float] | None:
    """A gate's angles, if they are made of decimals, pi and the four operations; or else None."""
    if _NUMBER.fullmatch(arguments):
        angle = float(arguments)
        return [rule.printed(angle, slack_of(arguments))] if abs(angle) < 1e300 else None
    if not _ARITHMETIC.fullmatch(arguments) or arguments.rstrip().endswith(","):
        return None
    source = f"[{arguments}]"
    try:
        nodes = ast.parse(source, mode="eval").body.elts  # type: ignore[attr-defined]
        angles = [_value(node, source) for node in nodes]
    except (SyntaxError, ArithmeticError, KeyError):
        return None
    if not all(abs(angle) < 1e300 for angle, _ in angles):
        return None
    return [rule.printed(*angle) for angle in angles]


def with_angles_judged(text: str, rule: AngleRule) -> tuple[str, bool]:
    """OpenQASM 2 with each rounded multiple of pi/4 in full, and whether none can be left."""
    if not rule.trusts_digits or not _LONG_DECIMAL.search(text):
        return text, True
    all_judged = True

    @cache
    def judged(argument: str) -> str:
        nonlocal all_judged
        if not any(slack_of(n) > rule.noise / 100 for n in _NUMBER.findall(argument)):
            return argument
        angles = plain_angles(" ".join(argument.split()), rule)
        all_judged &= angles is not None
        return repr(angles[0]) + "\n" * argument.count("\n") if angles else argument

    text = _ARGUMENTS.sub(lambda m: f"({','.join(map(judged, m[0][1:-1].split(',')))})", text)
    return text, all_judged


def _value(node: Any, source: str) -> Printed:
    match node:
        case ast.Constant():
            decimal = source[node.col_offset : node.end_col_offset]
            return float(decimal), slack_of(decimal)
        case ast.Name():
            return math.pi, 0.0
        case ast.UnaryOp():
            value, slack = _value(node.operand, source)
            return -value if isinstance(node.op, ast.USub) else value, slack
        case ast.BinOp():
            operands = _value(node.left, source), _value(node.right, source)
            return combined(_OPERATORS[type(node.op)], *operands)
    raise SyntaxError
