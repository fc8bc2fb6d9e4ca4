"""Qiskit's operators as observables, and which measurements an expectation value ignores."""

from functools import reduce

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit.library import PauliEvolutionGate, PauliProductMeasurement
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp, Statevector

import pbcexp
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from pbcexp.observables.exact import exact_values
from pbcexp.observables.observable import read_observable
from pbcexp.observables.question import about_observables
from tests.hybrid.observables import angled_circuit

STATES = {"0": [1, 0], "1": [0, 1], "+": [1, 1], "-": [1, -1], "r": [1, 1j], "l": [1, -1j]}
MATRICES = {letter: Pauli(letter).to_matrix() for letter in "IXYZ"}
MATRICES |= {name: np.outer(v, np.conj(v)) / np.vdot(v, v) for name, v in STATES.items()}


def mean(circuit, pairs):
    state = Statevector(circuit).data
    matrix = sum(weight * reduce(np.kron, map(MATRICES.get, label)) for label, weight in pairs)
    return np.vdot(state, matrix @ state).real


def random_pairs(seed, n_qubits):
    rng = np.random.default_rng(seed)
    return [("".join(rng.choice(list(MATRICES), n_qubits)), rng.normal()) for _ in range(6)]


def test_projectors_match_their_matrices():
    for seed in range(8):
        circuit, pairs = angled_circuit(seed, 3, 12), random_pairs(seed, 3)
        found = pbcexp.expect(circuit, SparseObservable.from_list(pairs)).value
        assert found == pytest.approx(mean(circuit, pairs), abs=1e-10)


def test_a_kept_projector_is_pulled_back_with_its_signs():
    circuit, pairs = angled_circuit(1, 6, 30), [("1-Yl0r", 2.0), ("IZII1I", 0.5), ("+1l-0r", -1)]
    observable = read_observable(SparseObservable.from_list(pairs), 6)
    lowered = read(circuit, Lowering(), measure_all=False)
    question = about_observables(lowered, [observable], keep_projectors=True)
    assert len(question.projected) == 2
    values = exact_values(question.history, question.terms)
    values += [np.mean(exact_values(question.history, t.paulis())) for t in question.projected]
    assert question.sums(values) == pytest.approx([mean(circuit, pairs)], abs=1e-10)


def test_a_projector_too_large_to_write_out_is_refused():
    with pytest.raises(pbcexp.PbcError, match="projectors"):
        pbcexp.plan(QuantumCircuit(30), SparseObservable("0" * 30))


@pytest.mark.parametrize(
    "given",
    [
        {Pauli("-IZZ"): -0.5, Pauli("YIX"): -2},
        [(SparsePauliOp("IZZ", 0.25), 2), (SparseObservable("YIX"), -2)],
        SparsePauliOp([Pauli("iIZZ"), Pauli("-YIX")], [-0.5j, 2]),
    ],
    ids=range(3),
)
def test_objects_as_terms_keep_their_phases(given):
    circuit = angled_circuit(5, 3, 12)
    wanted = mean(circuit, [("IZZ", 0.5), ("YIX", -2)])
    assert pbcexp.expect(circuit, given).value == pytest.approx(wanted)


def test_the_zero_operator_has_the_value_zero():
    assert pbcexp.expect(QuantumCircuit(2), SparseObservable.zero(2)).value == 0


AFTER_A_MEASUREMENT = {
    "ry(0)": lambda c: c.ry(0, 0),
    "rz(2 pi)": lambda c: c.rz(2 * np.pi, 0),
    "id": lambda c: c.id(0),
    "angles that cancel": lambda c: (c.rz(0.3, 0), c.rz(-0.3, 0)),
    "cp(0)": lambda c: c.cp(0, 0, 1),
    "an empty gate": lambda c: c.append(QuantumCircuit(1, name="empty").to_gate(), [0]),
    "an evolution for no time": lambda c: c.append(PauliEvolutionGate(Pauli("ZZ"), 0), [0, 1]),
}


@pytest.mark.parametrize("later", AFTER_A_MEASUREMENT.values(), ids=AFTER_A_MEASUREMENT)
def test_a_gate_that_does_nothing_still_follows_a_measurement(later):
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    assert pbcexp.expect(circuit, "IX").value == 1
    later(circuit)
    for given in (circuit, qasm2.dumps(circuit), qasm3.dumps(circuit)):
        assert pbcexp.expect(given, "IX").value == 0


def test_a_condition_on_a_gate_that_does_nothing_still_uses_the_outcome():
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.rz(0, 1)
    assert pbcexp.expect(circuit, "IX").value == 0


@pytest.mark.parametrize("label", ["IZ", "IX", "ZY", "-XX"])
def test_a_product_measurement_is_ignored_just_where_it_is_last(label):
    circuit = QuantumCircuit(2, 1).compose(angled_circuit(2, 2, 10))
    observable = SparsePauliOp(["IX", "IY", "IZ", "ZZ", "XI"], [1, 2, 3, 4, 5])
    state = Statevector(circuit)
    before, flipped = (s.expectation_value(observable) for s in (state, state.evolve(Pauli(label))))
    assert abs(before - flipped) > 0.1
    circuit.append(PauliProductMeasurement(Pauli(label)), [0, 1], [0])
    assert pbcexp.expect(circuit, observable).value == pytest.approx(before.real)
    circuit.rz(0, 0)
    assert pbcexp.expect(circuit, observable).value == pytest.approx((before + flipped).real / 2)


def test_arithmetic_on_an_outcome_leaves_its_measurement_final():
    text = 'OPENQASM 3; include "stdgates.inc"; qubit q; bit c; bit d; h q; c = measure q; d = ~c;'
    assert pbcexp.expect(text, "X").value == 1
