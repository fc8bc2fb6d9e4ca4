"""Seeded random circuits with dense layers of commuting T gates, which the search can shrink."""

import random
from collections import defaultdict

import numpy as np
from qiskit import QuantumCircuit

from pbcexp.circuits.gate_kernels import ONE, XOR
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from pbcexp.rotations.form import ALWAYS, Assignment, Rotation
from pbcexp.rotations.from_circuit import rotation_form
from tests.oracles import matrix_of


def layered_circuit(seed, *, between=("h",), measured=False, from_zero=False, gates=50):
    """Layers of CX, T and CCZ, with a few operations of the kinds in `between` after each."""
    rng = random.Random(seed)
    n = rng.randint(4, 5) + from_zero
    circuit = QuantumCircuit(n, n)
    for qubit in range(n):
        if rng.random() < (0.8 if from_zero else 0.3):
            getattr(circuit, rng.choice(["h", "sx"]))(qubit)
    for _ in range(rng.randint(1, 3) + (gates < 50)):
        for _ in range(rng.randint(gates // 2, 3 * gates // 2)):
            name = rng.choice(["cx"] * 8 + ["t", "tdg"] * 3 + ["ccz"] * 3 + ["x", "s", "cz"])
            size = {"cx": 2, "cz": 2, "ccz": 3}.get(name, 1)
            getattr(circuit, name)(*rng.sample(range(n), size))
        for _ in range(rng.randint(1, 2)):
            _append(circuit, rng.choice(between), rng)
    if measured:
        circuit.h(rng.sample(range(n), rng.randint(1, n)))
        qubits = rng.sample(range(n), rng.randint(n - 2, n))
        circuit.measure(qubits, qubits)
    return circuit


def _append(circuit, kind, rng):
    qubit, bit = rng.randrange(circuit.num_qubits), rng.randrange(2)
    if kind == "angle":
        rng.choice([circuit.rx, circuit.rz])(rng.uniform(-3, 3), qubit)
    elif kind == "condition":
        circuit.h(qubit)
        circuit.measure(qubit, bit)
        with circuit.if_test((circuit.clbits[rng.randrange(2)], rng.randrange(2))):
            getattr(circuit, rng.choice(["x", "z", "h", "s", "t"]))(
                rng.randrange(circuit.num_qubits)
            )
    elif kind == "measure":
        circuit.measure(qubit, bit)
    else:
        getattr(circuit, kind)(qubit)


def form_of(circuit, *, any_input=True):
    return rotation_form(read(circuit, Lowering(), measure_all=False), any_input=any_input)


def form_distribution(form):
    """Run a form from |0..0> with matrices, following every outcome."""
    live = [(np.eye(2**form.n_qubits, 1, dtype=complex).ravel(), {ONE: 1})]
    for event in form.events:
        live = [new for state, bits in live for new in _after(event, state, bits, form.n_qubits)]
    result = defaultdict(float)
    for state, bits in live:
        key = "".join(str(bits.get(bit, 0)) for bit in reversed(range(form.n_outputs)))
        result[key] += np.vdot(state, state).real
    return result


def _after(event, state, bits, n_qubits):
    if isinstance(event, Assignment):
        left, right = bits.get(event.left, 0), bits.get(event.right, 0)
        return [(state, bits | {event.bit: left ^ right if event.code == XOR else left & right})]
    if event.guard != ALWAYS and not bits.get(event.guard):
        return [(state, bits)]
    moved = matrix_of(event.axis.label(n_qubits)) @ state
    if isinstance(event, Rotation):
        angle = np.pi / 8 * event.turns
        return [(np.cos(angle) * state - 1j * np.sin(angle) * moved, bits)]
    parts = enumerate([(state + moved) / 2, (state - moved) / 2])
    return [(part, bits | {event.bit: bit}) for bit, part in parts if np.abs(part).max() > 1e-10]
