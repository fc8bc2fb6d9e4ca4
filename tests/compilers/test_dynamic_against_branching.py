"""Mid-circuit measurement, reset and conditions, against a branching state vector."""

import json

import pytest
from qiskit import QuantumCircuit

import pbcexp
from pbcexp.circuits.hidden_shift import HiddenShift
from tests.oracles import (
    EXACT,
    assert_sampled_from,
    branching_distribution,
    brute_force_program,
    distance,
)
from tests.random_circuits import dynamic_circuit

LEVELS = ["none", "weight", "full"]


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_random_dynamic_circuits(first, tmp_path):
    for seed in range(first, first + 50):
        circuit = dynamic_circuit(seed)
        expected = branching_distribution(circuit)
        for level in LEVELS:
            program = pbcexp.compile(circuit, level)
            assert distance(program.probabilities(), expected) < EXACT, (seed, level)
        program.save(tmp_path / "program.json")
        assert distance(pbcexp.load(tmp_path / "program.json").probabilities(), expected) < EXACT


@pytest.mark.parametrize("first", range(0, 150, 50))
def test_conditioned_paulis_stay_static(first, tmp_path):
    for seed in range(first, first + 50):
        circuit = dynamic_circuit(seed, paulis_only=True)
        expected = branching_distribution(circuit)
        for level in LEVELS:
            program = pbcexp.compile(circuit, level)
            assert program.compiler == "static"
            assert distance(program.probabilities(), expected) < EXACT, (seed, level)
            program.save(tmp_path / "program.json")
            document = json.loads((tmp_path / "program.json").read_text())
            assert distance(brute_force_program(document), expected) < EXACT, (seed, level)
        adaptive = pbcexp.compile(circuit, compiler="adaptive")
        assert distance(adaptive.probabilities(), expected) < EXACT, seed


def reset_half_a_pair(circuit):
    circuit.cx(0, 1), circuit.reset(0), circuit.h(1)


def conditioned_reset(circuit):
    circuit.h(1), circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.reset(1)


def empty_body(circuit):
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)) as otherwise:
        pass
    with otherwise:
        circuit.x(1)


def measured_twice(circuit):
    circuit.measure(0, 0), circuit.measure(0, 1), circuit.measure(1, 0)


def rotation_after_measurement(circuit):
    circuit.measure(0, 0), circuit.h(0), circuit.t(0), circuit.h(0)


def body_overwrites_its_condition(circuit):
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)) as otherwise:
        circuit.measure(1, 0), circuit.x(1)
    with otherwise:
        circuit.h(1)


def bounded_loop(circuit):
    with circuit.for_loop(range(3)):
        circuit.h(1), circuit.t(1), circuit.measure(0, 0)
        with circuit.if_test((0, 1)):
            circuit.x(1), circuit.z(0)
        circuit.h(0)


@pytest.mark.parametrize(
    ("middle", "compiler"),
    [
        (reset_half_a_pair, "static"),
        (conditioned_reset, "adaptive"),
        (empty_body, "static"),
        (measured_twice, "static"),
        (rotation_after_measurement, "static"),
        (body_overwrites_its_condition, "adaptive"),
        (bounded_loop, "static"),
    ],
)
def test_named_cases(middle, compiler):
    circuit = QuantumCircuit(2, 4)
    circuit.h(0), circuit.t(0), circuit.h(0)
    middle(circuit)
    circuit.measure([0, 1], [2, 3])
    expected = branching_distribution(circuit)
    assert pbcexp.compile(circuit).compiler == compiler
    for choice in ("auto", "adaptive"):
        program = pbcexp.compile(circuit, compiler=choice)
        assert distance(program.probabilities(), expected) < EXACT
        assert_sampled_from(program.sample(5000), expected)


def test_the_static_compiler_names_what_it_cannot_take():
    circuit = QuantumCircuit(2, 1)
    conditioned_reset(circuit)
    with pytest.raises(pbcexp.PbcError, match=r"conditioned.*compiler=auto"):
        pbcexp.compile(circuit, compiler="static")
    with pytest.raises(pbcexp.PbcError, match="one fixed circuit"):
        pbcexp.compile(circuit).to_qiskit()


def test_an_unbounded_loop_is_refused_by_name():
    circuit = QuantumCircuit(1, 1)
    with circuit.while_loop((0, 0)):
        circuit.h(0), circuit.measure(0, 0)
    with pytest.raises(pbcexp.PbcError, match="while loop, since it has no fixed bound"):
        pbcexp.compile(circuit)


def test_many_rounds_of_measurement_need_no_wide_state(caplog):
    circuit = QuantumCircuit(2, 61)
    for round_ in range(60):
        circuit.h(0), circuit.t(0), circuit.cx(0, 1), circuit.h(1), circuit.t(1), circuit.h(0)
        circuit.t(0), circuit.sx(0), circuit.measure(0, round_)
    circuit.measure(1, 60)
    prefix = circuit.copy_empty_like()
    for instruction in circuit.data[:27]:
        prefix.append(instruction)
    counts = {}
    for key, count in pbcexp.compile(circuit).sample(4000).items():
        counts[key[-3:].zfill(61)] = counts.get(key[-3:].zfill(61), 0) + count
    assert_sampled_from(counts, branching_distribution(prefix))
    assert "one by one" in caplog.text


@pytest.mark.parametrize("gate", ["ccx", "ccz", "cswap"])
def test_the_four_t_toffoli_is_a_toffoli(gate):
    circuit = QuantumCircuit(3, 3)
    circuit.h([0, 1, 2]), circuit.t(0), circuit.s(1), circuit.ry(0.7853981633974483, 2)
    getattr(circuit, gate)(0, 1, 2)
    circuit.sx([0, 1]), circuit.h(2)
    getattr(circuit, gate)(2, 0, 1)
    circuit.h([0, 1, 2]), circuit.measure(range(3), range(3))
    program = pbcexp.compile(circuit, toffoli="measured")
    assert program.t == 2 + 8
    assert distance(program.probabilities(), branching_distribution(circuit)) < EXACT


@pytest.mark.parametrize(("n", "n_ccz"), [(10, 1), (42, 3)])
def test_hidden_shift_with_four_t_toffolis(n, n_ccz):
    circuit = HiddenShift(n=n, n_ccz=n_ccz).build(seed=5)
    program = pbcexp.compile(circuit, toffoli="measured")
    assert program.t == 8 * n_ccz
    assert program.sample(1024) == {circuit.expected: 1024}
