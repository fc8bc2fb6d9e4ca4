"""X, Z and phase gates with any number of controls, by way of clean helper qubits."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from pbcexp.base import limits
from pbcexp.circuits.angles import AngleRule, multiple_of_quarter_pi
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.gate_kernels import CCZ, CX, CZ, H, Z
from pbcexp.circuits.gate_table import add_gate
from pbcexp.circuits.toffoli import compute_and, erase_and, unguarded


@dataclass(frozen=True)
class Mark:
    """How far a gate list had got."""

    n_ops: int
    n_angles: int
    n_bits: int
    n_helpers: int
    n_ands: int


class Writer(GateList):
    """A gate list that lends helper qubits, numbered from `n_qubits` on."""

    def __init__(self, n_qubits: int, n_bits: int, rule: AngleRule, toffoli: str) -> None:
        super().__init__(n_bits)
        self.n_qubits, self.rule = n_qubits, rule
        self._toffoli = toffoli
        self._n_helpers = self._n_lent = self._n_ands = 0

    def circuit(self, registers: tuple[int, ...], *, measures: bool) -> Circuit:
        limits.GATES.check(len(self))
        return Circuit(
            self.n_qubits + self._n_helpers,
            registers,
            self.n_bits,
            self.to_array(),
            tuple(self.angles),
            n_helpers=self._n_helpers,
            measures=measures,
            noise=self.noise,
        )

    def mark(self) -> Mark:
        return Mark(len(self), len(self.angles), self.n_bits, self._n_helpers, self._n_ands)

    def go_back(self, mark: Mark) -> None:
        del self._fields[5 * mark.n_ops :], self.angles[mark.n_angles :]
        self.n_bits, self._n_helpers, self._n_ands = mark.n_bits, mark.n_helpers, mark.n_ands
        while self.channels and self.channels[-1].bits[0] >= self.n_bits:
            self.channels.pop()

    @contextmanager
    def conjunction(self, qubits: Sequence[int], *, most: int) -> Iterator[list[int]]:
        """Lend at most `most` qubits that are all 1 just where all of `qubits` are.

        The block must leave their values in the computational basis as they are.
        """
        wires, steps, measured = list(qubits), [], self._toffoli == "measured"
        # Pairing from the front and appending at the back makes a balanced tree.
        for i in range(0, 2 * (len(qubits) - most), 2):
            wires.append(self.n_qubits + self._n_lent)
            self._n_lent += 1
            steps.append((wires[i], wires[i + 1], wires[-1]))
            with unguarded(self, applies=measured):
                compute_and(self, *steps[-1])
        self._n_helpers = max(self._n_helpers, self._n_lent)
        self._n_ands += len(steps)
        limits.GATES.check(len(self))
        yield wires[2 * len(steps) :]
        for step in reversed(steps):
            with unguarded(self, applies=measured):
                erase_and(self, *step, method=self._toffoli)
        self._n_lent -= len(steps)

    def phase(self, qubits: Sequence[int], angle: float, origin: str) -> None:
        """Multiply by exp(i angle) the states in which all of `qubits` are 1."""
        multiple = multiple_of_quarter_pi(angle, self.rule.noise)
        if multiple == 0 or not qubits:
            return
        direct = multiple in (2, 6) or (multiple is None and len(qubits) == 2)
        with self.conjunction(qubits, most=3 if multiple == 4 else 2 if direct else 1) as wires:
            if multiple == 4:
                self.add((Z, CZ, CCZ)[len(wires) - 1], *wires)
            elif len(wires) == 1:
                add_gate(self, "p", [angle], wires, self.rule, origin)
            else:
                half = math.remainder(angle, 2 * math.pi) / 2
                add_gate(self, "p", [half], wires, self.rule, origin)
                for turn in (-half, half):
                    self.add(CX, *wires)
                    add_gate(self, "p", [turn], wires[1:], self.rule, origin)

    def flip(self, controls: Sequence[int], target: int) -> None:
        """X on `target` where all of `controls` are 1."""
        if len(controls) < 2:
            add_gate(self, "cx" if controls else "x", (), [*controls, target], self.rule, "")
        else:
            self.add(H, target)
            self.phase([*controls, target], math.pi, "")
            self.add(H, target)
