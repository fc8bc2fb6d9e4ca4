"""Write placed blocks into a Qiskit circuit."""

from functools import reduce
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr

from pbcexp.base.gf2 import mask_of, ones
from pbcexp.compilers.program import Parity
from pbcexp.schemes import count_kernels as op
from pbcexp.schemes.device.layout import Placed


class Writer:
    """Conditions are parities over the circuit's bits: bit 0 of the mask is the constant 1.

    With `portable`, a parity becomes a chain of one-bit conditions, the only form that Qiskit's
    OpenQASM 3 loader reads back. Without it, it is one XOR expression.
    """

    def __init__(self, circuit: QuantumCircuit, *, portable: bool) -> None:
        self.circuit, self._portable = circuit, portable

    def write(self, placed: Placed, *, first_bit: int, condition: Parity = 0) -> None:
        circuit, wires = self.circuit, placed.wires
        for wire in placed.resets:
            circuit.reset(wire)
        for wire in placed.prepared:
            circuit.h(wire)
            circuit.t(wire)
        for code, qubit, other in placed.block.ops.tolist():
            wire = wires[qubit]
            if code == op.CX:
                circuit.cx(wire, wires[other])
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
                {op.H: circuit.h, op.S: circuit.s, op.RESET: circuit.reset}[code](wire)

    def _if(self, parity: Parity, gates: list[str], wire: int) -> None:
        bits = [self.circuit.clbits[index] for index in ones(parity >> 1)]
        flip = parity & 1
        if not bits:
            self._apply(gates * flip, wire)
            return
        tests: list[Any] = [(bits[0], not flip), *((bit, True) for bit in bits[1:])]
        if len(bits) > 1 and not self._portable:
            total = reduce(expr.bit_xor, bits)
            tests = [expr.logic_not(total) if flip else total]
        for test in tests:
            with self.circuit.if_test(test):
                self._apply(gates, wire)

    def _apply(self, gates: list[str], wire: int) -> None:
        for gate in gates:
            getattr(self.circuit, gate)(wire)
