"""Values against Qiskit's state vectors, and gradients against the parameter-shift rule."""

import math

import numba
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit import library as lib
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import SparseObservable, SparsePauliOp, Statevector, random_pauli_list

import pbcexp
from pbcexp.api import primitives
from pbcexp.observables.objective import landscape, states
from tests.oracles import EXACT
from tests.random_circuits import STANDARD

WITH_ANGLES = [n for n, g in STANDARD.items() if g.params and n not in ("delay", "global_phase")]


def random_sum(n, seed, size=6):
    weights = np.random.default_rng(seed).normal(size=size)
    return SparsePauliOp(random_pauli_list(n, size, seed=seed, phase=False), weights)


def chain(n):
    terms = [("ZZ", [q, q + 1], -1) for q in range(n - 1)] + [("X", [q], 0.7) for q in range(n)]
    return SparsePauliOp.from_sparse_list(terms, n)


def value_of(circuit, observable, values):
    return Statevector(circuit.assign_parameters(values)).expectation_value(observable).real


def shifted(function, values):
    """Exact where each parameter is the angle of one rotation."""
    steps = np.eye(len(values)) * math.pi / 2
    return [(function(values + step) - function(values - step)) / 2 for step in steps]


def differenced(function, values, step=2e-3):
    """Of sixth order, which is good to about 1e-11 for any smooth function of the parameters."""
    return [
        sum(w * (function(values + k * e) - function(values - k * e)) for k, w in SIXTH) / 60 / step
        for e in np.eye(len(values)) * step
    ]


SIXTH = (1, 45), (2, -9), (3, 1)


def assert_matches(circuit, observable, values, rule=differenced, oracle=None):
    energy, values = pbcexp.objective(circuit, observable), np.array(values, float)

    def exact(point):
        return value_of(circuit, oracle or observable, point)

    assert energy(values) == pytest.approx(exact(values), abs=EXACT)
    assert energy.gradient(values) == pytest.approx(rule(exact, values), abs=EXACT)
    assert energy.value_and_gradient(values)[0] == pytest.approx(exact(values), abs=EXACT)


def between_layers(n, add):
    circuit = QuantumCircuit(n)
    for qubit in range(n):
        circuit.u(0.4 + qubit, 0.3 * qubit, 1.1, qubit)
    add(circuit)
    circuit.t(0)
    circuit.h(n - 1)
    return circuit


