"""Evaluate expressions."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

from openqasm3 import ast

from pbcexp.base import limits
from pbcexp.circuits.gate_kernels import ONE, ZERO
from pbcexp.formats.qasm import repairs
from pbcexp.formats.qasm.tree.classical import angles, integers, numbers, values
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits
from pbcexp.formats.qasm.tree.classical.places import Places
from pbcexp.formats.qasm.tree.classical.types import BITS, INT, Type
from pbcexp.formats.qasm.tree.classical.values import (
    DURATION,
    as_integer,
    as_number,
    as_word,
    is_angle,
    truth,
)
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.qasm.tree.parsing import Source
from pbcexp.formats.refusals import Lacking, Mistake

_KINDS = {ast.BitType: "bit", ast.IntType: "int", ast.UintType: "uint", ast.BoolType: "bool"}
_KINDS |= {ast.FloatType: "float", ast.AngleType: "angle"}
_KINDS |= {ast.DurationType: "duration", ast.StretchType: "duration"}


class Evaluator(Places):
    """`call` runs one of the program's own functions, or returns NotImplemented."""

    def __init__(
        self, machine: Machine, source: Source, call: Callable[[ast.FunctionCall], Any]
    ) -> None:
        super().__init__(machine)
        self.real_division = False
        """Whether 1/2 in an angle is 0.5, as in OpenQASM 2 and Braket. In OpenQASM 3 it is 0."""
        self._source, self._call = source, call
        self._purpose = ""  # "angle" or "integer" within such an operand

    def value(self, node: Any) -> Any:
        machine = self._machine
        match node:
            case ast.IntegerLiteral() | ast.BooleanLiteral():
                return node.value
            case ast.Identifier():
                return self._named(node.name)
            case ast.IndexedIdentifier():
                return self._indexed(node.name, node.indices)
            case ast.IndexExpression():
                return self._indexed(node.collection, [node.index])
            case ast.FloatLiteral():
                return numbers.rounded(node.value, self._source.slack(node))
            case ast.BinaryExpression():
                if node.op.name in ("&&", "||"):
                    return self._logical(node)
                left, right = self.value(node.lhs), self.value(node.rhs)
                if node.op.name in ("==", "!="):
                    left = self.compared(node.lhs, left, right)
                    right = self.compared(node.rhs, right, left)
                return self.binary(node.op.name, left, right)
            case ast.UnaryExpression():
                return self._unary(node.op.name, self.value(node.expression))
            case ast.BitstringLiteral():
                return Word(Word.of(node.value).resized(node.width))
            case ast.Cast():
                return values.cast(machine, self.value(node.argument), self.type(node.type))
            case ast.FunctionCall():
                outer, self._purpose = self._purpose, ""
                result = self._call(node)
                self._purpose = outer
                return self._built_in(node) if result is NotImplemented else result
            case ast.QuantumMeasurement():
                return Word(tuple(map(machine.measure, self.qubits(node.qubit).wires)))
            case ast.DurationLiteral() | ast.DurationOf():
                return DURATION
            case ast.ArrayLiteral() | ast.DiscreteSet():
                return [self.value(item) for item in node.values]
            case ast.Concatenation():
                return self._joined(self.value(node.lhs), self.value(node.rhs))
            case ast.SizeOf():
                array = self.value(node.target)
                for _ in range(min(self.integer(node.index, "an axis") if node.index else 0, 9)):
                    array = array[0] if isinstance(array, list) and array else None
                if isinstance(array, int):
                    raise Mistake("sizeof needs an array or a register")
                return len(values.elements(array))
            case ast.ImaginaryLiteral():
                raise Lacking("complex numbers", "Write the real and imaginary parts as floats.")
        raise Lacking(f"this kind of expression ({type(node).__name__})", "Write it another way.")

    def value_for(self, purpose: str, node: Any) -> Any:
        """The value of an expression that is to be an "angle" or an "integer"."""
        outer, self._purpose = self._purpose, purpose
        result = self.value(node)
        self._purpose = outer
        return result

    def integer(self, node: Any, what: str) -> int:
        return as_integer(self.value_for("integer", node), what)

    def angle(self, node: Any) -> float:
        return values.as_float(self.value_for("angle", node), "an angle")

    def compared(self, node: Any, value: Any, other: Any) -> Any:
        """`value`, of `node`, as it is to be tested for equality with `other`."""
        # The specification's own programs test int[2](syndrome) == 3, and mean the bits 11.
        if isinstance(node, ast.Cast) and isinstance(value, Word) and isinstance(other, int):
            width = value.type.width
            if width and value.signed and value.constant is None and other >> width - 1 == 1:
                self._machine.notice(
                    f"An int[{width}] is never {other}, so its measured bits are compared with "
                    f"that number as a uint[{width}]. Write uint to say so."
                )
                return Word(value.bits)
        return value

    def qubits(self, node: Any) -> Qubits:
        return values.as_qubits(self.value(node))

    def size(self, node: Any) -> int:
        if (size := self.integer(node, "a size")) < 0:
            raise Mistake("a size is negative")
        return size

    def type(self, node: Any) -> Type:
        if isinstance(node, ast.ArrayType | ast.ArrayReferenceType):
            kind, stated = self.type(node.base_type), node.dimensions
            if isinstance(stated, list):
                sizes: list[int | None] = [self.size(size) for size in stated]
            else:  # only the number of axes
                sizes = [None] * min(self.size(stated), 9)
            limits.BITS.check(math.prod(size or 1 for size in [kind.width, *sizes]))
            for size in reversed(sizes):
                kind = Type("array", size, kind)
            return kind
        if type(node) not in _KINDS:
            raise Lacking("complex numbers", "Write the real and imaginary parts as floats.")
        width = self.size(node.size) if getattr(node, "size", None) else None
        limits.BITS.check(width or 0)
        return Type(_KINDS[type(node)], width)

    def binary(self, symbol: str, left: Any, right: Any) -> Any:
        if left is DURATION or right is DURATION:
            if symbol not in ("+", "-", "*", "/") or (symbol == "/" and right is DURATION):
                raise Lacking("numbers that come from durations", "Write the number itself.")
            return DURATION
        machine = self._machine
        if is_angle(left) or is_angle(right):
            return angles.operate(machine, symbol, left, right)
        if isinstance(left, int | Word) and isinstance(right, int | Word):
            if symbol == "/" and self._purpose == "angle" and self._divides_really(left, right):
                left = values.as_float(left, "an angle")
            elif isinstance(left, Word) or isinstance(right, Word):
                return integers.operate(
                    machine, symbol, left, right, in_operand=bool(self._purpose)
                )
        left, right = (as_number(side, f"an operand of '{symbol}'") for side in (left, right))
        return numbers.arithmetic(symbol, left, right)

    def _divides_really(self, left: int | Word, right: int | Word) -> bool:
        """Whether this quotient of integers, in an angle, keeps its fraction."""
        top, bottom = as_word(left).constant, as_word(right).constant
        if top is None or not bottom or not top % bottom:
            return False
        if not self.real_division:
            self._machine.notice(
                "An angle or a power divides two integers, and OpenQASM 3 drops the "
                "remainder: 1/2 is 0. If you meant a fraction, write 1.0/2."
            )
        elif self._machine.version == 3:
            self._machine.notice(
                "An angle or a power divides two integers. The file includes no standard gates, "
                "so it is read as Amazon Braket reads it: 1/2 is 0.5, and not 0."
            )
        return self.real_division

    def _unary(self, symbol: str, value: Any) -> Any:
        if symbol == "!":
            return Word((self._machine.logic.negation(truth(self._machine, value)),))
        if symbol == "-":
            if isinstance(value, float):
                return numbers.rounded(-value, getattr(value, "slack", 0))
            return self.binary("-", 0, value)
        if isinstance(value, Word):
            return integers.complement(self._machine, value)
        return not value if isinstance(value, bool) else ~as_integer(value, "the operand of '~'")

    def _logical(self, node: ast.BinaryExpression) -> Word:
        """The right side runs only where the left leaves the result open."""
        machine, logic, is_and = self._machine, self._machine.logic, node.op.name == "&&"
        left, outer = machine.kept(truth(machine, self.value(node.lhs))), machine.guard
        if left == (ZERO if is_and else ONE):
            return Word((left,))
        machine.guard = logic.both(outer, left if is_and else logic.negation(left))
        right = truth(machine, self.value(node.rhs))
        machine.guard = outer
        return Word(((logic.both if is_and else logic.either)(left, right),))

    def _joined(self, left: Any, right: Any) -> Any:
        if type(left) is not type(right) or not isinstance(left, Qubits | Word | list):
            raise Mistake("'++' needs two registers of one kind")
        items = [*values.elements(left), *values.elements(right)]
        limits.BITS.check(len(items))
        if isinstance(left, Qubits) and len(set(items)) < len(items):
            raise Mistake("'++' joins a register with a part of itself")
        if isinstance(left, Word) and not left.type == right.type == BITS:
            raise Mistake("'++' needs two registers of one kind")
        return items if isinstance(left, list) else type(left)(tuple(items))

    def _built_in(self, node: ast.FunctionCall) -> Any:
        name, arguments = node.name.name, [self.value(argument) for argument in node.arguments]
        match name, arguments:
            case repairs.POW, [left, right]:
                return self.binary("**", left, right)
            case repairs.JOIN, [_, _, *_]:
                return reduce(self._joined, arguments)
            case "mod", [left, right]:
                return self.binary("%", left, right)
            case "popcount", [value]:
                total: Any = 0
                word = as_word(value)
                if word.type == INT and word.sign != ZERO:
                    raise Mistake("popcount needs bits, or an integer of a stated size")
                for bit in word.bits if word.type == INT else values.elements(word):
                    total = self.binary("+", total, Word((bit,)))
                    if isinstance(total, Word):
                        total = replace(total, bits=total.bits[:20])  # enough for limits.BITS
                return total
            case "rotl" | "rotr", [Word() as word, distance] if word.bits and (
                word.type == BITS or word.type.width
            ):
                bits = tuple(values.elements(word))
                cut = as_integer(distance, "a distance") * (-1 if name == "rotl" else 1) % len(bits)
                return Word(bits[cut:] + bits[:cut], word.type.kind == "int", word.type)
            case _, [value] if name in numbers.FUNCTIONS:
                number = as_number(value, f"an argument of {name}")
                return numbers.on_floats(lambda x: float(numbers.FUNCTIONS[name](x)), number)
        if name in (*numbers.FUNCTIONS, "mod", "popcount", "rotl", "rotr"):
            raise Mistake(f"'{name}' has the wrong arguments")
        raise Mistake(f"the function '{name}' is not defined before this point")
