"""Counts of errors against closed forms, published rates and Stim, and what bad input gets."""

import math
from collections import Counter

import numba
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.stats import binom, norm

import pbcexp
from pbcexp.backends.exact.noisy import batch, counter
from pbcexp.circuits.faults import scaled
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from tests.backends.noisy.circuits import noisy_circuit
from tests.oracles import EXACT, SIGMAS, assert_sampled_from, shared

REPETITION = """
X_ERROR(0.1) 0 1 2
M 0 1 2
DETECTOR rec[-1] rec[-2]
DETECTOR rec[-2] rec[-3]
OBSERVABLE_INCLUDE(0) rec[-1]
OBSERVABLE_INCLUDE(1) rec[-3]
"""


def assert_rate(hits, trials, p):
    assert_sampled_from({0: trials - hits, 1: hits}, {0: 1 - p, 1: p})


def test_each_kind_of_postselection():
    program, shots = pbcexp.compile(REPETITION), 10**12
    every = program.count_errors(shots)
    assert_rate(every.discards, shots, 1 - 0.9**3 - 0.1**3)
    assert_rate(every.errors, shots, 0.1**3)
    assert every.low < every.rate < every.high < every.low * 1.001
    some = program.count_errors(shots, 1, [0], observable=0)
    assert_rate(some.discards, shots, 2 * 0.1 * 0.9)
    assert_rate(some.errors, shots, 0.1**2)
    assert some == program.count_errors(shots, 1, np.array([True, False]), observable=0)
    none = program.count_errors(shots, 2, False)
    assert (none.shots, none.discards) == (shots, 0)
    assert_rate(none.errors, shots, 1 - 0.9**2)
    assert_rate(none.observable_errors[1], shots, 0.1)


@pytest.mark.parametrize(("shots", "p"), [(1, 0.3), (7, 0.5), (30, 0.2), (45, 0.4), (3000, 0.99)])
def test_counts_are_binomial_from_seed_to_seed(shots, p):
    """The mean alone would not show a crowd that parts too evenly."""
    for line in f"X_ERROR({p}) 0", f"R_X({2 * math.asin(p**0.5) / math.pi}) 0":
        program = pbcexp.compile(f"{line}\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]")
        found = Counter(program.count_errors(shots, seed).errors for seed in range(500))
        assert_sampled_from(found, dict(enumerate(binom.pmf(range(shots + 1), shots, p))))


def test_huge_counts_have_the_binomial_spread():
    program, shots, p = pbcexp.compile(REPETITION), 10**10, 0.27
    found = [program.count_errors(shots, seed).discards for seed in range(500)]
    scores = (np.array(found) - p * shots) / math.sqrt(shots * p * (1 - p))
    assert_sampled_from(Counter((8 * norm.cdf(scores)).astype(int)), dict.fromkeys(range(8), 1 / 8))


def test_neighbouring_rows_are_independent():
    program = pbcexp.compile("X_ERROR(0.2) 0\nR_X(0.25) 0\nM(0.1) 0")
    p = 0.5 - 0.5 * 0.6 * 0.8 * math.cos(math.pi / 4)
    pairs = program.sample_bits(100_000).reshape(-1, 2) @ [1, 2]
    chances = {0: (1 - p) ** 2, 1: p * (1 - p), 2: p * (1 - p), 3: p**2}
    assert_sampled_from(Counter(pairs.tolist()), chances)


def test_counting_stops_soon_after_enough_errors():
    counts = pbcexp.compile(REPETITION).count_errors(10**12, max_errors=200)
    assert 200 <= counts.errors < 400
    assert_rate(counts.errors, counts.shots, 0.1**3)


def test_small_tables_pauses_and_threads_change_no_law(monkeypatch):
    circuit, truth = noisy_circuit(7)
    monkeypatch.setattr(batch, "_TABLE_WORDS", 1)
    monkeypatch.setattr(batch, "_LEAST_ROWS", 1)
    for name in "BATCH_WORK", "MOST_BATCH_WORK", "MOST_LONE_SHOTS":
        monkeypatch.setattr(counter, name, 1e4 * (name == "BATCH_WORK"))
    monkeypatch.setattr("pbcexp.backends.exact.noisy.simulator._PART_WORK", 1)
    results = []
    for n_threads in 1, 3:
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", n_threads)
        program = pbcexp.compile(circuit)
        results.append((program.count_errors(5000, 1, False), program.sample(20_000)))
    assert results[0] == results[1]
    assert_sampled_from({int(key, 2): n for key, n in results[0][1].items()}, truth)


@pytest.mark.slow
def test_states_too_wide_for_lanes(monkeypatch):
    monkeypatch.setattr(batch, "WIDEST_IN_LANES", 0)
    for seed in range(10):
        circuit, truth = noisy_circuit(seed)
        counts = pbcexp.compile(circuit).sample(20_000)
        assert_sampled_from({int(key, 2): n for key, n in counts.items()}, truth)


def test_a_long_run_of_rotations_is_rescaled():
    turn = "R_X(0.9) 0\nZ_ERROR(0.0001) 0\nR_Z(0.9) 0"
    program = pbcexp.compile(f"REPEAT 300 {{\n{turn}\n}}\nM 0")
    x, z = (2 * np.pi * 0.45 * np.eye(3)[axis] for axis in (0, 2))

    step = Rotation.from_rotvec(z).as_matrix() @ np.diag([0.9998, 0.9998, 1])
    p = (1 - np.linalg.matrix_power(step @ Rotation.from_rotvec(x).as_matrix(), 300)[2, 2]) / 2
    assert_rate(int(program.sample_bits(50_000).sum()), 50_000, p)


