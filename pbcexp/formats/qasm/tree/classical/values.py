"""What an expression may come to, and conversions between those kinds.

A value is a Python bool, int or float, a `Word`, `Qubits`, a list for an array, or `DURATION`.
"""

import math
from collections.abc import Sequence
from typing import Any

from pbcexp.circuits.gate_kernels import ONE, ZERO
from pbcexp.formats.qasm.tree.classical import words
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits, Type
from pbcexp.formats.qasm.tree.classical.numbers import rounded
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.refusals import Lacking, Mistake

DURATION = object()
"""Any length of time. Times change nothing in a circuit without noise."""

UNSIZED = 64
"""The bits of an integer that has no stated size, once it depends on a measurement."""


def as_number(value: Any, what: str) -> int | float:
    """A value that must be known before the circuit runs."""
    if isinstance(value, Word):
        if value.constant is None:
            raise Lacking(
                f"{what} that depends on a measurement", "Write each case in its own if block."
            )
        return value.constant
    if not isinstance(value, int | float):
        raise Mistake(f"{what} must be a number")
    return value


def as_integer(value: Any, what: str) -> int:
    number = as_number(value, what)
    if number % 1:
        raise Mistake(f"{what} must be a whole number, not {number:g}")
    return int(number)


def as_float(value: Any, what: str) -> float:
    number = as_number(value, what)
    if isinstance(number, int) and number.bit_length() > 1000:
        raise Mistake("a number is too large for a float")
    return number if isinstance(number, float) else float(number)


def as_word(value: Any) -> Word:
    return value if isinstance(value, Word) else Word.of(as_integer(value, "a value in bits"))


def as_qubits(value: Any) -> Qubits:
    if not isinstance(value, Qubits):
        raise Mistake("an operand must be a qubit")
    return value


def truth(machine: Machine, value: Any) -> int:
    """The bit that says whether `value` is not 0."""
    if isinstance(value, Word):
        return words.is_nonzero(machine.logic, value)
    return ONE if as_number(value, "a condition") else ZERO


def zero(kind: Type) -> Any:
    """What a variable holds until it is set."""
    return [zero(kind.element)] * (kind.width or 0) if kind.element else 0


def converted(machine: Machine, value: Any, to: Type) -> Any:
    """`value` as a variable of the type `to` holds it."""
    if to.kind == "duration":
        return DURATION
    if to.element is not None:
        if not isinstance(value, list) or to.width not in (None, len(value)):
            raise Mistake("an array has the wrong number of values")
        machine.spend(len(value))
        return [converted(machine, item, to.element) for item in value]
    if to.kind in ("float", "angle"):
        number = as_float(value, "a float or an angle")
        if to.kind == "float":
            return number
        if to.width is None or to.width > 52:
            return rounded(number % math.tau, getattr(number, "slack", 0))
        step = math.tau / 2**to.width
        return round(number % math.tau / step) % 2**to.width * step
    if to.kind == "bool":
        return Word((machine.kept(truth(machine, value)),))
    word = as_word(math.trunc(value) if isinstance(value, float) else value)
    width = 1 if to.kind == "bit" and to.width is None else to.width
    if width is None and word.constant is not None:
        return word.constant if to.kind == "int" else word.constant % 2**UNSIZED
    width = UNSIZED if width is None else width
    machine.spend(width // 64)
    return Word(tuple(map(machine.kept, word.resized(width))), to.kind == "int" and width > 0)


def chosen(machine: Machine, test: int, new: Any, old: Any) -> Any:
    """`new` where the bit `test` is 1, and `old` elsewhere."""
    if new == old:
        return new
    if isinstance(new, list):
        return [chosen(machine, test, *pair) for pair in zip(new, old, strict=True)]
    if isinstance(new, float):
        raise Lacking(
            "a float or an angle that depends on a measurement",
            "Put the gate itself in the if block.",
        )
    if isinstance(new, int) or isinstance(old, int):
        new, old = (Word(as_word(value).resized(UNSIZED), True) for value in (new, old))
    return words.selected(machine.logic, test, new, old)


def elements(value: Any) -> Sequence[Any]:
    if isinstance(value, Qubits):
        return value.wires
    if isinstance(value, Word):
        return value.bits
    if isinstance(value, int):
        return Word.of(value).resized(UNSIZED)
    if isinstance(value, float):
        raise Lacking("the bits of an angle or a float", "Keep the bits in a bit register.")
    if not isinstance(value, list):
        raise Mistake("this value has no elements")
    return value
