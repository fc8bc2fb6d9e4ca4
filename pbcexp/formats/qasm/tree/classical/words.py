"""Integers whose bits may come from measurements, as XOR and AND on bits."""

from dataclasses import dataclass
from functools import cached_property

from pbcexp.circuits.gate_kernels import ONE, ZERO
from pbcexp.circuits.qiskit.conditions import Logic
from pbcexp.formats.qasm.tree.classical.types import BITS, INT, Type
from pbcexp.formats.refusals import Lacking

_MOST_FACTOR_BITS = 256


@dataclass(frozen=True)
class Word:
    """Bit numbers or the constants ZERO and ONE, least significant first, in two's complement."""

    bits: tuple[int, ...]
    signed: bool = False
    """Whether the last bit is a sign."""
    type: Type = BITS

    @classmethod
    def of(cls, value: int) -> "Word":
        width = max(1, value.bit_length() + (value < 0))
        digits = f"{value % (1 << width):0{width}b}"[::-1]
        return cls(tuple(ONE if digit == "1" else ZERO for digit in digits), value < 0, INT)

    @cached_property
    def constant(self) -> int | None:
        """The value, unless it depends on a measurement."""
        if max(self.bits, default=ZERO) >= 0:
            return None
        value = int("0" + "".join("1" if bit == ONE else "0" for bit in reversed(self.bits)), 2)
        return value - (1 << len(self.bits)) if self.sign == ONE else value

    @property
    def sign(self) -> int:
        return self.bits[-1] if self.signed else ZERO

    def resized(self, width: int) -> tuple[int, ...]:
        return self.bits[:width] + (self.sign,) * (width - len(self.bits))


def is_nonzero(logic: Logic, word: Word) -> int:
    return word.bits[0] if len(word.bits) == 1 else logic.negation(logic.equal([*word.bits], []))


def selected(logic: Logic, test: int, new: Word, old: Word) -> Word:
    """`new` where `test` is 1, and `old` elsewhere."""
    pairs = zip(*_aligned(new, old), strict=True)
    bits = tuple(logic.xor(b, logic.both(test, logic.xor(a, b))) for a, b in pairs)
    return Word(bits, new.signed or old.signed, new.type)


def operate(logic: Logic, symbol: str, left: Word, right: Word) -> Word:
    """The exact result, which has no type yet."""
    signed = left.signed or right.signed
    if bitwise := {"&": logic.both, "|": logic.either, "^": logic.xor}.get(symbol):
        return Word(tuple(map(bitwise, *_aligned(left, right))), signed)
    if symbol in ("==", "!=", "<", ">", "<=", ">="):
        return Word((_compared(logic, symbol, left, right),))
    if symbol in ("+", "-"):
        signed |= symbol == "-"
        width = max(len(word.bits) + (signed and not word.signed) for word in (left, right)) + 1
        a, b = left.resized(width), right.resized(width)
        if symbol == "-":
            return Word(summed(logic, a, tuple(map(logic.negation, b)), ONE), signed)
        return Word(summed(logic, a, b, ZERO), signed)
    width = len(left.bits) + len(right.bits)
    if symbol == "*" and width <= _MOST_FACTOR_BITS:
        total, factor = (ZERO,) * width, left.resized(width)
        for shift, bit in enumerate(right.resized(width)):
            row = (ZERO,) * shift + tuple(logic.both(bit, b) for b in factor[: width - shift])
            total = summed(logic, total, row, ZERO)
        return Word(total, signed)
    amount = -1 if right.constant is None else right.constant
    if symbol in ("/", "%") and amount > 0 and amount.bit_count() == 1 and left.sign == ZERO:
        cut = amount.bit_length() - 1
        return Word((left.bits[cut:] if symbol == "/" else left.bits[:cut]) or (ZERO,))
    raise Lacking(
        f"this use of '{symbol}' on measured values",
        "Write it with comparisons, Boolean operators, +, -, * and shifts by constants.",
    )


def _aligned(left: Word, right: Word) -> tuple[tuple[int, ...], tuple[int, ...]]:
    signed = left.signed or right.signed
    width = max(len(word.bits) + (signed and not word.signed) for word in (left, right))
    return left.resized(width), right.resized(width)


def _compared(logic: Logic, symbol: str, left: Word, right: Word) -> int:
    if symbol in ("==", "!="):
        if left.constant is not None and (right.constant is None or right.signed):
            left, right = right, left
        if (
            symbol == "!="
            and len(left.bits) == 1
            and right.bits in ((ZERO,), (ONE,))
            and not (left.signed or right.signed)
        ):
            return logic.xor(left.bits[0], right.bits[0])
        holds = logic.equal(*map(list, _aligned(left, right)))
    else:
        a, b = map(list, _aligned(left, right))
        if left.signed or right.signed:  # a set sign bit makes a number smaller
            a[-1], b[-1] = b[-1], a[-1]
        holds = logic.less(a, b) if symbol in ("<", ">=") else logic.less(b, a)
    return logic.negation(holds) if symbol in ("!=", ">=", "<=") else holds


def summed(
    logic: Logic, left: tuple[int, ...], right: tuple[int, ...], carry: int
) -> tuple[int, ...]:
    bits = []
    for a, b in zip(left, right, strict=True):
        differ = logic.xor(a, b)
        bits.append(logic.xor(differ, carry))
        carry = logic.xor(logic.both(a, b), logic.both(differ, carry))
    return tuple(bits)
