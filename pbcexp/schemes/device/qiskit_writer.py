"""Write placed blocks into a Qiskit circuit."""

import math
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr

from pbcexp.base.gf2 import mask_of, ones
from pbcexp.compilers.program import Parity
from pbcexp.schemes import count_kernels as op
from pbcexp.schemes.device.layout import Placed

_Z, _SDG, _CZ = -1, -2, -3
_NAMES = {op.H: "h", op.S: "s", _Z: "z", _SDG: "sdg", op.RESET: "reset"}
_AFTER_ONE_MORE_S = {op.S: _Z, _Z: _SDG}


class Writer:
    """Conditions are parities over the circuit's bits: bit 0 of the mask is the constant 1.

    With `portable`, a parity becomes a chain of one-bit conditions, the only form that Qiskit's
    OpenQASM 3 loader reads back. Without it, it is one XOR expression. With `tidy`,
    the gates are those that a person would write. Without it, they are those that are counted.
    """

    def __init__(self, circuit: QuantumCircuit, *, portable: bool, tidy: bool = False) -> None:
        self.circuit, self._portable, self._tidy = circuit, portable, tidy

    def write(self, placed: Placed, *, first_bit: int, condition: Parity = 0) -> None:
        circuit, wires = self.circuit, placed.wires
        for wire in placed.resets:
            circuit.reset(wire)
        for wire in placed.prepared:
            circuit.h(wire)
            if placed.turns == 1:
                circuit.t(wire)
            elif placed.turns:
                circuit.rz(placed.turns * math.pi / 4, wire)
        ops = placed.block.ops.tolist()
        for code, qubit, other in _tidied(ops) if self._tidy else ops:
            wire = wires[qubit]
            if code in (op.CX, _CZ):
                (circuit.cx if code == op.CX else circuit.cz)(wire, wires[other])
            elif code == op.RZ:
                circuit.rz(placed.block.turns * math.pi / 4, wire)
            elif code == op.MEASURE:
                circuit.measure(wire, first_bit + other)
            elif code == op.FEED_FORWARD:
                self._if(mask_of(placed.block.conditions[other]) << first_bit + 1, ["x"], wire)
            elif code == op.X_IF:
                self._if(condition, ["x"], wire)
            elif code == op.SDG_IF and self._portable and (condition >> 1).bit_count() > 1:
                # Only a gate that undoes itself can be chained. X S† does, and so does X.
                self._if(condition, ["sdg", "x"], wire)
                self._if(condition, ["x"], wire)
            elif code == op.SDG_IF:
                self._if(condition, ["sdg"], wire)
            else:
                getattr(circuit, _NAMES[code])(wire)

    def _if(self, parity: Parity, gates: list[str], wire: int) -> None:
        if parity < 2:
            self._apply(gates * parity, wire)
            return
        for test in tests_of(parity, self.circuit.clbits, portable=self._portable):
            with self.circuit.if_test(test):
                self._apply(gates, wire)

    def _apply(self, gates: list[str], wire: int) -> None:
        for gate in gates:
            getattr(self.circuit, gate)(wire)


def tests_of(parity: Parity, clbits: list[Any], *, portable: bool) -> list[Any]:
    """Conditions of which an odd number hold if the parity is 1, and an even number if it is 0."""
    bits, flip = [clbits[index] for index in ones(parity >> 1)], parity & 1
    if len(bits) > 1 and not portable:
        return [expr.logic_not(_xor(bits)) if flip else _xor(bits)]
    return [(bits[0], not flip), *((bit, True) for bit in bits[1:])]


def _xor(bits: list[Any]) -> Any:
    """A balanced tree, since Qiskit walks an expression by recursion."""
    half = len(bits) // 2
    return expr.bit_xor(_xor(bits[:half]), _xor(bits[half:])) if half else bits[0]


def _tidied(ops: list[list[int]]) -> list[list[int]]:
    """Write S S as Z, S S S as S†, and CX between two H on its target as CZ."""
    tidy: list[list[int]] = [[op.RESET, -1, 0]] * 2  # so that there are always two to look back on
    for code, qubit, other in ops:
        last, first, second = tidy[-1]
        if code == op.S and first == qubit and last in _AFTER_ONE_MORE_S:
            tidy[-1] = [_AFTER_ONE_MORE_S[last], qubit, 0]
        elif (code, last, second) == (op.H, op.CX, qubit) and tidy[-2] == [op.H, qubit, 0]:
            tidy[-2:] = [[_CZ, first, qubit]]
        else:
            tidy.append([code, qubit, other])
    return tidy[2:]
