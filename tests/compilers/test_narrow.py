"""The narrow compiler, against state vectors and brute force."""

import json
import math
import random

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

import pbcexp
from tests.oracles import EXACT, branching_distribution, distance, shared, statevector_distribution
from tests.random_circuits import (
    angled,
    dense_circuit,
    dynamic_circuit,
    ising_chain,
    unitary_circuit,
)

LEVELS = "none", "weight", "full"


def narrow(circuit, level="full", **options):
    return pbcexp.compile(circuit, level, compiler="narrow", **options)


@pytest.mark.parametrize("level", LEVELS)
def test_exact_distributions_and_the_bound_on_width(level):
    widest = 0
    for seed in range(40):
        plain = [unitary_circuit(seed, most_t=16), dense_circuit(seed, 2 + seed % 6, 1 + seed % 15)]
        for circuit in (*plain, *(angled(circuit, seed) for circuit in plain)):
            program = narrow(circuit, level, seed=seed)
            assert distance(program.probabilities(), statevector_distribution(circuit)) < EXACT
            assert program.width <= min(circuit.num_qubits, math.ceil(program.t / 2))
            widest = max(widest, program.width)
    assert widest >= 4


@pytest.mark.parametrize("level", ["weight", "full"])
def test_measurements_resets_and_conditions_in_the_middle(level):
    for seed in range(40):
        circuit = angled(dynamic_circuit(seed, paulis_only=True), seed)
        found = narrow(circuit, level).probabilities()
        assert distance(found, branching_distribution(circuit)) < EXACT


def test_any_gate_may_be_conditioned_on_a_parity():
    for seed in range(20):
        rng, circuit = random.Random(seed), QuantumCircuit(3, 3)
        for bit in range(2):
            circuit.ry(rng.random() * 3, range(3))
            circuit.cx(bit, 2)
            circuit.measure(bit, bit)
            with circuit.if_test((circuit.clbits[bit], rng.randrange(2))):
                getattr(circuit, rng.choice(["h", "s", "t", "y"]))(2)
                circuit.rx(rng.random(), 1)
                circuit.cz(1, 2)
        circuit.h(2)
        circuit.measure(2, 2)
        program = pbcexp.compile(circuit)
        assert program.compiler == "narrow"
        assert distance(program.probabilities(), branching_distribution(circuit)) < EXACT


def test_other_conditions_are_refused_with_the_way_out():
    circuit = QuantumCircuit(2, 2)
    circuit.rx(0.3, [0, 1])
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((circuit.cregs[0], 3)):
        circuit.x(0)
    circuit.measure(0, 0)
    with pytest.raises(pbcexp.PbcError, match=r"not a parity.*synthesis.epsilon"):
        pbcexp.compile(circuit)


@pytest.mark.parametrize("n", [0, 1, 70])
def test_circuits_without_rotations(n):
    circuit = QuantumCircuit(n)
    for qubit in range(n):
        circuit.cx(qubit - 1, qubit) if qubit else circuit.h(0)
    program = narrow(circuit)
    assert program.width == program.resources()["cx"] == 0
    assert program.probabilities() == pbcexp.compile(circuit).probabilities()


def test_parts_of_a_large_circuit_are_compiled_apart(monkeypatch):
    monkeypatch.setattr("pbcexp.compilers.parts.PART_QUBITS", 1)
    for seed in range(8):
        dynamic = angled(dynamic_circuit(seed, paulis_only=True), seed)
        circuit = QuantumCircuit(QuantumRegister(6), *dynamic.cregs, ClassicalRegister(2))
        qubits = random.Random(seed).sample(range(6), 6)
        circuit.compose(dynamic, qubits[: dynamic.num_qubits], dynamic.clbits, inplace=True)
        circuit.compose(dense_circuit(seed, 2, 5), qubits[-2:], [4, 3], inplace=True)
        program = narrow(circuit, "weight")
        assert program._compiled.form is None
        assert distance(program.probabilities(), branching_distribution(circuit)) < EXACT


def test_an_output_that_is_no_parity_is_refused():
    text = 'OPENQASM 3; include "stdgates.inc"; qubit[2] q; bit[3] c; h q; c[0:1] = measure q;'
    with pytest.raises(pbcexp.PbcError, match="output bit that is not a parity"):
        narrow(text + "c[2] = c[0] & c[1];")


def test_a_long_chain_stays_narrow():
    assert narrow(ising_chain(150, 3)).width == 3


@pytest.mark.parametrize(
    ("name", "width", "cx"),
    [
        ("workloads/rqc_c40_t16", 4, 23),
        ("workloads/rqc_c40_t22", 5, 43),
        ("workloads/rqc_c1175_t52", 22, 403),
        ("wide/rqc_n49_c40_t34", 11, 113),
        ("wide/rqc_n100_c40_t40", 13, 192),
        ("wide/rqc_n100_c12_t100", 3, 39),
        ("wide/iqp_n60", 10, 154),
        ("wide/ising_n60_l3", 3, 677),
        ("wide/adder_n66_h64", 32, 476),
    ],
)
def test_widths_and_cx_meet_their_targets(name, width, cx):
    counts = narrow(shared(f"{name}.qasm")).resources()
    assert counts["width"] <= width
    assert counts["cx"] <= cx
    assert counts["qubits"] <= counts["width"] + 2


def test_a_saved_program_is_the_same_program(tmp_path):
    program = narrow(angled(dense_circuit(3, 5, 12), 3), max_weight=3)
    program.save(tmp_path / "program.json")
    loaded = pbcexp.load(tmp_path / "program.json")
    assert loaded.sample(500, seed=2) == program.sample(500, seed=2)
    assert (loaded.listing(), loaded.resources()) == (program.listing(), program.resources())
    assert loaded.to_qiskit() == program.to_qiskit()


def test_a_damaged_program_is_refused_or_still_runs(tmp_path):
    path, rng, refused = tmp_path / "program.json", random.Random(0), 0
    narrow(angled(dense_circuit(3, 4, 8), 3)).save(path)
    text = path.read_text()
    for _ in range(150):
        document = json.loads(text)
        operations = document["operations"]
        entry = rng.choice(operations)
        if rng.random() < 0.3:
            operations.remove(entry)
        else:
            values = [-1, 0, 1, 9, 1e300, "toss", "rotate", "XX", "ZIZ", "III", None, {}]
            entry[rng.randrange(len(entry))] = rng.choice(values)
        path.write_text(json.dumps(document))
        try:
            program = pbcexp.load(path)
        except pbcexp.PbcError:
            refused += 1
            continue
        assert sum(program.probabilities().values()) == pytest.approx(1)
        assert program.listing()
    assert 75 < refused < 150
