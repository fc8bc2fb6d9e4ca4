"""Operators on integers and bits of stated types, whether they are known or measured."""

from dataclasses import replace

from pbcexp.circuits.gate_kernels import ZERO
from pbcexp.formats.qasm.tree.classical import numbers, types, words
from pbcexp.formats.qasm.tree.classical.machine import Machine
from pbcexp.formats.qasm.tree.classical.types import BITS, INT, Type
from pbcexp.formats.qasm.tree.classical.values import as_word
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.refusals import Lacking, Mistake

Integer = int | Word

BITWISE = "&", "|", "^"
SHIFTS = "<<", ">>"


def operate(
    machine: Machine, symbol: str, left: Integer, right: Integer, *, in_operand: bool = False
) -> Integer:
    """`in_operand` says that the result goes into an index, a bound or a gate's angle."""
    if symbol in SHIFTS:
        return _shifted(machine, symbol, left, as_word(right))
    kind = (
        types.promoted(_type(left)) if symbol == "**" else types.common(*map(_type, (left, right)))
    )
    a, b = as_word(left), as_word(right)
    if kind == Type("uint") and in_operand and None not in (a.constant, b.constant):
        exact = numbers.arithmetic(symbol, a.constant, b.constant)
        if exact < 0:
            machine.notice(
                "A uint of no stated size goes below 0 in an index, a bound or an angle. A machine "
                "would wrap it around, and pbcexp keeps the negative number. Declare it as an int."
            )
            return exact
    if kind.kind == "uint":
        a, b = _wrapped(machine, a, kind), b if symbol == "**" else _wrapped(machine, b, kind)
    if None in (a.constant, b.constant):
        result = combined(machine, symbol, a, b)
    elif isinstance(known := numbers.arithmetic(symbol, a.constant, b.constant), float):
        return known  # type: ignore[return-value]  # a negative power
    elif symbol in numbers.COMPARISONS or (kind == INT and symbol not in BITWISE):
        return known
    else:
        result = Word.of(known)
    if symbol in numbers.COMPARISONS:
        return result
    if kind.kind == "uint":
        return _wrapped(machine, result, kind)
    if symbol in BITWISE and (fixed := _holding(a, b) or _holding(b, a)):
        return replace(fixed, bits=result.resized(len(fixed.bits)))
    return replace(result, type=kind)


def combined(machine: Machine, symbol: str, left: Word, right: Word) -> Word:
    """The exact result, in as many bits as it takes."""
    width = len(left.bits) + len(right.bits)
    machine.spend(width * (min(width, 256) if symbol == "*" else 1) // 8)
    return words.operate(machine.logic, symbol, left, right)


def complement(machine: Machine, word: Word) -> Word:
    machine.spend(len(word.bits) // 8)
    if word.type.kind == "int" and not word.signed:  # the zeros above its bits turn too
        word = Word((*word.bits, ZERO), True, word.type)
    return replace(word, bits=tuple(map(machine.logic.negation, word.bits)))


def _type(value: Integer) -> Type:
    return value.type if isinstance(value, Word) else types.of_literal(value)


def _wrapped(machine: Machine, word: Word, kind: Type) -> Word:
    result = Word(word.resized(types.rank(kind)), False, kind)
    if word.constant is not None and word.constant < 0:
        machine.notice(
            f"A negative number wraps around, since OpenQASM 3 computes with a {kind} as C does: "
            "0 - 1 is the largest number. If you meant a negative number, cast to int first."
        )
    return result


def _holding(word: Word, other: Word) -> Word | None:
    """`word`, if it has a fixed size in which `other` fits, as the 3 does in `~(c & 3)`."""
    fixed = word.type == BITS or (word.type.kind == "uint" and word.type.width)
    return word if fixed and not other.signed and len(other.bits) <= len(word.bits) else None


def _shifted(machine: Machine, symbol: str, left: Integer, distance: Word) -> Integer:
    """Bits fall off the end of a type that has a size."""
    if (amount := distance.constant) is None:
        raise Lacking("a shift by a measured amount", "Write each case in its own if block.")
    if not isinstance(left, Word):
        return int(numbers.arithmetic(symbol, left, amount))
    if amount < 0:
        raise Mistake("a shift is negative")
    size = left.type.width or len(left.bits)
    if symbol == "<<" and left.type == INT:
        size += amount
        numbers.INTEGER_BITS.check(size)
    machine.spend(size // 8)
    amount = min(amount, size)
    if symbol == "<<":
        bits = ((ZERO,) * amount + left.resized(size))[:size]
    else:
        bits = left.resized(size + amount)[amount:]
    return Word(bits, left.signed or bool(left.type.kind == "int" and left.type.width), left.type)
