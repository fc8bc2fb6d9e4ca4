"""Random noisy circuits, each with its distribution from density matrices in plain numpy."""

import math
from collections import defaultdict
from functools import reduce

import numpy as np

from pbcexp.circuits import faults
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import LETTERS, Circuit, GateList

PAULIS = {"I": np.eye(2), "X": np.eye(2)[::-1], "Y": np.array([[0, -1j], [1j, 0]])}
PAULIS["Z"] = np.diag([1, -1])
PHASES = {op.S: 2, op.SDG: -2, op.Z: 4, op.T: 1, op.TDG: -1}


class Both:
    """Writes each operation to a gate list, and applies it to a state for each record."""

    def __init__(self, n_qubits, n_bits, rng, strength):
        self.n, self.n_bits, self.rng, self.strength = n_qubits, n_bits, rng, strength
        self.gates = GateList(n_bits)
        self.states = {0: np.diag(np.eye(2**n_qubits)[0]).astype(complex)}
        self.holds = lambda record: True
        self.written = []

    def pauli(self, label, qubits):
        on = dict(zip(qubits, label, strict=True))
        return reduce(np.kron, [PAULIS[on.get(qubit, "I")] for qubit in range(self.n)])

    def evolve(self, outcomes):
        """Each outcome is an operator, and what it makes of the record."""
        states = defaultdict(float)
        for record, state in self.states.items():
            if not self.holds(record):
                states[record] += state
                continue
            for operator, change in outcomes(record):
                states[change] += operator @ state @ operator.conj().T
        self.states = {record: state for record, state in states.items() if state.trace().real > 0}

    def unitary(self, matrix):
        self.evolve(lambda record: [(matrix, record)])

    def qubits(self, count):
        return self.rng.choice(self.n, min(count, self.n), replace=False).tolist()

    def chance(self):
        return min(1.0, self.strength * self.rng.choice([0, 1, 1, 1, 2 * self.rng.random(), 4]))

    def gate(self, code, *qubits):
        self.gates.add(code, *qubits)
        one, z = np.eye(2**self.n), self.pauli("Z", qubits[:1])
        if code in (op.CX, op.CZ):
            other = self.pauli("X" if code == op.CX else "Z", qubits[1:])
            self.unitary((one + z) / 2 + (one - z) / 2 @ other)
        elif code in PHASES:
            self.unitary((one + z) / 2 + (one - z) / 2 * np.exp(1j * math.pi / 4 * PHASES[code]))
        else:
            x = self.pauli("X", qubits)
            self.unitary(x if code == op.X else (x + z) / 2**0.5)

    def random_gate(self):
        code = self.rng.choice([op.H, op.H, op.H, op.CX, op.CX, op.CZ, op.X, op.T, op.T, *PHASES])
        self.gate(code, *self.qubits(2 if code in (op.CX, op.CZ) else 1))

    def angle(self):
        (qubit,), angle = self.qubits(1), self.rng.uniform(-3, 3)
        self.gates.add(op.RZ, qubit, len(self.gates.angles))
        self.gates.angles.append((angle, "rz"))
        self.unitary(np.diag(np.exp(-0.5j * angle * self.pauli("Z", [qubit]).diagonal())))

    def measure(self, qubit, bit):
        self.gates.add(op.MEASURE, qubit, bit)
        one, z = np.eye(2**self.n), self.pauli("Z", [qubit])
        self.evolve(lambda r: [((one + z) / 2, r & ~(1 << bit)), ((one - z) / 2, r | 1 << bit)])
        self.written.append(bit)
        if self.rng.random() < 0.4:
            chances = self.chance(), self.chance()
            faults.add_flip(self.gates, bit, chances[0], name="readout", if_one=chances[1])

            def flips(record):
                p = chances[record >> bit & 1]
                return [(one * (1 - p) ** 0.5, record), (one * p**0.5, record ^ 1 << bit)]

            self.evolve(flips)

    def reset(self):
        (qubit,), one = self.qubits(1), np.eye(2**self.n)
        self.gates.add(op.RESET, qubit, self.gates.scratch_bit())
        x, z = self.pauli("X", [qubit]), self.pauli("Z", [qubit])
        self.evolve(lambda record: [((one + z) / 2, record), (x @ (one - z) / 2, record)])

    def channel(self, herald=None):
        qubits, kind = self.qubits(self.rng.integers(1, 4)), self.rng.integers(3)
        labels = {"".join(self.rng.choice(list("IXYZ"), len(qubits))) for _ in range(3)}
        if kind == 0:
            qubits = qubits[:2]
            chances = faults.depolarizing(self.chance(), len(qubits), name="depolarizing")
        else:
            shares = self.chance() * self.rng.dirichlet(np.ones(len(labels)))
            chances = dict(zip(sorted(labels), shares.tolist(), strict=True))
        if kind == 2 and herald is None:
            left = 1.0
            for number, label in enumerate(chances):
                factors = [(q, LETTERS[c]) for q, c in zip(qubits, label, strict=True) if c != "I"]
                p = self.chance()
                faults.add_correlated_error(self.gates, factors, p, name="E", otherwise=number > 0)
                chances[label], left = left * p, left * (1 - p)
        else:
            faults.add_pauli_channel(self.gates, qubits, chances, name="pauli", herald=herald)
        flag = 0 if herald is None else 1 << herald
        parts = [(self.pauli(label, qubits) * p**0.5, flag) for label, p in chances.items()]
        parts.append((np.eye(2**self.n) * max(0, 1 - sum(chances.values())) ** 0.5, 0))
        self.evolve(lambda record: [(operator, record | flag) for operator, flag in parts])

    def conditioned(self):
        a, b = self.rng.choice(self.written, 2).tolist()
        code = self.rng.choice([op.XOR, op.AND, -1])
        self.gates.guard = a if code < 0 else self.gates.compute(code, a, b)
        tests = {op.XOR: lambda r: r >> a ^ r >> b, op.AND: lambda r: r >> a & r >> b}
        self.holds = lambda record: tests.get(code, lambda r: r >> a)(record) & 1
        self.random_gate()
        if (draw := self.rng.random()) < 0.15:
            self.reset()
        elif draw < 0.3 and 0 not in (a, b):
            self.measure(*self.qubits(1), 0)
            self.written.pop()
        if self.rng.random() < 0.6:
            self.channel()
        self.gates.guard, self.holds = op.ALWAYS, lambda record: True

    def finished(self):
        """The circuit, and the probability of each record."""
        gates, rng = self.gates, self.rng

        def parities(count):
            chosen = (np.flatnonzero(rng.random(self.n_bits) < 0.4) for _ in range(count))
            return tuple(tuple(bits.tolist()) for bits in chosen)

        circuit = Circuit(
            *(self.n, (self.n_bits,), gates.n_bits, gates.to_array(), tuple(gates.angles)),
            noise=gates.noise,
            detectors=parities(rng.integers(4)),
            observables=parities(rng.integers(1, 3)),
        )
        return circuit, {record: state.trace().real for record, state in self.states.items()}


