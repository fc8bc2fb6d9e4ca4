"""One outcome's probability, against following every branch of the circuit."""

import math
from itertools import product

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import quantum_volume
from qiskit.quantum_info import Statevector

import pbcexp
from pbcexp.backends.exact import forced
from pbcexp.observables import probability
from tests.oracles import EXACT, branching_distribution, statevector_distribution
from tests.random_circuits import (
    angled,
    dense_circuit,
    dynamic_circuit,
    ising_chain,
    unitary_circuit,
)


def assert_every_outcome(program, expected):
    example = next(iter(expected))
    for bits in product("01", repeat=len(example.replace(" ", ""))):
        key = example.replace("1", "0").replace("0", "{}").format(*bits)
        assert program.probability(key) == pytest.approx(expected.get(key, 0), abs=EXACT), key


@pytest.mark.parametrize(
    "compiler",
    ["auto", "static", "adaptive", "narrow", pytest.param("direct", marks=pytest.mark.slow)],
)
def test_each_compiler_gives_every_outcome(compiler):
    for seed in range(8):
        circuit = unitary_circuit(seed, most_qubits=4)
        program = pbcexp.compile(circuit, compiler=compiler)
        assert_every_outcome(program, statevector_distribution(circuit))


@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 200), marks=pytest.mark.slow)])
def test_hidden_outcomes_are_summed_over(seeds):
    for seed in seeds:
        circuit = dynamic_circuit(seed, paulis_only=bool(seed % 4))
        circuit = angled(circuit, seed) if seed % 2 else circuit
        assert_every_outcome(pbcexp.compile(circuit), branching_distribution(circuit))


@pytest.mark.parametrize("optimize", ["none", "full"])
def test_unmeasured_qubits_are_summed_over(optimize):
    circuits = [angled(dense_circuit(seed, 7, 12), seed) for seed in range(6)]
    for whole in [*circuits, ising_chain(12, 2, 0.7)]:
        circuit = QuantumCircuit(whole.num_qubits, 4)
        circuit.compose(whole.remove_final_measurements(inplace=False), inplace=True)
        circuit.measure(range(0, whole.num_qubits, 1 + whole.num_qubits // 6), range(4))
        assert_every_outcome(pbcexp.compile(circuit, optimize), statevector_distribution(circuit))


def swap_test(angles):
    n = len(angles)
    circuit = QuantumCircuit(2 * n + 1, 1)
    circuit.h(0)
    for pair, (first, second) in enumerate(angles, 1):
        circuit.rx(first, pair)
        circuit.rx(second, n + pair)
    for pair in range(1, n + 1):
        circuit.cswap(0, pair, n + pair)
    circuit.h(0)
    circuit.measure(0, 0)
    return circuit


def test_a_wide_swap_test():
    angles = [(1 + 0.1 * pair, 0.7 + 0.11 * pair) for pair in range(20)]
    overlap = math.prod(math.cos((first - second) / 2) ** 2 for first, second in angles)
    assert pbcexp.compile(swap_test(angles)).probability("1") == pytest.approx((1 - overlap) / 2)


def test_means_give_what_forcing_cannot(monkeypatch):
    monkeypatch.setattr(forced, "MOST_BRANCHES", 0)
    monkeypatch.setattr(probability, "Exact", None)
    circuits = [angled(dynamic_circuit(seed, paulis_only=True), seed) for seed in range(10)]
    circuits += [angled(dense_circuit(seed, 4, 9), seed) for seed in range(4)]
    for circuit in [*circuits, swap_test([(0.3, 1.1), (2, 0.4)])]:
        program = pbcexp.compile(circuit, "full", compiler="narrow")
        assert_every_outcome(program, branching_distribution(circuit))


def test_a_dense_circuit_is_fused():
    circuit = quantum_volume(14, 5, seed=1)
    expected = Statevector(circuit).probabilities()
    circuit.measure_all()
    assert pbcexp.compile(circuit).probability(f"{77:014b}") == pytest.approx(expected[77], 1e-9)


def test_a_tiny_probability_keeps_its_digits():
    circuit = QuantumCircuit(200)
    circuit.ry(0.6, range(200))
    circuit.cx(range(199), range(1, 200))
    circuit.measure_all()
    found = pbcexp.compile(circuit).probability("01" * 100)
    assert found == pytest.approx(math.sin(0.3) ** 400, rel=1e-9, abs=0)


def test_a_loaded_program_gives_probabilities(tmp_path):
    circuit = unitary_circuit(3, most_qubits=4)
    pbcexp.compile(circuit).save(tmp_path / "program.json")
    assert_every_outcome(pbcexp.load(tmp_path / "program.json"), statevector_distribution(circuit))


@pytest.mark.parametrize("key", ["0", "0000", "0 0 0", "00 0", "0 02", "", 5, None, b"000"])
def test_a_bad_key_is_refused(key):
    program = pbcexp.compile(dynamic_circuit(0))
    assert program.probability("001") == program.probability("0 01")
    with pytest.raises(pbcexp.PbcError, match=r"not an outcome .* such as '0 00'"):
        program.probability(key)


def test_too_many_hidden_histories_are_refused(monkeypatch):
    monkeypatch.setattr(forced, "MOST_BRANCHES", 0)
    with pytest.raises(pbcexp.PbcError, match="histories of outcomes"):
        pbcexp.compile(ising_chain(40, 2, 0.7)).probability("0" * 40)


def test_a_noisy_program_has_probabilities():
    program = pbcexp.compile("H 0\nCX 0 1\nX_ERROR(0.2) 1\nM 0 1")
    assert program.probability("01") == pytest.approx(0.1)


def test_a_large_circuit_with_other_conditions_is_refused():
    circuit = QuantumCircuit(30, 30)
    circuit.h(range(30))
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test(expr.logic_and(*circuit.clbits[:2])):
        circuit.h(2)
    circuit.measure(range(30), range(30))
    with pytest.raises(pbcexp.PbcError, match="not a parity"):
        pbcexp.compile(circuit).probability("0" * 30)
