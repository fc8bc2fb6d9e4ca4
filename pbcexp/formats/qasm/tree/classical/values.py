"""What an expression may come to, and conversions between those kinds.

A value is a Python bool, int or float, a `Word`, `Qubits`, a list for an array, or `DURATION`.
"""

import math
import struct
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from pbcexp.circuits.gate_kernels import ONE, ZERO
from pbcexp.formats.qasm.tree.classical import words
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits
from pbcexp.formats.qasm.tree.classical.numbers import rounded
from pbcexp.formats.qasm.tree.classical.types import BITS, INT, UNSIZED, UNSIZED_ANGLE, Type
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.refusals import Lacking, Mistake

DURATION = object()
"""Any length of time. Times change nothing in a circuit without noise."""

_SHORT_FLOATS: dict[int | None, str] = {16: "e", 32: "f"}  # their letters in `struct`


def is_angle(value: Any) -> bool:
    return isinstance(value, Word) and value.type.kind == "angle"


def as_number(value: Any, what: str) -> int | float:
    """A value that must be known before the circuit runs. An angle comes in radians."""
    if isinstance(value, Word):
        if value.constant is None:
            raise Lacking(
                f"{what} that depends on a measurement", "Write each case in its own if block."
            )
        if is_angle(value):
            return math.tau * (value.constant / (1 << len(value.bits)))
        return value.constant
    if not isinstance(value, int | float):
        raise Mistake(f"{what} must be a number")
    return value


def as_integer(value: Any, what: str) -> int:
    number = as_number(value, what)
    if number % 1 or is_angle(value):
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
    if to.kind == "float":
        return _as_short_float(as_float(value, "a float"), to.width)
    if to.kind == "angle":
        return _as_angle(machine, value, to)
    if to.kind == "bool":
        return Word((machine.kept(truth(machine, value)),))
    width = 1 if to.kind == "bit" and to.width is None else to.width
    if to.kind == "bit":
        word = as_bits(value, width or 0, may_cut=machine.version == 2)
    elif is_angle(value):
        raise Mistake(f"an angle cannot become {to}", "Cast it to bits first, or to a float.")
    else:
        word = as_word(math.trunc(value) if isinstance(value, float) else value)
    if to == INT and word.constant is not None:
        return word.constant
    width = UNSIZED if width is None else width
    machine.spend(width // 64)
    bits = tuple(map(machine.kept, word.resized(width)))
    return Word(bits, to.kind == "int" and width > 0, BITS if to.kind == "bit" else to)


def cast(machine: Machine, value: Any, to: Type) -> Any:
    """As `converted`, less the casts that the specification forbids and that have two readings."""
    kind = value.type if isinstance(value, Word) else INT if isinstance(value, int) else None
    if to.kind == "angle" and kind == INT and value != 0:
        raise _integer_as_angle(kind)
    if isinstance(value, Word) and to.kind in ("bit", "int", "uint"):
        width = len(value.bits) if kind == BITS else value.type.width
        most = to.width or (1 if to.kind == "bit" else UNSIZED)
        if "bit" in (value.type.kind, to.kind) and (width or 0) > most and to != INT:
            raise Mistake(f"{width} bits are cast to {to}", "Take a slice of them first.")
    return converted(machine, value, to)


def as_bits(value: Any, width: int, *, may_cut: bool) -> Word:
    """`value` in a register of bits. OpenQASM 2's dialects cut a wider register to fit."""
    if isinstance(value, float) and value % 1:
        raise Mistake("a float cannot become bits", "Cast it to an integer or an angle first.")
    word = as_word(value)
    if is_angle(word) and word.type.width != width:
        raise Mistake(f"{word.type} cannot become {width} bits", "Give both the same size.")
    if word.type == BITS and len(word.bits) > width and not may_cut:
        raise Mistake(f"{len(word.bits)} bits are given for {width}")
    return Word(word.resized(width))


def _as_short_float(number: float, width: int | None) -> float:
    """What the rounding takes away becomes slack, so that pi/4 in 32 bits is still a T gate."""
    if (letter := _SHORT_FLOATS.get(width)) is None:
        return number
    try:
        (short,) = struct.unpack("<" + letter, struct.pack("<" + letter, number))
    except OverflowError:
        raise Mistake(f"a number is too large for a float[{width}]") from None
    return rounded(short, getattr(number, "slack", 0) + 2 * abs(short - number))


def _as_angle(machine: Machine, value: Any, to: Type) -> Word:
    width = UNSIZED_ANGLE if to.width is None else to.width
    machine.spend(width // 64)
    if is_angle(value):
        bits = _rescaled(machine, value.bits, width)
    elif isinstance(value, Word):
        if value.type != BITS:
            raise _integer_as_angle(value.type)
        if len(value.bits) != to.width:
            raise Mistake(f"{len(value.bits)} bits cannot become {to}", "Give both the same size.")
        bits = value.bits
    else:
        radians = as_float(value, "an angle")
        if width >= UNSIZED_ANGLE:
            radians = machine.gates.rule.printed(radians, getattr(radians, "slack", 0.0))
        turns = Fraction(math.fmod(radians, math.tau) / math.tau)
        bits = Word.of(round(turns * 2**width)).resized(width)
    return Word(tuple(map(machine.kept, bits)), False, to)


def _rescaled(machine: Machine, bits: tuple[int, ...], width: int) -> tuple[int, ...]:
    """The nearest angle of another width. A tie goes to the even one."""
    if (n_lost := len(bits) - width) <= 0:
        return (ZERO,) * -n_lost + bits
    logic, left = machine.logic, bits[n_lost:]
    odd_or_above = words.is_nonzero(logic, Word((*bits[: n_lost - 1], *left[:1])))
    return words.summed(logic, left, (ZERO,) * width, logic.both(bits[n_lost - 1], odd_or_above))


def _integer_as_angle(kind: Type) -> Mistake:
    return Mistake(
        f"{kind} cannot become an angle",
        "Cast it to a float if it counts radians, or to bits if it counts steps.",
    )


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
        new, old = (Word(as_word(value).resized(UNSIZED), True, INT) for value in (new, old))
    return words.selected(machine.logic, test, new, old)


def elements(value: Any) -> Sequence[Any]:
    if isinstance(value, Qubits):
        return value.wires
    if isinstance(value, int | Word):
        word = as_word(value)
        if word.type == Type("angle"):
            raise Mistake("an angle of no stated size has no bits", "Give it a size: angle[32].")
        return word.resized(word.type.width or UNSIZED) if word.type.kind == "int" else word.bits
    if isinstance(value, float):
        raise Mistake("a float has no bits", "Cast it to an angle or an integer first.")
    if not isinstance(value, list):
        raise Mistake("this value has no elements")
    return value
