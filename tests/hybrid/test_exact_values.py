"""Exact expectation values against Qiskit's state vector, and against following every branch."""

import json

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp, Statevector

import pbcexp
from pbcexp.observables import exact
from pbcexp.observables.propagation import attempts
from tests.hybrid.observables import angled_circuit, random_observable, truth
from tests.oracles import branches, shared
from tests.random_circuits import dynamic_circuit, unitary_circuit


@pytest.fixture(params=["cheapest", "state vector", "propagation"])
def method(request, monkeypatch):
    if request.param == "state vector":
        monkeypatch.setattr(exact, "_LEAST_PROPAGATION", -1e9)
    if request.param == "propagation":
        monkeypatch.setattr(exact, "_fits", lambda *_: False)


def test_each_method_matches_the_state_vector(method):
    far_from_zero = 0
    for seed in range(24):
        n = 2 + seed % 4
        circuit = angled_circuit(seed, n, 2 + seed)
        observables = [random_observable(seed, n, 12), random_observable(-seed % 99, n, 1)]
        wanted = [truth(circuit, observable) for observable in observables]
        found = [pbcexp.expect(circuit, observable) for observable in observables]
        assert [one.value for one in found] == pytest.approx(wanted, abs=1e-10)
        assert all(one.low == one.value == one.high and not one.samples for one in found)
        far_from_zero += abs(wanted[0]) > 0.1
    assert far_from_zero > 15


def test_every_gate_is_taken_and_final_measurements_are_ignored():
    for seed in range(30):
        circuit = unitary_circuit(seed, most_qubits=4)
        observable = random_observable(seed, circuit.num_qubits, 40)
        bare = circuit.copy_empty_like()
        for instruction in circuit.data:
            if instruction.name != "measure":
                bare.append(instruction)
        for toffoli in ("unitary", "measured"):
            found = pbcexp.expect(circuit, observable, toffoli=toffoli)
            assert found.value == pytest.approx(truth(bare, observable), abs=1e-10)


def test_measurements_resets_and_conditions_midway_count():
    for seed in range(40):
        circuit = dynamic_circuit(seed)
        n = circuit.num_qubits
        circuit.ry(0.7, range(n))  # so that no measurement is final
        observable = random_observable(seed, n, 20)
        start = np.zeros((2,) * n, complex)
        start.flat[0] = 1
        states = (Statevector(state.T.ravel()) for state, _ in branches(circuit, start))
        wanted = sum(state.expectation_value(observable).real for state in states)
        assert pbcexp.expect(circuit, observable).value == pytest.approx(wanted, abs=1e-10)


def test_independent_blocks_multiply():
    block, label = angled_circuit(3, 4, 30), "XYZZ"
    wide = QuantumCircuit(40)
    for first in range(10):
        wide.compose(block, range(first, 40, 10), inplace=True)
    value = pbcexp.expect(wide, "".join(letter * 10 for letter in label)).value
    assert abs(truth(block, label)) > 0.05
    assert value == pytest.approx(truth(block, label) ** 10, rel=1e-9, abs=0)


def test_the_energy_of_a_long_chain_matches_windows_of_it():
    circuit = QuantumCircuit.from_qasm_file(shared("wide/ising_n60_l3.qasm"))
    circuit.remove_final_measurements()
    for first in (0, 23, 48):
        window = QuantumCircuit(12)
        for gate in circuit.data:
            qubits = [circuit.find_bit(qubit).index - first for qubit in gate.qubits]
            if all(0 <= qubit < 12 for qubit in qubits):
                window.append(gate.operation, qubits)
        local = SparsePauliOp.from_sparse_list([("ZZ", [5, 6], 1), ("X", [5], 1)], 12)
        found = pbcexp.expect(circuit, f"Z{first + 5} Z{first + 6} + X{first + 5}")
        assert found.value == pytest.approx(truth(window, local), abs=1e-10)


def test_a_tiny_angle_is_not_rounded_away():
    circuit = QuantumCircuit(1)
    circuit.ry(5e-9, 0)
    assert pbcexp.expect(circuit, "X").value == pytest.approx(5e-9, rel=1e-6, abs=0)


