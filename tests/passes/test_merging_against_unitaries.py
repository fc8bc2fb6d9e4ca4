"""Merging and pruning, on forms that span several words of the commutation matrix."""

import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qiskit.quantum_info import Pauli as QiskitPauli

from pbcexp.circuits.lowering import Lowering
from pbcexp.cores.named import named_core
from pbcexp.formats.readers import read
from pbcexp.passes.prune import prune
from pbcexp.passes.reduce import reduce_t
from pbcexp.rotations.from_circuit import rotation_form

N = 4


def mergeable(seed):
    """Few Hadamards, so that most rotations find a partner, and angles that add up to T and S."""
    rng, circuit = random.Random(seed), QuantumCircuit(N)
    for _ in range(500):
        a, b = rng.sample(range(N), 2)
        kind = rng.choices(["h", "cx", "t", "rz"], [1, 4, 10, 4])[0]
        if kind == "cx":
            circuit.cx(a, b)
        elif kind == "rz":
            circuit.rz(rng.choice([0.3, -0.3, math.pi / 8, -3 * math.pi / 8]), a)
        else:
            getattr(circuit, kind)(a)
    return circuit


def matrix(pauli):
    return QiskitPauli(pauli.label(N)).to_matrix()


@pytest.mark.parametrize("core", ["galois", "packed"])
@pytest.mark.parametrize("seed", range(4))
def test_the_unitary_stays_for_any_input(seed, core):
    circuit = mergeable(seed)
    form = rotation_form(read(circuit, Lowering(), measure_all=False), any_input=True)
    reduced = reduce_t(form, named_core(core))
    assert form.t > 128
    assert reduced.t < 0.75 * form.t
    rotations, whole = np.eye(2**N), Operator(circuit).data
    for axis, turns, _ in reduced.events:
        angle = turns * math.pi / 8
        rotations = (np.cos(angle) * np.eye(2**N) - 1j * np.sin(angle) * matrix(axis)) @ rotations
    singles = [("I" * q + letter).ljust(N, "I")[::-1] for q in range(N) for letter in "XZ"]
    for single, row in zip(singles, reduced.frame, strict=True):
        expected = whole.conj().T @ QiskitPauli(single).to_matrix() @ whole
        assert np.allclose(rotations.conj().T @ matrix(row) @ rotations, expected)


def test_pruning_in_strips_changes_nothing(monkeypatch):
    form = rotation_form(read(mergeable(0), Lowering()))
    whole = prune(form)
    monkeypatch.setattr("pbcexp.passes.prune.strip_height", lambda _: 3)
    assert prune(form) == whole != form