@pytest.fixture(params=["whole", "cones", "tapes"])
def method(request, monkeypatch):
    by_cones = landscape._by_cones
    if request.param == "whole":
        monkeypatch.setattr(landscape, "_by_cones", lambda *_: None)
        return
    monkeypatch.setattr(landscape, "_by_cones", lambda *own: by_cones(*own[:2], math.inf))
    monkeypatch.setattr(landscape, "_SMALL_STATE", 0 if request.param == "tapes" else 1 << 30)
    monkeypatch.setattr(landscape, "_RECORDING_COST", 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_each_method_obeys_the_shift_rule(method, seed):
    entanglement = ["reverse_linear", "circular", "pairwise"][seed]
    circuit = lib.efficient_su2(5, [["ry", "rz"], ["rx", "t"], ["rz", "h"]][seed], entanglement, 2)
    values = np.random.default_rng(seed).uniform(-4, 4, circuit.num_parameters)
    assert_matches(circuit, random_sum(5, seed) + chain(5), values, shifted)


@pytest.mark.parametrize("angle", [0, math.pi / 4, math.pi, 1e-9])
def test_special_angles_change_nothing(method, angle):
    circuit = lib.efficient_su2(3, reps=1)
    assert_matches(circuit, random_sum(3, 1, 20), [angle] * circuit.num_parameters, shifted)


@pytest.mark.parametrize("name", WITH_ANGLES)
def test_every_standard_gate(name):
    gate = STANDARD[name].base_class(*ParameterVector("a", len(STANDARD[name].params)))
    circuit = between_layers(3, lambda c: c.append(gate, [2, 0][: gate.num_qubits]))
    assert_matches(circuit, random_sum(3, 0, 12), [0.3, -1.2, 2.1, 0.8][: circuit.num_parameters])


def test_shared_parameters_and_expressions(method):
    a, b, c = ParameterVector("v", 3)
    angles = [a, a, 2 * a - b / 3 + 1, a * b, a.sin() * c, (b + 3).log(), c**2, 1 / c, a.exp()]
    angles += [a.cos(), b.tan(), b.arcsin(), a.arccos(), c.arctan(), abs(b), c**a, a - a + 0.5]

    def add(circuit):
        circuit.global_phase = Parameter("unused")
        for at, angle in enumerate(angles):
            [circuit.rzx, circuit.cry, circuit.ryy][at % 3](angle, at % 4, (at + 1) % 4)

    assert_matches(between_layers(4, add), random_sum(4, 2), [9, 0.4, -0.3, 1.3])


def test_gates_with_definitions_and_loops():
    a, b = Parameter("a"), Parameter("b")
    inner = QuantumCircuit(2)
    inner.u(a, 0.2, a * b, 0)
    inner.rzz(b, 0, 1)

    def add(circuit):
        circuit.append(inner.to_gate(), [1, 3])
        circuit.append(inner.to_gate().control(1, ctrl_state=0, annotated=False), [0, 2, 1])
        circuit.mcp(a, [0, 1, 2], 3)
        circuit.append(lib.RYGate(b).control(2, annotated=True).inverse(annotated=True), [3, 0, 1])
        circuit.mcx([0, 1, 2], 3)
        circuit.append(lib.PauliEvolutionGate(SparsePauliOp(["XXI", "ZZY"], [1, 2]), b), [0, 1, 2])

    flat = between_layers(4, add)
    looped, observable = flat.copy(), random_sum(4, 5)
    with looped.for_loop([1, 3]) as index:
        looped.rx(a * index, 0)
    flat.rx(4 * a, 0)
    assert_matches(flat.decompose("PauliEvolution"), observable, [0.7, -0.4])
    expected = pbcexp.objective(flat.decompose("PauliEvolution"), observable).gradient([0.7, -0.4])
    assert pbcexp.objective(looped, observable).gradient([0.7, -0.4]) == pytest.approx(expected)


def test_an_initial_state_and_final_measurements():
    circuit = QuantumCircuit(2)
    circuit.initialize([0.6, 0, 0, 0.8])
    circuit.ry(Parameter("a"), 0)
    circuit.measure_all()
    assert pbcexp.objective(circuit, "IZ").gradient(0.3) == pytest.approx([0.28 * math.sin(0.3)])


def test_projectors(method):
    circuit = QuantumCircuit(7)
    circuit.compose(lib.real_amplitudes(6, reps=1), range(6), inplace=True)
    observable = SparseObservable.from_list([("+0110+X", 30), ("01r0-1I", -20), ("IIIIZZI", 1)])
    values = np.random.default_rng(0).uniform(-2, 2, 12)
    oracle = SparsePauliOp.from_sparse_observable(observable).simplify()
    assert_matches(circuit, observable, values, shifted, oracle)


def test_a_list_of_observables():
    energy = pbcexp.objective(lib.real_amplitudes(2, reps=0), ["IZ", "2 Z1", "I"])
    assert energy([0.3, 0.4]) == pytest.approx([math.cos(0.3), 2 * math.cos(0.4), 1])
    expected = [[-math.sin(0.3), 0], [0, -2 * math.sin(0.4)], [0, 0]]
    assert energy.gradient([0.3, 0.4]) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("entanglement", ["pairwise", "reverse_linear"])
def test_a_wide_shallow_ansatz_agrees_with_expect(entanglement):
    circuit, observable = lib.efficient_su2(70, reps=1, entanglement=entanglement), "X3 + Z40 Y41"
    values = np.random.default_rng(0).uniform(-0.3, 0.3, circuit.num_parameters)
    values[:70] += math.pi / 2
    energy = pbcexp.objective(circuit, observable)
    expected = pbcexp.expect(circuit.assign_parameters(values), observable).value
    assert abs(expected) > 1e-3
    assert energy(values) == pytest.approx(expected, abs=EXACT)
    assert energy.gradient(values) == pytest.approx(shifted(energy, values), abs=EXACT)


def test_a_long_cone_that_the_narrow_schedule_orders_badly():
    circuit = lib.real_amplitudes(60, reps=2)
    values = np.zeros(180)
    values[:60], values[120] = math.pi / 2, 0.3  # the ladders leave |+..+> as it is
    assert pbcexp.objective(circuit, "X0")(values) == pytest.approx(math.cos(0.3), abs=EXACT)


def test_threads_change_no_digit(monkeypatch):
    monkeypatch.setattr(states, "_CHUNK_UPDATES", 100)
    energy = pbcexp.objective(lib.real_amplitudes(30, "pairwise", 1), chain(30))
    found = []
    for n_threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", n_threads)
        found.append(energy.gradient(np.arange(60)).tolist())
    assert found[0] == found[1]


@pytest.mark.parametrize("values", [[1], [[1, 2]], [1, math.nan], [1, 1j], ["a", "b"], None, {}])
def test_bad_values_are_refused(values):
    with pytest.raises(pbcexp.PbcError, match="Give 2 real numbers"):
        pbcexp.objective(lib.real_amplitudes(2, reps=0), "ZZ")(values)


def test_what_has_no_value_is_refused(monkeypatch):
    circuit = QuantumCircuit(1)
    circuit.rx(Parameter("a").log(), 0)
    with pytest.raises(pbcexp.PbcError, match="not a finite real number at a = -1"):
        pbcexp.objective(circuit, "Z")([-1])
    with pytest.raises(pbcexp.PbcError, match="An ansatz is a QuantumCircuit"):
        pbcexp.objective("ansatz.qasm", "Z")
    evolution = QuantumCircuit(1)
    evolution.append(lib.PauliEvolutionGate(SparsePauliOp(["X", "Z"]), Parameter("t")), [0])
    with pytest.raises(pbcexp.PbcError, match="no exact definition"):
        pbcexp.objective(evolution, "Z")
    circuit.reset(0)
    with pytest.raises(pbcexp.PbcError, match="no reset, condition or measurement"):
        pbcexp.objective(circuit, "Z")
    monkeypatch.setattr(landscape, "MOST_RECORDING", 20_000)
    with pytest.raises(pbcexp.PbcError, match="out of reach: the light cone of Z20"):
        pbcexp.objective(lib.efficient_su2(40, reps=12), "Z20")


def test_the_estimator_compiles_once(monkeypatch):
    circuit, observables = lib.efficient_su2(3, reps=1), [[random_sum(3, s)] for s in range(3)]
    values = np.random.default_rng(0).uniform(-3, 3, (2, 1, 4, 12))
    values[0, 0, 0] = 0
    expected = StatevectorEstimator().run([(circuit, observables, values)]).result()[0].data.evs
    monkeypatch.setattr(primitives, "expect", None)
    found = pbcexp.Estimator().run([(circuit, observables, values)]).result()[0].data.evs
    assert found.shape == (2, 3, 4)
    assert found == pytest.approx(expected, abs=EXACT)


def test_the_estimator_binds_a_dynamic_circuit():
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.ry(Parameter("a"), 1)
    found = pbcexp.Estimator().run([(circuit, "ZI", [[0], [1]])]).result()[0].data.evs
    assert found == pytest.approx([1, (1 + math.cos(1)) / 2])