def test_what_is_out_of_reach_is_refused(monkeypatch):
    monkeypatch.setattr(attempts, "MOST_NANOSECONDS", 1e6)
    with pytest.raises(pbcexp.PbcError, match=r"out of reach.*40 qubits"):
        pbcexp.expect(angled_circuit(0, 40, 900), "Z0")


CIRCUIT = angled_circuit(5, 3, 12)
SUM = SparsePauliOp(["IZZ", "YIX", "III"], [0.5, -2, 0.25])


@pytest.mark.parametrize(
    "given",
    [
        "0.5 Z0 Z1 - 2 X0 Y2 + 0.25",
        "5e-1*Z0*Z1 + -2 YIX + .25 I",
        "(0.5+0j) Z_1Z_0 - Y2X0 - YIX + 0.25 III",
        [("IZZ", 0.5), ("-YIX", 2), ("III", 0.25)],
        {"Z0 Z1": 0.5, "YIX": -2, "I": 0.25},
        SparseObservable(SUM),
        SUM + SparsePauliOp(["XXX", "XXX"], [1j, -1j]),
    ],
    ids=range(7),
)
def test_every_spelling_of_a_sum(given):
    assert pbcexp.expect(CIRCUIT, given).value == pytest.approx(truth(CIRCUIT, SUM))


@pytest.mark.parametrize(
    "content",
    [
        "# a Hamiltonian\n0.5 Z0 Z1\n\n-2 YIX  # a label\n0.25\n",
        "\ufeffIZZ 0.5\r\nX0 Y2, -2\r\nIII\t0.25",
        "0.5,IZZ\n-2.0,YIX\n0.25,III",
        json.dumps([["IZZ", 0.5], ["YIX", -2], ["III", 0.25]]),
        json.dumps({"IZZ": 0.5, "YIX": -2, "III": 0.25}),
    ],
    ids=range(5),
)
def test_files_of_weighted_terms(tmp_path, content):
    (path := tmp_path / "terms.txt").write_bytes(content.encode())
    for given in (path, str(path)):
        assert pbcexp.expect(CIRCUIT, given).value == pytest.approx(truth(CIRCUIT, SUM))


def test_a_list_gives_a_list():
    wanted = [truth(CIRCUIT, "IZZ"), -truth(CIRCUIT, "YIX")]
    assert all(wanted)
    for given in (["IZZ", Pauli("-YIX")], "Z0 Z1; -X0 Y2"):
        assert [one.value for one in pbcexp.expect(CIRCUIT, given)] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("ZZ", "length 2, and the circuit has 3 qubits"),
        (SparsePauliOp("ZZZZ"), "length 4, and the circuit has 3 qubits"),
        (SparsePauliOp("ZZZ", 1 + 1j), "complex weight"),
        (Pauli("iZZZ"), "complex weight"),
        ("1+2j Z0", "complex weight"),
        (SparsePauliOp(["ZZZ"], np.array([Parameter("w")])), "parameters w have no values"),
        ("Z3", "Z3 names no qubit"),
        ("Z0 X0", "two factors"),
        ("Z0 ZZ", "Cannot read"),
        ("Z0 +", "Cannot read"),
        ("1e999 Z0", "not finite"),
        ("", "no terms"),
        ("z0 z1", "in capitals"),
        ([], "empty"),
        (7, "type int"),
        ({"ZZZ": "one"}, "not a term and a number"),
    ],
)
def test_a_bad_observable_is_refused_by_cause(given, cause):
    with pytest.raises(pbcexp.PbcError, match=cause) as refusal:
        pbcexp.expect(CIRCUIT, given)
    assert len(str(refusal.value)) < 250


def test_an_unbound_parameter_is_named():
    circuit = QuantumCircuit(1)
    circuit.rx(Parameter("theta"), 0)
    with pytest.raises(pbcexp.PbcError, match="theta"):
        pbcexp.expect(circuit, "Z")
