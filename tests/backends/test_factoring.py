"""Independent parts of a state, against Qiskit's state vector."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import pbcexp
from pbcexp.backends.exact.static.distribution import Distribution
from pbcexp.backends.exact.static.factoring import factor
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from pbcexp.rotations.from_circuit import rotation_form
from tests.oracles import assert_sampled_from


@pytest.mark.parametrize("seed", range(12))
def test_blocks_with_any_angles_and_readouts_that_span_them(seed):
    rng, circuit = random.Random(seed), QuantumCircuit(8)
    qubits = rng.sample(range(8), 8)
    for a, b in zip(qubits[:3], qubits[3:6], strict=True):
        for _ in range(2):
            circuit.rx(rng.uniform(-7, 7), a), circuit.cx(a, b), circuit.ry(rng.uniform(-7, 7), b)
    for _ in range(seed):
        a, b = rng.sample(range(8), 2)
        circuit.h(a), circuit.cx(a, b)
    factored = factor(rotation_form(read(circuit, Lowering())))
    found = Distribution.evolve(factored, most_gib=1).probabilities()
    assert seed or [part.width for part in factored.factors] == [2, 2, 2]
    assert np.allclose([found.get(i, 0) for i in range(256)], Statevector(circuit).probabilities())


def test_a_thousand_blocks():
    block = QuantumCircuit(2)
    block.h(0), block.t(0), block.h(0), block.cx(0, 1), block.h(1), block.t(1), block.h(1)
    circuit = QuantumCircuit(2000)
    for first in range(1000):
        circuit.compose(block, [first, 1000 + first], inplace=True)
    bits = pbcexp.compile(circuit).sample_bits(64)
    counts = np.bincount((bits[:, :1000] + 2 * bits[:, 1000:]).ravel())
    assert_sampled_from(
        {f"{outcome:02b}": count for outcome, count in enumerate(counts.tolist())},
        Statevector(block).probabilities_dict(),
    )
