"""`circuit=hidden_shift`: the paper's circuits whose every shot returns a known string."""

import re
from dataclasses import dataclass

import numpy as np

from pbcexp.base import limits
from pbcexp.base.errors import require, require_integer
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.gate_kernels import CCZ, CZ, MEASURE, H, Z

PAPER_SHIFT = "1001110010"


@dataclass(frozen=True, kw_only=True)
class HiddenShift:
    """H, O_f, H, O_f', H on n qubits, for the bent function f(x, y) = g(x) + x·y.

    g is `n_ccz` random CCZ gates, with `segment` random Z or CZ gates before, between and after
    them. Both oracles hold g, so the circuit has 2 `n_ccz` Toffolis.
    """

    n: int = 10
    n_ccz: int = 1
    shift: str | None = None
    """n bits, or "random". The default is the paper's shift at n = 10, and random otherwise."""
    segment: int = 200

    def __post_init__(self) -> None:
        require_integer("circuit.n_ccz", self.n_ccz, least=0)
        require_integer("circuit.segment", self.segment, least=0)
        require(self.n % 2 == 0, f"circuit.n={self.n} is odd; a hidden shift needs an even n.")
        require_integer("circuit.n", self.n, least=6 if self.n_ccz else 2)
        limits.QUBITS.check(self.n)
        limits.T_GATES.check(8 * self.n_ccz)
        limits.GATES.check(2 * (self.n_ccz + 1) * self.segment)
        require(
            self.shift in (None, "random") or re.fullmatch(f"[01]{{{self.n}}}", str(self.shift)),
            f"circuit.shift={self.shift} must be {self.n} digits, each 0 or 1, to match "
            f"circuit.n={self.n}. In a YAML file, quote it, or its leading zeros are lost.",
        )

    def build(self, seed: int) -> Circuit:
        rng = np.random.default_rng(seed)
        n, half = self.n, self.n // 2
        g = self._random_segment(rng)
        for _ in range(self.n_ccz):
            g += [(CCZ, *rng.choice(half, 3, replace=False).tolist()), *self._random_segment(rng)]
        shift = self.shift or (PAPER_SHIFT if n == len(PAPER_SHIFT) else "random")
        if shift == "random":
            shift = "".join(map(str, rng.integers(2, size=n)))

        hadamards = [(H, qubit) for qubit in range(n)]
        inner_product = [(CZ, qubit, qubit + half) for qubit in range(half)]
        shifted = [(Z, qubit) for qubit in range(n) if shift[-1 - qubit] == "1"]
        second_g = [(code, *(qubit + half for qubit in qubits)) for code, *qubits in g]
        readout = [(MEASURE, qubit, qubit) for qubit in range(n)]
        oracles = g + inner_product, shifted + second_g + inner_product
        gates = GateList(n)
        for part in (hadamards, oracles[0], hadamards, oracles[1], hadamards, readout):
            for gate in part:
                gates.add(*gate)
        return Circuit(n, (n,), n, gates.to_array(), expected=shift)

    def _random_segment(self, rng: np.random.Generator) -> list[tuple[int, ...]]:
        half, size = self.n // 2, self.segment
        first = rng.integers(half, size=size)
        second = (first + rng.integers(1, max(2, half), size=size)) % half
        paired = rng.integers(2, size=size) & (half > 1)
        rows = np.column_stack([paired, first, second]).tolist()
        return [(CZ, a, b) if pair else (Z, a) for pair, a, b in rows]
