"""`Sampler` and `Estimator` against Qiskit's, on pubs of random gates, shapes and registers."""

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import SparseObservable, SparsePauliOp, Statevector

import pbcexp
from tests.circuits.qiskit.gates import GATES, annotated
from tests.circuits.qiskit.test_evolution import xy_ring
from tests.hybrid.observables import random_observable
from tests.oracles import assert_sampled_from

pytestmark = pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
SEEDS = [pytest.param(seed, marks=[] if seed < 2 else pytest.mark.slow) for seed in range(30)]
SHAPES = [((), ()), ((3,), ()), ((), (2,)), ((2,), (2,)), ((2, 1), (3,)), ((2,), (2, 1))]
"""Of the parameter values, and of the observables."""
N_QUBITS = 5


def random_ansatz(rng):
    parameters, circuit = ParameterVector("t", 3), QuantumCircuit(N_QUBITS)
    circuit.ry(parameters[0], circuit.qubits)
    for name in rng.choice(list(GATES), 5):
        angles = [parameters[rng.integers(3)] * rng.choice([1, -2]) + 0.25 * i for i in range(4)]
        gate = GATES[name](*angles)
        gate = annotated(gate, rng.choice(["", "", "c", "i"]) if gate.num_qubits < 4 else "")
        circuit.append(gate, rng.permutation(N_QUBITS)[: gate.num_qubits].tolist())
    return circuit


def random_values(rng, shape, circuit):
    """Some are 0 or pi/4, where a rotation vanishes or is a T gate."""
    values = rng.uniform(-7, 7, (*shape, circuit.num_parameters))
    return np.where(rng.random(values.shape) < 0.3, rng.choice([0, np.pi / 4]), values)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_estimator(seed):
    rng, (shape, observables_shape) = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
    circuit, observables = random_ansatz(rng), np.empty(observables_shape, object)
    for number, index in enumerate(np.ndindex(observables_shape)):
        observable = random_observable(seed + number, N_QUBITS, 8)
        kinds = observable, SparseObservable(observable), observable.paulis[0]
        observables[index] = (*kinds, {"IIZXY": 2, "IIIII": -1}, "ZIIIX")[rng.integers(5)]
    pub = circuit, observables.tolist(), random_values(rng, shape, circuit)
    ours, theirs = (e().run([pub]).result()[0] for e in (pbcexp.Estimator, StatevectorEstimator))
    assert ours.data.evs.shape == theirs.data.evs.shape
    assert ours.data.evs == pytest.approx(theirs.data.evs, abs=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sampler(seed):
    rng = np.random.default_rng(seed + 100)
    unitary = random_ansatz(rng)
    circuit, order = unitary.copy(), rng.permutation(N_QUBITS).tolist()
    measured = {"b": order[:3], "a": order[3:]}
    for name, qubits in measured.items():
        circuit.add_register(register := ClassicalRegister(len(qubits), name))
        circuit.measure(qubits, register)
    values = random_values(rng, SHAPES[seed % len(SHAPES)][0], circuit)
    ours = pbcexp.Sampler(seed=seed).run([(circuit, values, 4000)]).result()[0].data
    theirs = StatevectorSampler().run([(circuit, values, 1)]).result()[0].data
    assert (ours.shape, list(ours)) == (theirs.shape, list(theirs))
    for index in np.ndindex(ours.shape):
        state = Statevector(unitary.assign_parameters(values[index]))
        for name, qubits in measured.items():
            assert_sampled_from(ours[name].get_counts(index), state.probabilities_dict(qubits))


def test_qaoa_with_an_xy_mixer():
    cost = SparsePauliOp.from_sparse_list([("ZZ", [q, q + 2], q + 1) for q in range(5)], 7)
    circuit, (gamma, beta) = QuantumCircuit(7), ParameterVector("t", 2)
    circuit.x([0, 3])
    for operator, time in ((xy_ring(7), 0.3), (cost, gamma), (xy_ring(7), beta)):
        circuit.append(PauliEvolutionGate(operator, time), circuit.qubits)
    state = Statevector(circuit.assign_parameters([0.4, 0.6]))
    found = pbcexp.Estimator().run([(circuit, cost, [0.4, 0.6])]).result()[0].data.evs
    assert found == pytest.approx(state.expectation_value(cost).real, abs=1e-8)
    pub = circuit.measure_all(inplace=False), [0.4, 0.6]
    counts = pbcexp.Sampler(seed=0).run([pub], shots=4000).result()[0].data.meas.get_counts()
    assert_sampled_from(counts, state.probabilities_dict())


def test_the_estimator_takes_projectors_in_any_form():
    bell = QuantumCircuit(2)
    bell.h(0)
    bell.cx(0, 1)
    observables = [SparseObservable("11"), "11", {"1Z": 1, "++": 4}, "-X", "Z0", "rl", "1I"]
    found = pbcexp.Estimator().run([(bell, observables)]).result()[0].data.evs
    assert found == pytest.approx([0.5, 0.5, 1.5, -0.5, 0.5, 0.5, 0.5])


def test_the_estimator_keeps_a_measurement_before_a_rotation_by_zero():
    circuit, (angle,) = QuantumCircuit(1, 1), ParameterVector("t", 1)
    circuit.h(0)
    circuit.measure(0, 0)
    circuit.ry(angle, 0)
    found = pbcexp.Estimator().run([(circuit, "X", [[0], [1e-3], [2 * np.pi]])]).result()[0]
    assert found.data.evs == pytest.approx([0, 0, 0])