def noisy_circuit(seed):
    rng = np.random.default_rng(seed)
    n, n_middle = int(rng.integers(2, 5)), int(rng.integers(3))
    both = Both(n, n + n_middle, rng, rng.choice([0.01, 0.1, 0.3]))
    for qubit in range(n):
        both.gate(op.H if rng.random() < 0.7 else op.X, qubit)
    faults.add_pauli_channel(both.gates, [0], {"Y": 0.02}, name="first")
    both.evolve(lambda r: [(both.pauli(c, [0]) * p**0.5, r) for c, p in (("I", 0.98), ("Y", 0.02))])
    for bit in range(n, n + n_middle + 1):
        for _ in range(rng.integers(5, 36 // (1 + n_middle))):
            moves = [both.random_gate] * 8 + [both.channel] * 2 + [both.angle] * (seed % 2)
            moves += [both.conditioned] * 2 * bool(both.written) + [both.reset] * (seed % 5 == 0)
            rng.choice(moves)()
        if bit < n + n_middle:
            both.channel(herald=bit) if rng.random() < 0.2 else both.measure(*both.qubits(1), bit)
    for qubit in range(n):
        both.gate(op.H if rng.random() < 0.7 else op.S, qubit)
        both.measure(qubit, qubit)
    return both.finished()


def layered_circuit(seed):
    """Layers of T gates on many parities, with a few faults inside and between them."""
    rng = np.random.default_rng(seed)
    both = Both(5, 5, rng, 0.1)
    for layer in range(2):
        for qubit in range(5):
            both.gate(op.H, qubit) if not layer or rng.random() < 0.4 else None
        for _ in range(40):
            both.gate(op.CX, *both.qubits(2))
            both.gate(op.T, *both.qubits(1))
            if rng.random() < 0.03:
                both.channel()
        both.channel()
    for qubit in range(5):
        both.gate(op.H, qubit)
        both.measure(qubit, qubit)
    return both.finished()


def value(record, bits):
    return sum(record >> bit for bit in bits) & 1
