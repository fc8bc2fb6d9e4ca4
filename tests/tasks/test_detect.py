"""`task=detect` and the sinter sampler, on circuits whose rates are known in closed form."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import pbcexp
from pbcexp.backends.exact.noisy.detection import Detection
from tests.commands import result
from tests.oracles import SIGMAS

P = 0.1
# Three copies of one bit. Two detectors compare them, and the first copy is the observable.
REPETITION = f"""
X 2
X_ERROR({P}) 0 1 2
X 2
M 0 1 2
DETECTOR rec[-3] rec[-2]
DETECTOR rec[-2] rec[-1]
OBSERVABLE_INCLUDE(0) rec[-3]
"""
JOB = "task=detect", "circuit=file", "circuit.path=code.stim", "tracking=none"


@pytest.fixture
def detect(cli):
    Path("code.stim").write_text(REPETITION)
    return lambda *arguments: cli(*arguments, *JOB)


def assert_rate(count, trials, rate):
    assert abs(count - trials * rate) <= SIGMAS * math.sqrt(trials * rate * (1 - rate))


@pytest.mark.parametrize(
    ("setting", "kept", "wrong"),
    [
        ("task.postselect=true", (1 - P) ** 3 + P**3, P**3),
        ("task.postselect=none", 1, P),
        ("task.postselect=[0]", (1 - P) ** 2 + P**2, P**2),
        ("task.scale=2", (1 - 2 * P) ** 3 + (2 * P) ** 3, (2 * P) ** 3),
    ],
)
def test_the_rates_are_those_of_the_formula(detect, setting, kept, wrong):
    assert detect(setting, "shots=1e10", "p_fail=1e-6", "hydra.run.dir=run").code == 0
    metrics = result("run")["metrics"]
    assert_rate(metrics["discards"], 10**10, 1 - kept)
    assert_rate(metrics["errors"], 10**10, wrong)
    assert metrics["error_low"] < wrong / kept < metrics["error_high"] < 1.01 * wrong / kept


def test_counting_stops_at_a_number_of_errors(detect):
    assert detect("shots=1e15", "task.max_errors=100", "hydra.run.dir=run").code == 0
    assert 100 <= result("run")["metrics"]["errors"] < 200


def test_shards_merge_into_the_counts_of_one_job(detect, cli):
    split = "shots=100001", "task.shards=2"
    assert detect("-m", *split, "task.shard=0,1", "hydra.sweep.dir=sweep").code == 0
    assert detect(*split, "hydra.run.dir=whole").code == 0
    assert cli("merge", "sweep").code == 0
    whole = result("whole")
    assert result("sweep")["metrics"] == whole["metrics"]
    assert json.loads(Path("merged.json").read_text())["rates"] == whole["rates"]
    assert result("sweep/0")["rates"] != result("sweep/1")["rates"]


def test_a_sweep_over_the_scale_is_drawn(detect):
    code, _, err = detect("-m", "task.scale=0,0.5,2", "hydra.sweep.dir=sweep")
    assert (code, "not drawn" in err) == (0, False)
    assert Path("sweep/summary.png").exists()
    assert len(Path("sweep/rates.csv").read_text().splitlines()) == 1 + 3 * 2


def test_the_counts_survive_an_interruption(detect, monkeypatch):
    batches = Detection.batches

    def interrupted(self, shots, seed, **options):
        yield from batches(self, 1000, seed, **options)
        raise KeyboardInterrupt

    monkeypatch.setattr(Detection, "batches", interrupted)
    detect("shots=1e9", "hydra.run.dir=run")
    assert (result("run")["metrics"]["shots"], result("run")["interrupted"]) == (1000, True)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("task.postselect=some", "give true, false"),
        ("task.postselect=[2]", "no detector 2"),
        ("task.scale=11", "scaled by 11"),
        ("backend=aer", "backend=exact"),
    ],
)
def test_bad_settings_are_refused(detect, setting, cause):
    code, _, err = detect(setting)
    assert (code, cause in err) == (1, True), err


@pytest.fixture
def sinter():
    return pytest.importorskip("sinter", reason="needs the extra `sinter`")


def sampled(sinter, text, decoder=None, shots=20_000, **masks):
    import stim

    circuit = stim.Circuit(text)
    model = circuit.detector_error_model() if decoder else None
    task = sinter.Task(circuit=circuit, detector_error_model=model, **masks)
    sampler = pbcexp.SinterSampler(decoder).compiled_sampler_for_task(task)
    sampler._rng, total = np.random.default_rng(0), sinter.AnonTaskStats()
    while total.shots < shots:
        total += sampler.sample(shots - total.shots)
    return total


def test_sinter_counts_changes_from_the_noiseless_parities(sinter):
    ones = REPETITION.replace("X 2\nM", "X 0\nM")  # both detectors and the observable are 1
    both = np.array([3], np.uint8)
    selected = sampled(sinter, ones, postselection_mask=both)
    assert_rate(selected.discards, selected.shots, 3 * P * (1 - P))
    assert_rate(selected.errors, selected.shots, P**3)
    decoded = sampled(sinter, ones, "pymatching")
    assert_rate(decoded.errors, decoded.shots, 3 * P**2 - 2 * P**3)
    heralded = sampled(sinter, ones, postselected_observables_mask=np.array([1], np.uint8))
    assert heralded.errors == 0
    assert_rate(heralded.discards, heralded.shots, P)


def test_t_gates_pass_through_sinter_as_tags(sinter):
    # Four T gates flip the bit, where Stim sees four S gates that do not. A fault after the
    # first inverts the others, which leaves an S gate and so a fair coin.
    text = f"RX 0\nS[T] 0\nX_ERROR({P}) 0\nS[T] 0 0 0\nMX 0\nOBSERVABLE_INCLUDE(0) rec[-1]"
    found = sampled(sinter, text)
    assert_rate(found.errors, found.shots, P / 2)


@pytest.mark.slow
def test_sinter_collect_drives_the_sampler(sinter):
    import stim

    stats = sinter.collect(
        num_workers=1,
        tasks=[sinter.Task(circuit=stim.Circuit(REPETITION))],
        decoders=["pbcexp"],
        custom_decoders={"pbcexp": pbcexp.SinterSampler("pymatching")},
        max_shots=20_000,
    )
    assert stats[0].shots == 20_000
    assert 0 < stats[0].errors < 20_000 * P / 2


@pytest.mark.slow
def test_a_bare_error_model_serves_where_stim_has_none(sinter):
    import stim

    # Two T gates and S† cancel. Stim sees an S gate, which leaves the detector random.
    text = (
        f"RX 0\nS[T] 0 0\nS_DAG 0\nMX 0\nDETECTOR rec[-1]\nM({P}) 1\nOBSERVABLE_INCLUDE(0) rec[-1]"
    )
    model = stim.DetectorErrorModel("detector D0\nlogical_observable L0")
    task = sinter.Task(
        circuit=stim.Circuit(text), detector_error_model=model, postselection_mask=np.uint8([1])
    )
    (stats,) = sinter.collect(
        num_workers=1,
        tasks=[task],
        decoders=["pbcexp"],
        custom_decoders={"pbcexp": pbcexp.SinterSampler()},
        max_shots=20_000,
    )
    assert stats.discards == 0 < stats.errors
