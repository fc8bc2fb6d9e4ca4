"""Evaluate expressions."""

import logging
import math
from collections.abc import Callable
from typing import Any

from openqasm3 import ast

from pbcexp.base import limits
from pbcexp.circuits.gate_kernels import ONE, ZERO
from pbcexp.formats.qasm import repairs
from pbcexp.formats.qasm.tree.classical import numbers, values, words
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits, Type
from pbcexp.formats.qasm.tree.classical.places import Places
from pbcexp.formats.qasm.tree.classical.values import (
    DURATION,
    as_integer,
    as_number,
    as_word,
    truth,
)
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.qasm.tree.parsing import Source
from pbcexp.formats.refusals import Lacking, Mistake

log = logging.getLogger(__name__)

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
        self._in_angle = self._warned = False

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
                return self.binary(node.op.name, self.value(node.lhs), self.value(node.rhs))
            case ast.UnaryExpression():
                return self._unary(node.op.name, self.value(node.expression))
            case ast.BitstringLiteral():
                return Word(Word.of(node.value).resized(node.width))
            case ast.Cast():
                return values.converted(machine, self.value(node.argument), self.type(node.type))
            case ast.FunctionCall():
                outer, self._in_angle = self._in_angle, False
                result = self._call(node)
                self._in_angle = outer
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
                return len(values.elements(array))
            case ast.ImaginaryLiteral():
                raise Lacking("complex numbers", "Write the real and imaginary parts as floats.")
        raise Lacking(f"this kind of expression ({type(node).__name__})", "Write it another way.")

    def integer(self, node: Any, what: str) -> int:
        outer, self._in_angle = self._in_angle, False
        result = as_integer(self.value(node), what)
        self._in_angle = outer
        return result

    def angle(self, node: Any) -> float:
        outer, self._in_angle = self._in_angle, True
        result = values.as_float(self.value(node), "an angle")
        self._in_angle = outer
        return result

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
        if in_bits := [value for value in (left, right) if isinstance(value, Word)]:
            known = all(word.constant is not None for word in in_bits)
            keeps_width = symbol in ("&", "|", "^", "==", "!=") or (
                symbol in ("<<", ">>") and isinstance(left, Word)
            )
            floats = isinstance(left, float) or isinstance(right, float)
            if (keeps_width or not known) and not floats:
                left, right = as_word(left), as_word(right)
                width = len(left.bits) + len(right.bits)
                self._machine.spend(width * (min(width, 256) if symbol == "*" else 1) // 8)
                return words.operate(self._machine.logic, symbol, left, right)
        left, right = (as_number(side, f"an operand of '{symbol}'") for side in (left, right))
        if symbol == "/" and self._in_angle and right and type(left) is type(right) is int:
            if self.real_division:
                left = values.as_float(left, "an angle")
            elif left % right and not self._warned:
                self._warned = True
                log.warning(
                    "An angle or a power divides two integers, and OpenQASM 3 drops the "
                    "remainder: 1/2 is 0. If you meant a fraction, write 1.0/2."
                )
        return numbers.arithmetic(symbol, left, right)

    def _unary(self, symbol: str, value: Any) -> Any:
        logic = self._machine.logic
        if symbol == "!":
            return Word((logic.negation(truth(self._machine, value)),))
        if symbol == "-":
            if isinstance(value, float):
                return numbers.rounded(-value, getattr(value, "slack", 0))
            return self.binary("-", 0, value)
        if isinstance(value, Word):
            self._machine.spend(len(value.bits) // 8)
            return Word(tuple(map(logic.negation, value.bits)), value.signed)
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
        return items if isinstance(left, list) else type(left)(tuple(items))

    def _built_in(self, node: ast.FunctionCall) -> Any:
        name, arguments = node.name.name, [self.value(argument) for argument in node.arguments]
        match name, arguments:
            case repairs.POW, [left, right]:
                return self.binary("**", left, right)
            case "mod", [left, right]:
                return self.binary("%", left, right)
            case "popcount", [value]:
                total: Any = 0
                for bit in values.elements(as_word(value)):
                    total = self.binary("+", total, Word((bit,)))
                    if isinstance(total, Word):
                        total = Word(total.bits[:20])  # the limit on bits bounds the count
                return total
            case "rotl" | "rotr", [Word(bits=bits) as word, distance] if bits:
                cut = as_integer(distance, "a distance") * (-1 if name == "rotl" else 1) % len(bits)
                return Word(bits[cut:] + bits[:cut], word.signed)
            case _, [value] if name in numbers.FUNCTIONS:
                number = as_number(value, f"an argument of {name}")
                return numbers.on_floats(lambda x: float(numbers.FUNCTIONS[name](x)), number)
        if name in (*numbers.FUNCTIONS, "mod", "popcount", "rotl", "rotr"):
            raise Mistake(f"'{name}' has the wrong arguments")
        raise Mistake(f"the function '{name}' is not defined before this point")
