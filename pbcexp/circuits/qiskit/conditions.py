"""Qiskit's classical conditions as XOR and AND on bits."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.circuit import GateList
from pbcexp.circuits.gate_kernels import AND, ONE, XOR, ZERO

Word = list[int]
"""An unsigned integer as bit numbers or the constants ZERO and ONE, least significant first."""

Bits = Mapping[Clbit, int]


class Logic:
    """Writes Boolean operations into a gate list, and folds constants away."""

    def __init__(self, gates: GateList) -> None:
        self.gates = gates
        self.written: set[int] = set()
        """The bits that a measurement may have set so far. The others are still 0."""

    def xor(self, left: int, right: int) -> int:
        if left == right:
            return ZERO
        if ZERO in (left, right):
            return right if left == ZERO else left
        return self.gates.compute(XOR, left, right)

    def both(self, left: int, right: int) -> int:
        if ZERO in (left, right):
            return ZERO
        if ONE in (left, right):
            return right if left == ONE else left
        return self.gates.compute(AND, left, right)

    def negation(self, bit: int) -> int:
        return self.xor(bit, ONE)

    def either(self, left: int, right: int) -> int:
        return self.negation(self.both(self.negation(left), self.negation(right)))

    def equal(self, left: Word, right: Word) -> int:
        result = ONE
        for a, b in zip_longest(left, right, fillvalue=ZERO):
            result = self.both(result, self.xor(a, self.negation(b)))
        return result

    def less(self, left: Word, right: Word) -> int:
        result = ZERO
        for a, b in zip_longest(left, right, fillvalue=ZERO):
            # Where the two differ, b decides.
            result = self.xor(result, self.both(self.xor(a, b), self.xor(b, result)))
        return result

    def condition(self, condition: Any, bits: Bits) -> int:
        if isinstance(condition, tuple):
            return self.equal(self.word(condition[0], bits), self.word(condition[1], bits))
        return self.word(condition, bits)[0]

    def word(self, node: Any, bits: Bits) -> Word:
        """The value of a bit, a register, an integer or an expression."""
        match node:
            case int():
                return [ONE if node >> i & 1 else ZERO for i in range(node.bit_length() or 1)]
            case Clbit():
                require(node in bits, "A condition reads a bit that its block lacks. Pass it in.")
                return [bits[node] if bits[node] in self.written else ZERO]
            case ClassicalRegister():
                return [self.word(bit, bits)[0] for bit in node]
            case expr.Var() if not node.standalone:
                return self.word(node.var, bits)
            case expr.Value() if isinstance(node.value, int):
                return _resized(self.word(node.value, bits), node)
            case expr.Cast() if node.type == types.Bool():
                return [self.negation(self.equal(self.word(node.operand, bits), []))]
            case expr.Cast() if node.type.kind is types.Uint:
                return _resized(self.word(node.operand, bits), node)
            case expr.Index() if isinstance(node.index, expr.Value):
                word, at = self.word(node.target, bits), node.index.value
                require(at < len(word), f"A condition reads bit {at} of {len(word)}. Correct it.")
                return [word[at]]
            case expr.Unary() if node.op.name in ("BIT_NOT", "LOGIC_NOT"):
                return [self.negation(bit) for bit in self.word(node.operand, bits)]
            case expr.Binary():
                return self._binary(node, self.word(node.left, bits), self.word(node.right, bits))
        raise _unsupported(getattr(node, "name", type(node).__name__))

    def _binary(self, node: Any, left: Word, right: Word) -> Word:
        name = node.op.name
        bitwise = {"AND": self.both, "OR": self.either, "XOR": self.xor}
        if operation := bitwise.get(name.partition("_")[2]):
            return [operation(a, b) for a, b in zip(left, right, strict=True)]
        if name in ("EQUAL", "NOT_EQUAL"):
            holds = self.equal(left, right)
        elif name in ("LESS", "GREATER_EQUAL"):
            holds = self.less(left, right)
        elif name in ("GREATER", "LESS_EQUAL"):
            holds = self.less(right, left)
        else:
            raise _unsupported(name.lower())
        return [self.negation(holds) if name.endswith("_EQUAL") else holds]


def _resized(word: Word, node: Any) -> Word:
    width = getattr(node.type, "width", 1)
    return (word + [ZERO] * width)[:width]


def _unsupported(name: str) -> PbcError:
    return PbcError(
        f"A condition uses '{name}', which is not supported. Write it with bits, registers, "
        "constants, comparisons and Boolean operators."
    )
