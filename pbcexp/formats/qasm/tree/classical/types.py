"""The classical types, and the type in which two integers meet, by the rules of C99."""

from dataclasses import dataclass

UNSIZED = 64
"""The bits of a `uint` that has no stated size, and of such an `int` that holds measured bits."""

UNSIZED_ANGLE = 48
"""The bits of an `angle` that has no stated size. Those beyond would hold a double's rounding."""

_PROMOTED = 32  # the bits of C's int, which narrower operands become


@dataclass(frozen=True)
class Type:
    kind: str
    """bit, bool, int, uint, float, angle, duration, qubit or array"""
    width: int | None = None
    element: "Type | None" = None

    def __str__(self) -> str:
        return self.kind if self.width is None else f"{self.kind}[{self.width}]"


BITS = Type("bit")
"""Bits and truth values. A word of this type is as wide as its bits are many."""

INT = Type("int")
"""A whole number that never overflows."""


def rank(integer: Type) -> int:
    return integer.width or (UNSIZED if integer.kind == "uint" else _PROMOTED)


def promoted(operand: Type) -> Type:
    return operand if operand.kind in ("int", "uint") and rank(operand) >= _PROMOTED else INT


def of_literal(value: int) -> Type:
    width = value.bit_length() + 1
    return INT if width <= _PROMOTED else Type("int", max(width, UNSIZED))


def common(left: Type, right: Type) -> Type:
    """The wider type, and of two equally wide ones the unsigned.

    >>> [str(common(Type("uint", n), INT)) for n in (8, 32, 64)]
    ['int', 'uint[32]', 'uint[64]']
    """
    return max(promoted(left), promoted(right), key=lambda each: (rank(each), each.kind == "uint"))
