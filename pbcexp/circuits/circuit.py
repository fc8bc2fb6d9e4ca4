"""The gate list that every circuit source is lowered to."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pbcexp.base import limits
from pbcexp.base.jit import Array
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.channel import Channel, Parities, refuse_noise

Gate = tuple[int, int, int]
"""An operation's code, a and b."""

LETTERS = {"X": 1, "Z": 2, "Y": 3}
_ONTO_Z = (), (op.H,), (), (op.SDG, op.H)
_AS_IN_QISKIT = (), (op.H,), (), (op.H, op.S, op.H)
_INVERSES = {op.S: op.SDG, op.SDG: op.S}


def gathering_gates(
    factors: Sequence[Sequence[int]], onto_z: Sequence[Sequence[int]] = _ONTO_Z
) -> list[Gate]:
    """Gates that take the product of these (qubit, letter) to Z on the last one's qubit."""
    gates = [(code, qubit, 0) for qubit, letter in factors for code in onto_z[letter]]
    return gates + [(op.CX, a[0], b[0]) for a, b in pairwise(factors)]


def inverse_gates(gates: Sequence[Gate]) -> list[Gate]:
    """The inverse of a list of H, S, S†, X and CX."""
    return [(_INVERSES.get(code, code), a, b) for code, a, b in reversed(gates)]


@dataclass(frozen=True, eq=False)
class Circuit:
    """A circuit on |0..0>. `gate_kernels` describes the rows of `ops`."""

    n_qubits: int
    registers: tuple[int, ...]
    """The sizes of the output registers, the one with bit 0 first."""
    n_bits: int
    """The output bits, followed by scratch bits."""
    ops: Array
    angles: tuple[tuple[float, str], ...] = ()
    """For each RZ: its angle, and the input gate that it came from."""
    error_bound: float = 0.0
    """How far synthesis may have moved the output distribution, in total variation."""
    expected: str | None = None
    """The outcome of every shot, where the source knows it."""
    n_helpers: int = 0
    """How many of the last qubits were added by lowering. They start and end in |0>."""
    measures: bool = True
    """False if the source has no measurement, and none was added."""
    noise: tuple[Channel, ...] = ()
    """The law of the scratch bits that guard faults. All other bits start at 0."""
    detectors: Parities = ()
    observables: Parities = ()

    def require_noiseless(self, user: str = "This task or function") -> None:
        refuse_noise(self.noise, user)

    def count(self, *codes: int) -> int:
        return sum(int(np.count_nonzero(self.ops[:, 0] == code)) for code in codes)

    @property
    def t(self) -> int:
        """The gates that take a magic state: T, T† and rotations by other angles."""
        return self.count(op.T, op.TDG, op.RZ)

    def size(self) -> dict[str, int]:
        """Depth and gate counts in the paper's gates: H, S, T and CX."""
        gates = self.in_gates()
        return {
            "depth": op.gate_list_depth(gates.ops, self.n_qubits, self.n_bits),
            "cx": gates.count(op.CX, op.CZ),
            "1q": int(op.ONE_QUBIT_COST[gates.ops[:, 0]].sum()),
        }

    def in_gates(self) -> "Circuit":
        """The same circuit, with each Pauli product gathered onto one qubit and spread again."""
        if not self.count(op.PRODUCT):
            return self
        rows, gates = iter(self.ops.tolist()), GateList()
        target, spread = 0, list[Gate]()
        for code, a, b, c, guard in rows:
            if code == op.PRODUCT or a != op.ON_PRODUCT:
                gates.add_all(spread)
                spread = []
            if code == op.PRODUCT:
                factors = [next(rows)[1:3] for _ in range(b)]
                target = factors[-1][0]
                gather = gathering_gates(factors, _AS_IN_QISKIT) + [(op.X, target, 0)] * c
                gates.add_all(gather)
                spread = inverse_gates(gather)
            else:
                gates.guard = guard
                gates.add(code, target if a == op.ON_PRODUCT else a, b, c)
                gates.guard = op.ALWAYS
        gates.add_all(spread)
        limits.GATES.check(len(gates))
        return replace(self, ops=gates.to_array())

    def substituted(self, code: int, bodies: list[Array]) -> "Circuit":
        """Replace the operations with this code, in order, by `bodies`."""
        limits.GATES.check(len(self.ops) + sum(len(body) - 1 for body in bodies))
        pieces, start = [], 0
        for at, body in zip(np.flatnonzero(self.ops[:, 0] == code).tolist(), bodies, strict=True):
            pieces += [self.ops[start:at], body]
            start = at + 1
        return replace(self, ops=np.concatenate([*pieces, self.ops[start:]]))


class GateList:
    """A circuit's operations while they are being written."""

    def __init__(self, n_bits: int = 0) -> None:
        self.n_bits = n_bits
        self.guard = op.ALWAYS
        """The guard that new gates get."""
        self.angles: list[tuple[float, str]] = []
        self.channels: list[Channel] = []
        self._fields = array("i")

    @property
    def noise(self) -> tuple[Channel, ...]:
        """For `Circuit.noise`: the channels that can act."""
        return tuple(channel for channel in self.channels if any(channel.probabilities))

    def __len__(self) -> int:
        return len(self._fields) // 5

    def add(self, code: int, a: int, b: int = 0, c: int = 0) -> None:
        self._fields.extend((code, a, b, c, self.guard))

    def add_each(self, codes: Iterable[int], qubit: int) -> None:
        for code in codes:
            self.add(code, qubit)

    def add_all(self, gates: Iterable[Gate]) -> None:
        for gate in gates:
            self.add(*gate)

    def add_product(self, factors: Sequence[tuple[int, int]], *, negative: bool = False) -> None:
        """Name the product of these (qubit, letter), for the ON_PRODUCT operations that follow."""
        limits.GATES.check(len(self) + len(factors))
        self._fields.extend((op.PRODUCT, op.ON_PRODUCT, len(factors), negative, op.ALWAYS))
        for qubit, letter in factors:
            self._fields.extend((op.FACTOR, qubit, letter, 0, op.ALWAYS))

    def scratch_bit(self) -> int:
        self.n_bits += 1
        return self.n_bits - 1

    def compute(self, code: int, left: int, right: int) -> int:
        """A new bit that holds `left` XOR, or AND, `right`."""
        bit = self.scratch_bit()
        self._fields.extend((code, bit, left, right, op.ALWAYS))
        return bit

    def to_array(self) -> Array:
        return np.array(self._fields, np.int32).reshape(-1, 5)
