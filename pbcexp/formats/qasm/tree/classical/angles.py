"""Operators on the type `angle`: a whole number of steps of 2 pi / 2^n, which wraps around."""

import math
from dataclasses import replace
from typing import Any

from pbcexp.formats.qasm.tree.classical import integers, numbers, values
from pbcexp.formats.qasm.tree.classical.machine import Machine
from pbcexp.formats.qasm.tree.classical.types import Type
from pbcexp.formats.qasm.tree.classical.values import as_number, as_word, is_angle
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.refusals import Mistake

_SAME_ANGLE = 1e-9  # radians


def operate(machine: Machine, symbol: str, left: Any, right: Any) -> Any:
    """At least one operand is an angle."""
    angle = max(filter(is_angle, (left, right)), key=lambda word: len(word.bits))
    other = right if angle is left else left
    is_factor = not is_angle(other) and isinstance(other, int | Word)
    if symbol in integers.SHIFTS:
        if not is_factor or angle is not left:
            raise Mistake(f"'{symbol}' needs an integer on its right")
        return integers.operate(machine, symbol, left, right)
    if symbol == "*" and is_factor:
        factor = Word(as_word(other).resized(len(angle.bits)))
        return _on_steps(machine, symbol, angle, factor, angle)
    if symbol == "/" and is_factor and angle is left and (as_word(other).constant or 0) >= 0:
        return _on_steps(machine, symbol, angle, as_word(other), angle)
    if (
        symbol in (*numbers.COMPARISONS, *integers.BITWISE)
        or (symbol == "/" and is_angle(other))
        or (symbol in ("+", "-") and _is_a_step(machine, other, angle.type))
    ):
        if symbol in integers.BITWISE and not isinstance(other, Word):
            raise Mistake(f"'{symbol}' needs two angles, or an angle and bits")
        a, b = (values.converted(machine, side, angle.type) for side in (left, right))
        like = replace(angle, type=Type("uint", angle.type.width)) if symbol == "/" else angle
        return _on_steps(machine, symbol, a, b, like)
    machine.notice(
        f"OpenQASM 3 does not define this use of '{symbol}' on an angle, so the angle is read as "
        "a float from 0 to below 2*pi. To say so, write float(...) around it."
    )
    operands = (as_number(side, f"an operand of '{symbol}'") for side in (left, right))
    return numbers.arithmetic(symbol, *operands)


def _is_a_step(machine: Machine, value: Any, kind: Type) -> bool:
    """Whether an angle of this type holds `value` without rounding it."""
    if isinstance(value, Word):
        return is_angle(value)
    held = as_number(values.converted(machine, value, kind), "an angle")
    return abs(math.remainder(held - value, math.tau)) < _SAME_ANGLE


def _on_steps(machine: Machine, symbol: str, left: Word, right: Word, like: Word) -> Word:
    if None in (left.constant, right.constant):
        result = integers.combined(machine, symbol, left, right)
    else:
        result = Word.of(numbers.arithmetic(symbol, left.constant, right.constant))
    if symbol in numbers.COMPARISONS:
        return Word(result.bits)
    return replace(like, bits=result.resized(len(like.bits)))
