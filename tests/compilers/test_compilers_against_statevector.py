"""Exact distributions, from both compilers at every level, against independent oracles."""

import json
from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit

import pbcexp
from pbcexp.base.bitstrings import tally, to_key
from pbcexp.compilers.adaptive.program import AdaptiveShot
from pbcexp.compilers.adaptive.steps import AdaptiveSteps
from tests import oracles
from tests.oracles import EXACT, assert_sampled_from, distance, statevector_distribution
from tests.random_circuits import ROTATIONS, T_COUNTS, dense_circuit, unitary_circuit

LEVELS = ["none", "weight", "full"]
COMPILERS = ["static", "adaptive"]


def stored(program, tmp_path):
    program.save(tmp_path / "program.json")
    return json.loads((tmp_path / "program.json").read_text())


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_random_circuits_give_the_exact_distribution(first, tmp_path):
    for seed in range(first, first + 50):
        circuit = unitary_circuit(seed)
        expected = statevector_distribution(circuit)
        for level in LEVELS:
            static, adaptive = (pbcexp.compile(circuit, level, compiler=c) for c in COMPILERS)
            assert static.t <= 8
            assert distance(adaptive.probabilities(), expected) < EXACT, (seed, level)
            assert distance(static.probabilities(), expected) < EXACT, (seed, level)
            document = stored(static, tmp_path)
            assert len(document["measurements"]) <= static.t
            assert distance(oracles.brute_force_program(document), expected) < EXACT, (seed, level)


def test_the_random_circuits_use_every_accepted_gate():
    used = {name for seed in range(300) for name in unitary_circuit(seed).count_ops()}
    assert used >= {*T_COUNTS, *ROTATIONS}


def adaptive_by_brute_force(program):
    """Sum over every coin and outcome, measuring the (lightened) Paulis on all 2^t amplitudes."""
    compiled, result = program._compiled, defaultdict(float)
    n_events = len(compiled.program.plan.events)
    for coins, outcomes in product(
        product((0, 1), repeat=n_events), product((0, 1), repeat=program.t)
    ):
        shot, steps = (
            AdaptiveShot(compiled.program, np.array(coins, float)),
            AdaptiveSteps(compiled),
        )
        state, weight = oracles.magic_state(program.t), 0.5 ** (n_events + program.t)
        forced = iter(outcomes)
        while batch := shot.next_batch():
            measured = []
            for step in steps.steps(batch):
                measured.append(next(forced))
                moved = oracles.matrix_of(step.pauli.label(program.t)) @ state
                state, weight = (state + (-1) ** measured[-1] * moved) / 2, 2 * weight
            shot.record(steps.outcomes(measured))
        (outcome,) = tally(shot.output[None])
        result[to_key(outcome, compiled.program.registers)] += weight * np.vdot(state, state).real
    return result


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("seed", range(6))
def test_adaptive_measurements_on_the_whole_magic_register(seed, level):
    circuit = dense_circuit(seed, n=2, t=4)
    program = pbcexp.compile(circuit, level, compiler="adaptive")
    assert distance(adaptive_by_brute_force(program), statevector_distribution(circuit)) < EXACT


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(("n", "t"), [(3, 10), (9, 30), (16, 24), (3, 700)])
def test_larger_programs_keep_their_distribution_when_stored(n, t, level, tmp_path):
    circuit = dense_circuit(t, n, t)
    program, expected = pbcexp.compile(circuit, level), statevector_distribution(circuit)
    program.save(tmp_path / "program.json")
    loaded = pbcexp.load(tmp_path / "program.json")
    assert distance(loaded.probabilities(), expected) < EXACT
    assert loaded.sample(500, seed=1) == program.sample(500, seed=1)


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("n", [70, 300])
def test_circuits_wider_than_a_word(n, compiler):
    small = dense_circuit(n, n=4, t=7)
    places = [0, 63, 65, n - 1]
    wide = QuantumCircuit(n, 5)
    others = [qubit for qubit in range(n) if qubit not in places]
    wide.x(others[0])
    wide.compose(small.remove_final_measurements(inplace=False), places, inplace=True)
    wide.cx(others[:-1], others[1:])
    wide.cx(places[0], others[-1])
    wide.measure([*places, others[-1]], range(5))
    expected = {f"{1 - int(key[-1])}{key}": p for key, p in statevector_distribution(small).items()}
    for level in LEVELS:
        program = pbcexp.compile(wide, level, compiler=compiler)
        assert distance(program.probabilities(), expected) < EXACT


@pytest.mark.parametrize("compiler", COMPILERS)
def test_more_outputs_than_a_word(compiler):
    circuit = QuantumCircuit(300)
    circuit.h(0), circuit.t(0), circuit.h(0)
    circuit.cx(range(299), range(1, 300))
    counts = pbcexp.compile(circuit, compiler=compiler).sample(2000)
    assert_sampled_from(
        counts, {"0" * 300: np.cos(np.pi / 8) ** 2, "1" * 300: np.sin(np.pi / 8) ** 2}
    )


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("level", LEVELS)
def test_no_t_gates_and_no_gates(compiler, level):
    bell = QuantumCircuit(2)
    bell.h(0), bell.cx(0, 1)
    for circuit, expected in (
        (bell, {"00": 0.5, "11": 0.5}),
        (QuantumCircuit(3), {"000": 1}),
        (QuantumCircuit(), {"": 1}),
    ):
        program = pbcexp.compile(circuit, level, compiler=compiler)
        assert program.t == 0
        assert distance(program.probabilities(), expected) < EXACT
        assert_sampled_from(program.sample(200), expected)


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("seed", range(8))
def test_samples_follow_the_distribution(seed, compiler):
    circuit = unitary_circuit(seed) if seed % 2 else dense_circuit(seed, n=5, t=14)
    program = pbcexp.compile(circuit, compiler=compiler)
    counts = program.sample(40_000, seed=seed)
    assert_sampled_from(counts, statevector_distribution(circuit))
    rows = program.sample_bits(40_000, seed=seed)
    some_key = next(iter(counts))
    columns = [int(digit) for digit in some_key.replace(" ", "")[::-1]]
    assert (rows == columns).all(1).sum() == counts[some_key]


def test_independent_parts_are_simulated_apart():
    circuit = QuantumCircuit(60)
    circuit.h(range(60)), circuit.t(range(60)), circuit.h(range(60))
    circuit.cx(range(59), range(1, 60))
    means = pbcexp.compile(circuit).sample_bits(100_000).mean(0)
    expected = (1 - np.sqrt(0.5) ** np.arange(1, 61)) / 2
    assert np.abs(means - expected).max() < oracles.SIGMAS * 0.5 / np.sqrt(100_000)


def test_a_fault_in_the_program_shows_in_the_exact_backend(tmp_path):
    circuit = dense_circuit(1, n=2, t=8)
    document = stored(pbcexp.compile(circuit), tmp_path)
    distances = []
    for correction in document["corrections"]:
        correction["flip"] ^= 1
        (tmp_path / "faulty.json").write_text(json.dumps(document))
        faulty = pbcexp.load(tmp_path / "faulty.json").probabilities()
        assert distance(faulty, oracles.brute_force_program(document)) < EXACT
        distances.append(distance(faulty, statevector_distribution(circuit)))
    assert max(distances) > 0.01
