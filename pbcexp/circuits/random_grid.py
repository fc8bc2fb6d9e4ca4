"""`circuit=random_grid`: the paper's random circuits on a grid."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require_integer
from pbcexp.base.jit import Array
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.gate_kernels import CX, MEASURE, H, S, T, cancel_neighbours

PATTERN_ORDER = (0, 3, 2, 1, 4, 7, 6, 5)
_IDLE = -1
_PLACEMENT_ROUNDS = 300


class TooManyTGates(PbcError):
    """The circuit has too few places for its T gates."""


@dataclass(frozen=True, kw_only=True)
class RandomGrid:
    """H on all, then cycles of CZ gates in which each idle qubit gets S, H or one of t T gates.

    CZ is written H CX H. Then HH and SSSS cancel, and a T that would merge with another moves.
    """

    n_cycles: int = 40
    t: int = 7
    rows: int = 5
    cols: int = 5

    def __post_init__(self) -> None:
        for name, least in (("n_cycles", 0), ("t", 0), ("rows", 1), ("cols", 1)):
            require_integer(f"circuit.{name}", getattr(self, name), least=least)
        limits.QUBITS.check(self.rows * self.cols)
        limits.T_GATES.check(self.t)
        limits.GATES.check(self.n_cycles * self.rows * self.cols * 5 // 4)
        cycles = _cycles(self.rows, self.cols)
        places = sum(
            np.count_nonzero(cycle[:, 0] == _IDLE) * len(range(i, self.n_cycles, len(cycles)))
            for i, cycle in enumerate(cycles)
        )
        if self.t > places:
            raise self._too_many(f"only {places} idle places")

    def build(self, seed: int) -> Circuit:
        rng = np.random.default_rng(seed)
        n, cycles = self.rows * self.cols, _cycles(self.rows, self.cols)
        first, last = GateList(), GateList()
        for qubit in range(n):
            first.add(H, qubit)
            last.add(MEASURE, qubit, qubit)
        body = (cycles[cycle % len(cycles)] for cycle in range(self.n_cycles))
        ops = np.concatenate([first.to_array(), *body, last.to_array()])
        idle = np.flatnonzero(ops[:, 0] == _IDLE)
        ops[idle, 0] = rng.choice([S, H], len(idle))
        missing = self.t
        for _ in range(_PLACEMENT_ROUNDS):
            ops[rng.choice(idle[ops[idle, 0] != T], missing, replace=False), 0] = T
            keep, doubled = cancel_neighbours(ops, n)
            missing = int(doubled.sum())
            if not missing:
                return Circuit(n, (n,), n, ops[keep])
            ops[doubled, 0] = rng.choice([S, H], missing)
        raise self._too_many("no room to keep them from merging")

    def _too_many(self, reason: str) -> TooManyTGates:
        return TooManyTGates(
            f"circuit.t={self.t} T gates do not fit: {self.n_cycles} cycles on {self.rows} x "
            f"{self.cols} qubits have {reason}. Lower circuit.t or raise circuit.n_cycles."
        )


@cache
def _cycles(rows: int, cols: int) -> list[Array]:
    """The eight cycles that repeat, with a placeholder on each idle qubit."""
    cycles = []
    for pattern in PATTERN_ORDER:
        down, right = pattern % 2, 1 - pattern % 2
        gates, idle = GateList(), set(range(rows * cols))
        for row, col in np.ndindex(rows - down, cols - right):
            if (row * (2 - down) + col * (2 - right)) % 4 == pattern // 2:
                control, target = row * cols + col, (row + down) * cols + col + right
                gates.add(H, target)
                gates.add(CX, control, target)
                gates.add(H, target)
                idle -= {control, target}
        for qubit in sorted(idle):
            gates.add(_IDLE, qubit)
        cycles.append(gates.to_array())
    return cycles
