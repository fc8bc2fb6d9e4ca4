"""Arithmetic on the values that are known before the circuit runs."""

import math
import operator
from collections.abc import Callable
from typing import Any

from pbcexp.base.limits import Limit
from pbcexp.formats.qasm.printed import combined
from pbcexp.formats.refusals import Mistake

INTEGER_BITS = Limit("bits for one integer", 4096, "Compute with smaller numbers.")

CONSTANTS = {"pi": math.pi, "tau": math.tau, "euler": math.e}
CONSTANTS |= {"\u03c0": math.pi, "\u03c4": math.tau, "\u2107": math.e}

FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "asin": math.asin,
    "acos": math.acos,
    "atan": math.atan,
    "exp": math.exp,
    "log": math.log,
    "ln": math.log,
    "sqrt": math.sqrt,
    "floor": math.floor,
    "ceiling": math.ceil,
}
COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, ">": operator.gt}
COMPARISONS |= {"<=": operator.le, ">=": operator.ge}
_SHARED = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ON_FLOATS = _SHARED | {"/": operator.truediv, "%": math.fmod, "**": math.pow}
_ON_INTEGERS = _SHARED | {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_ON_INTEGERS |= {"<<": operator.lshift, ">>": operator.rshift, "**": operator.pow}
# Division rounds towards zero, as in C.
_ON_INTEGERS["/"] = lambda a, b: abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
_ON_INTEGERS["%"] = lambda a, b: a - b * _ON_INTEGERS["/"](a, b)


class Rounded(float):
    """A float that comes from decimals, whose rounding may have moved it by `slack`."""

    slack: float


def rounded(value: float, slack: float) -> float:
    if not math.isfinite(value):
        raise Mistake("a number is too large for a float")
    if not slack:
        return value
    value = Rounded(value)
    value.slack = slack
    return value


def on_floats(operation: Callable[..., float], *operands: float) -> float:
    try:
        return rounded(
            *combined(operation, *((float(x), getattr(x, "slack", 0)) for x in operands))
        )
    except ZeroDivisionError:
        raise Mistake("cannot divide by zero") from None
    except OverflowError:
        raise Mistake("a number is too large for a float") from None
    except Mistake:
        raise
    except ValueError:
        raise Mistake("an expression has no real value") from None


def arithmetic(symbol: str, left: Any, right: Any) -> Any:
    """`left` and `right` are integers or floats."""
    if symbol in COMPARISONS:
        return COMPARISONS[symbol](left, right)
    if isinstance(left, float) or isinstance(right, float) or (symbol == "**" and right < 0):
        if symbol not in _ON_FLOATS:
            advice = "For a power, write **." if symbol == "^" else ""
            raise Mistake(f"'{symbol}' needs integers or bits", advice)
        return on_floats(_ON_FLOATS[symbol], left, right)
    if symbol in ("/", "%") and not right:
        raise Mistake("cannot divide by zero")
    if symbol in ("<<", ">>") and right < 0:
        raise Mistake("a shift is negative")
    if symbol == "**" and abs(left) > 1:
        INTEGER_BITS.check((abs(left).bit_length() - 1) * right)
    elif symbol == "<<":
        INTEGER_BITS.check(right)
    result = _ON_INTEGERS[symbol](left, right)
    INTEGER_BITS.check(result.bit_length())
    return result
