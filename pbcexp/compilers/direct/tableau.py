"""Write gates down, and follow every row of a network through them, with its sign."""

import math
from collections.abc import Sequence

from pbcexp.base.gf2 import combine, mask_of, ones
from pbcexp.compilers.direct.network import Network
from pbcexp.compilers.direct.program import DirectProgram, Gate
from pbcexp.compilers.program import Parity

X, Z, Y = 1, 2, 3
_ROWS_WEIGHED = 48
"""The choice of a conditioned Pauli looks at this many of the later rotations that it inverts."""


class Tableau:
    """Each wire has two masks over the rows: of those with X or Y there, and with Z or Y.

    In `signs`, bit 0 is unused, the network's coins follow, and then the measured bits.
    """

    def __init__(self, network: Network, n_wires: int) -> None:
        self.network, rows = network, network.rows
        self.xs, self.zs = [0] * n_wires, [0] * n_wires
        self.negative = mask_of(number for number, row in enumerate(rows) if row.axis.sign)
        self.signs = [row.coins for row in rows]
        self.rotations_left = (1 << len(network.rotations)) - 1
        self.signed = self.rotations_left | (1 << len(network.outputs)) - 1 << self.first_output
        """The rows whose signs matter."""
        self.first_measured = self.next_bit = max([1, *map(int.bit_length, self.signs)])
        self.gates: list[Gate] = []
        self.known: dict[int, Parity] = {}
        """The value of each wire that has been measured, and not prepared again."""
        self.tossed = 0
        """The coins that a condition has read."""

    @property
    def first_output(self) -> int:
        return len(self.signs) - len(self.network.outputs)

    def prepare(self, wire: int, qubit: int) -> None:
        self.xs[wire], self.zs[wire] = (column[qubit] for column in self.network.columns)
        self.gates.append(Gate("h", (wire,)))
        if value := self.known.pop(wire, 0):  # it is |-> if the value is 1
            if (self.xs[wire] & self.rotations_left).bit_count() > 1:
                self.gates.append(Gate("z", (wire,), (), (value,)))
            else:
                self._negate(self.xs[wire], value)
        self.gates.append(Gate("rz", (wire,), (self.network.preparations[qubit] * math.pi / 4,)))

    def turn(self, wire: int, letter: int) -> None:
        """Exchange `letter` with Z."""
        x, z = self.xs[wire], self.zs[wire]
        if letter == X:
            self.xs[wire], self.zs[wire], self.negative = z, x, self.negative ^ x & z
        elif letter == Y:
            self.xs[wire], self.negative = x ^ z, self.negative ^ z & ~x
        if letter != Z:
            self.gates.append(Gate("h" if letter == X else "sx", (wire,)))

    def cz(self, a: int, b: int) -> None:
        xs, zs = self.xs, self.zs
        self.negative ^= xs[a] & xs[b] & (zs[a] ^ zs[b])
        zs[a], zs[b] = zs[a] ^ xs[b], zs[b] ^ xs[a]
        self.gates.append(Gate("cz", (a, b)))

    def rotate(self, wire: int, letter: int, row: int) -> None:
        """Apply a rotation whose axis is `letter` on this wire alone."""
        self.rotations_left ^= 1 << row
        self.signed ^= 1 << row
        undone = 0
        if sign := self._with_one_new_coin(row):
            flips = {X: self.zs[wire], Z: self.xs[wire], Y: self.xs[wire] ^ self.zs[wire]}
            del flips[letter]
            growth = {pauli: self._growth(rows, sign) for pauli, rows in flips.items()}
            pauli = min(flips, key=lambda pauli: (growth[pauli], pauli != Z))
            if growth[pauli] > sign.bit_count():  # then a second flip is cheaper than its trail
                pauli, undone = (X if letter == Z else Z), sign
            else:
                self._negate(flips[pauli], sign)
            self.gates.append(Gate(" xzy"[pauli], (wire,), (), (sign,)))
        self.turn(wire, letter)
        turns = self.network.rotations[row].turns * (-1) ** (self.negative >> row & 1)
        self.gates.append(Gate("rz", (wire,), (turns * math.pi / 4,)))
        self.zs[wire] ^= 1 << row
        if undone:  # the turn took Z to X or to Y
            self.gates.append(Gate("y" if letter == Y else "x", (wire,), (), (undone,)))

    def measure(self, wire: int) -> None:
        assert not self.xs[wire] & self.signed, "a measurement disturbs a row"
        self.gates.append(Gate("measure", (wire,)))
        self.known[wire] = 1 << self.next_bit
        self.next_bit += 1
        self._negate(self.zs[wire], self.known[wire])
        self.xs[wire] = self.zs[wire] = 0

    def program(self, coin_wires: Sequence[int]) -> DirectProgram:
        """The coins that conditions read are measured first of all, on `coin_wires` in turn."""
        assert not any((x | z) & self.signed for x, z in zip(self.xs, self.zs, strict=True))
        outputs, n_tossed = self.signs[self.first_output :], self.tossed.bit_count()
        free = 0
        for parity in outputs:
            free |= parity & ~self.tossed & (1 << self.first_measured) - 1
        order = [*ones(self.tossed), *range(self.first_measured, self.next_bit), *ones(free)]
        renumbered = [0] * self.next_bit
        for place, bit in enumerate(order):
            renumbered[bit] = 2 << place
        gates, last = list[Gate](), {}
        for coin in range(n_tossed):  # H makes a fair coin of |0> and of |1> alike
            wire = coin_wires[coin % len(coin_wires)]
            gates += Gate("h", (wire,)), Gate("measure", (wire,))
            last[wire] = 2 << coin
        for gate in self.gates:
            if gate.conditions:
                gate = gate._replace(conditions=(combine(gate.conditions[0], renumbered),))
            for wire in gate.qubits if last else ():
                if wire in last:
                    gates.append(Gate("x", (wire,), (), (last.pop(wire),)))
            gates.append(gate)
        flips, narrow = self.negative >> self.first_output, self.network.narrow
        program = DirectProgram(
            narrow.t,
            max((wire + 1 for gate in gates for wire in gate.qubits), default=0),
            tuple(gates),
            free.bit_count(),
            tuple(combine(p, renumbered) | flips >> bit & 1 for bit, p in enumerate(outputs)),
            narrow.registers,
        )
        return program.pruned().measured_last()

    def _negate(self, rows: int, parity: Parity) -> None:
        for row in ones(rows & self.signed):
            self.signs[row] ^= parity

    def _growth(self, rows: int, parity: Parity) -> int:
        """How many more bits the signs of later rotations would hold, if `parity` joined these."""
        signs = (self.signs[row] for row in ones(rows & self.rotations_left)[:_ROWS_WEIGHED])
        return sum((sign ^ parity).bit_count() - sign.bit_count() for sign in signs)

    def _with_one_new_coin(self, row: int) -> Parity:
        """A sign that holds a coin which nothing has read is a fair coin, and takes its place."""
        sign = self.signs[row]
        if new := sign & ~self.tossed & (1 << self.first_measured) - 1:
            coin = new & -new
            if rest := sign ^ coin:
                self.signs = [own ^ rest if own & coin else own for own in self.signs]
            self.tossed |= coin
        return self.signs[row]
