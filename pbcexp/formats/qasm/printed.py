"""Numbers as they are printed: a value, and how far rounding may have moved it."""

import ast
import math
import operator
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from pbcexp.circuits.angles import AngleRule
from pbcexp.formats.qasm.qasm_text import ARGUMENTS

LEAST_DIGITS = 5
"""A decimal with fewer significant digits is taken to be exact."""

_DECIMAL = r"(?:(?:0|[1-9][0-9]*+)(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]{1,3})?"
_NUMBER = re.compile(f"-?{_DECIMAL}")
_ARITHMETIC = re.compile(rf"(?:(?:{_DECIMAL}|pi)(?![\w.])|[-+ (),]|[*/](?![*/])){{1,150}}+")
_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*", re.ASCII)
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
Formula = Callable[[Sequence[Printed]], list[Printed] | None]
"""From a definition's parameters to the angles of a gate in it, or to None on an error."""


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


def plain_angles(
    arguments: str, rule: AngleRule, *, divides_integers: bool = True
) -> list[float] | None:
    """A gate's angles, if they are made of decimals, pi and the four operations; or else None."""
    values = plain_values(arguments, divides_integers=divides_integers)
    return None if values is None else [rule.printed(*value) for value in values]


def plain_values(arguments: str, *, divides_integers: bool) -> list[Printed] | None:
    """The same, before any is judged. OpenQASM 3 has its own rule for a quotient of integers."""
    if _NUMBER.fullmatch(arguments):
        angle = float(arguments)
        return [(angle, slack_of(arguments))] if abs(angle) < 1e300 else None
    formula = plain_formula(arguments, divides_integers=divides_integers)
    return formula(()) if formula else None


def plain_formula(
    arguments: str, parameters: Sequence[str] = (), *, divides_integers: bool
) -> Formula | None:
    """What works out such angles, where they may also depend on a definition's parameters."""
    arguments = arguments.replace("\u03c0", "pi")
    bare = (
        _NAME.sub(lambda name: "pi" if name[0] in parameters else name[0], arguments)
        if parameters
        else arguments
    )
    if not _ARITHMETIC.fullmatch(bare) or arguments.rstrip().endswith(","):
        return None
    source = f"[{arguments}]"
    try:
        nodes = ast.parse(source, mode="eval").body.elts  # type: ignore[attr-defined]
        terms = [_term(node, source, parameters, divides_integers) for node in nodes]
    except (SyntaxError, KeyError):
        return None

    def formula(given: Sequence[Printed]) -> list[Printed] | None:
        try:
            angles = [term(given) for term in terms]
        except ArithmeticError:
            return None
        return angles if all(abs(angle) < 1e300 for angle, _ in angles) else None

    return formula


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


def _term(
    node: Any, source: str, parameters: Sequence[str], divides_integers: bool
) -> Callable[[Sequence[Printed]], Printed]:
    def inner(operand: Any) -> Callable[[Sequence[Printed]], Printed]:
        return _term(operand, source, parameters, divides_integers)

    match node:
        case ast.Constant():
            decimal = source[node.col_offset : node.end_col_offset]
            printed = float(decimal), slack_of(decimal)
            return lambda _: printed
        case ast.Name(name) if name in parameters:
            return operator.itemgetter(parameters.index(name))
        case ast.Name():
            return lambda _: (math.pi, 0.0)
        case ast.UnaryOp(ast.USub()):
            negated = inner(node.operand)
            return lambda given: (-(value := negated(given))[0], value[1])
        case ast.UnaryOp() if divides_integers:  # OpenQASM 3 has no such plus
            return inner(node.operand)
        case ast.BinOp() if divides_integers or not (
            isinstance(node.op, ast.Div) and _is_integer(node)
        ):
            operation, left, right = _OPERATORS[type(node.op)], inner(node.left), inner(node.right)
            return lambda given: combined(operation, left(given), right(given))
    raise SyntaxError


def _is_integer(node: Any) -> bool:
    if isinstance(node, ast.BinOp):
        return _is_integer(node.left) and _is_integer(node.right)
    if isinstance(node, ast.UnaryOp):
        return _is_integer(node.operand)
    return isinstance(node, ast.Constant) and isinstance(node.value, int)
