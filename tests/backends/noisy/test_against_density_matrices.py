"""Exact distributions first, and then each way of sampling against them."""

from collections import Counter

import numpy as np
import pytest

import pbcexp
from pbcexp.backends.exact.noisy.lanes import phase_tables
from pbcexp.backends.exact.noisy.lanes.walk_kernels import KIND, LOOK_UP
from pbcexp.circuits.gate_kernels import ALWAYS, CX, H, T
from tests.backends.noisy.circuits import Both, layered_circuit, noisy_circuit, value
from tests.oracles import EXACT, assert_sampled_from, distance

LEVELS = "none", "weight", "full", "max"


def exact(program):
    return {int(key, 2): p for key, p in program.probabilities().items()}


def tallied(rows):
    numbers, counts = np.unique(rows @ (1 << np.arange(rows.shape[1])), return_counts=True)
    return dict(zip(numbers.tolist(), counts.tolist(), strict=True))


def check_circuit(seed):
    circuit, truth = noisy_circuit(seed)
    for level in LEVELS:
        program = pbcexp.compile(circuit, level)
        assert distance(exact(program), truth) < EXACT, (seed, level)
    assert_sampled_from(tallied(program.sample_bits(20_000, seed)), truth)
    parities = Counter()
    for record, p in truth.items():
        values = [value(record, bits) for bits in circuit.detectors + circuit.observables]
        parities[sum(bit << at for at, bit in enumerate(values))] += p
    assert_sampled_from(tallied(np.hstack(program.sample_detectors(20_000, seed))), parities)
    n = len(circuit.detectors)
    for postselect, mask in ((True, (1 << n) - 1), (False, 0), ([0][:n], min(1, n))):
        fates = Counter()
        for outcome, p in parities.items():
            fates["discard" if outcome & mask else "error" if outcome >> n else "good"] += p
        counts = program.count_errors(10**9 if seed % 4 else 3000, seed, postselect)
        found = {"discard": counts.discards, "error": counts.errors}
        assert_sampled_from(found | {"good": counts.kept - counts.errors}, fates)


@pytest.mark.parametrize("seed", range(20))
def test_small_circuits(seed):
    check_circuit(seed)


@pytest.mark.slow
def test_hundreds_of_small_circuits():
    for seed in range(20, 220):
        check_circuit(seed)


@pytest.mark.slow
def test_the_search_for_fewer_t_gates_keeps_the_noise():
    saved = 0
    for seed in range(6):
        circuit, truth = layered_circuit(seed)
        full, searched = (pbcexp.compile(circuit, level) for level in ("full", "max"))
        assert_sampled_from(tallied(searched.sample_bits(200_000, seed)), truth)
        saved += full.t - searched.t
    assert saved


def test_a_conditioned_measurement_keeps_the_old_bit_otherwise():
    both = Both(2, 3, np.random.default_rng(1), 0.2)
    for gate in (H, 0), (T, 0), (H, 0), (CX, 0, 1), (H, 1), (T, 1), (H, 0), (T, 0), (H, 0):
        both.gate(*gate)
    both.measure(0, 0)
    both.measure(0, 1)
    both.channel()
    both.gate(H, 1)
    both.gates.guard, both.holds = 0, lambda record: record & 1
    both.measure(1, 1)
    both.gates.guard, both.holds = ALWAYS, lambda record: True
    both.gate(H, 1)
    both.measure(1, 2)
    circuit, truth = both.finished()
    assert circuit.noise
    assert distance(exact(pbcexp.compile(circuit, "full")), truth) < EXACT


@pytest.mark.parametrize("seed", range(3))
def test_layers_that_go_through_tables_of_phases(seed, monkeypatch):
    monkeypatch.setattr(phase_tables, "LEAST_WIDTH", 3)
    monkeypatch.setattr(phase_tables, "LEAST_SAVED_BITS", seed)
    circuit, truth = layered_circuit(seed)
    program = pbcexp.compile(circuit, "none")
    assert_sampled_from(tallied(program.sample_bits(10**6, seed)), truth)
    assert LOOK_UP in program._simulators["narrow"]._steps.for_lanes[0][:, KIND]