def test_a_noiseless_circuit_keeps_its_compiler_and_its_detectors():
    program = pbcexp.compile("H 0\nT 0\nH 0\nM 0\nDETECTOR rec[-1]")
    assert program.compiler == "static"
    assert_rate(program.count_errors(10**9).discards, 10**9, math.sin(math.pi / 8) ** 2)
    assert program.sample_detectors(5)[1].shape == (5, 0)


def test_when_every_shot_is_discarded_the_rate_is_unknown():
    counts = pbcexp.compile("X_ERROR(1) 0\nM 0\nDETECTOR rec[-1]").count_errors(100)
    assert (counts.discards, counts.low, counts.high) == (100, 0, 1)
    assert math.isnan(counts.rate)


def test_scaling_multiplies_the_probabilities_as_written():
    text = "E(0.1) X0\nELSE_CORRELATED_ERROR(0.2) X1\nM 0 1"
    circuit = read(text, Lowering(), noisy=True)
    found = pbcexp.compile(scaled(circuit, 2)).probabilities()
    assert found == pytest.approx({"00": 0.48, "01": 0.2, "10": 0.32}, abs=EXACT)
    assert pbcexp.compile(scaled(circuit, 0)).sample(9) == {"00": 9}
    with pytest.raises(pbcexp.PbcError, match=r"scaled by 6, has the probability 1\.2"):
        scaled(circuit, 6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"postselect": [2]}, "no detector 2; it has 2"),
        ({"postselect": [-1]}, "no detector -1"),
        ({"postselect": "all"}, "postselect='all' is not allowed"),
        ({"postselect": [True]}, "no detector True"),
        ({"observable": 2}, "no observable 2"),
        ({"max_errors": 0}, "max_errors=0"),
        ({"shots": 1e3}, "shots=1000.0"),
        ({"shots": 10**16}, "the limit is"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(pbcexp.PbcError, match=message):
        pbcexp.compile(REPETITION).count_errors(**{"shots": 10} | options)


@pytest.mark.parametrize(
    "use",
    [
        lambda text: pbcexp.compile(text, compiler="static"),
        lambda text: pbcexp.compile(text, compiler="adaptive"),
        lambda text: pbcexp.compile(text, compiler="direct"),
        lambda text: pbcexp.compile(text, max_weight=2),
        lambda text: pbcexp.compile(text).to_qiskit(),
        lambda text: pbcexp.compile(text).resources(),
        lambda text: pbcexp.compile(text).listing(),
        lambda text: pbcexp.compile(text).decode({"0": 1}),
        lambda text: pbcexp.expect(text, "Z0"),
        lambda text: pbcexp.estimate(text, k=1),
    ],
)
def test_what_cannot_carry_noise_refuses_it_by_name(use):
    with pytest.raises(pbcexp.PbcError, match=r"noise \(X_ERROR"):
        use("H 0\nT 0\nX_ERROR(0.1) 0\nM 0")


PUBLISHED = {
    "msc_d3_inject_cultivate_p1e-3": 0.31319,
    "msc_d5_inject_cultivate_p1e-3": 0.85604,
    "distillation": 0.92023,
    "coherent_d3_r1": 0.02566,
    "coherent_d3_r3": 0.62677,
    "coherent_d5_r1": 0.07124,
    "coherent_d5_r5": 0.99,
    "pure_surface_d7_r7_p1e-3": 0.91209,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_the_published_discard_rates(name):
    """The published samples' sizes are not all known, so ours is the smaller. One has 2 digits."""
    program = pbcexp.compile(shared(f"noisy/{name}.stim"), "full")
    shots = 10**4 if name == "coherent_d5_r5" else 10**7
    assert_rate(program.count_errors(shots).discards, shots, PUBLISHED[name])


@pytest.mark.slow
def test_the_published_error_rate_of_cultivation():
    program = pbcexp.compile(shared("noisy/msc_d3_inject_cultivate_p1e-3.stim"), "full")
    counts = program.count_errors(10**10)
    assert abs(counts.rate / 8.97e-7 - 1) < SIGMAS * math.sqrt(1 / 616 + 1 / counts.errors)


@pytest.mark.slow
def test_detectors_and_their_pairs_agree_with_stim():
    stim, shots = pytest.importorskip("stim"), 200_000
    noise = dict.fromkeys(
        ("after_clifford_depolarization", "before_measure_flip_probability"), 0.01
    )
    circuit = stim.Circuit.generated("color_code:memory_xyz", distance=5, rounds=3, **noise)
    ours = np.hstack(pbcexp.compile(str(circuit)).sample_detectors(shots))
    theirs = circuit.compile_m2d_converter(skip_reference_sample=True).convert(
        measurements=circuit.compile_sampler(seed=1).sample(shots), append_observables=True
    )
    ours, theirs = (rows.T.astype("f") @ rows.astype("f") for rows in (ours, theirs))
    assert (abs(ours - theirs) < SIGMAS * np.sqrt(ours + theirs + 1)).all()
