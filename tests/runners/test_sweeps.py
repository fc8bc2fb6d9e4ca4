"""Sweeps, experiments, resuming and launchers."""

import contextlib
import csv
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from omegaconf import OmegaConf

from tests.commands import (
    PATIENCE,
    SMALL,
    client,
    result,
    results,
    runs,
    serving,
    spawned,
    started,
    wait_until,
)
from tests.formats.test_input import CLEAN
from tests.oracles import ROOT, shared

SWEEP = "-m", *SMALL, "core=packed", "circuit.t=3,5", "seed=1,2"


def table(path):
    with open(path, newline="") as stream:
        return list(csv.DictReader(stream))


def test_a_sweep_is_a_parent_with_children_and_one_failure_does_not_end_it(cli, store):
    code, _, err = cli("-m", "task=hybrid", "k=1,99,2", "hydra.sweep.dir=sweep")
    assert code == 1
    assert "1 of 3 jobs failed" in err
    (parent,) = (run for run in runs() if "mlflow.parentRunId" not in run.data.tags)
    children = [r for r in runs() if r.data.tags.get("mlflow.parentRunId") == parent.info.run_id]
    statuses = {run.data.params["k"]: run.info.status for run in children}
    assert statuses == {"1": "FINISHED", "99": "FAILED", "2": "FINISHED"}
    assert {f.path for f in client().list_artifacts(parent.info.run_id)} >= {
        "summary.csv",
        "summary.png",
    }
    rows = [(row["k"], row["status"], row["magic_qubits"]) for row in table("sweep/summary.csv")]
    assert rows == [("1", "finished", "13"), ("99", "failed", ""), ("2", "finished", "12")]


@pytest.mark.parametrize(
    "sweep",
    [
        "seed=1,2 task=sample,hybrid epsilon=0.5,1e-1 circuit.shift='0010110100',1000000000",
        "circuit=random_grid circuit.t=3,4 observable=null,Z0,Z1 +extra=1,2",
        "synthesis.epsilon=0.1,0.2 synthesis={epsilon:0.3} k=1,${seed} hydra.job.name=a",
        "experiment=boundary n_circuits=1,2",
    ],
)
def test_a_reused_config_is_the_one_that_hydra_would_compose(cli, monkeypatch, sweep):
    def configs():
        seen = []

        def note(sweeper, batch):
            load = sweeper.hydra_context.config_loader.load_sweep_config
            seen.extend(OmegaConf.to_container(load(sweeper.config, list(j))) for j in batch[:5])
            raise KeyboardInterrupt  # no job needs to run

        monkeypatch.setattr("hydra.plugins.sweeper.Sweeper.validate_batch_is_legal", note)
        cli("-m", *sweep.split(), "tracking=none")
        return seen

    reused = configs()
    monkeypatch.setattr("pbcexp.runners.sweeps.composing.composed_once", contextlib.nullcontext)
    assert reused == configs()
    assert len(reused) > 1


def test_text_in_the_summary_is_no_formula(cli, no_figures):
    for name in ("=1+1.qasm", "b.qasm"):
        Path(name).write_text(CLEAN)
    cli("-m", "circuit=file", "circuit.path==1+1.qasm,b.qasm", "tracking=none", "hydra.sweep.dir=s")
    assert [row["circuit.path"] for row in table("s/summary.csv")] == ["'=1+1.qasm", "b.qasm"]


def test_resume_knows_a_job_by_config_content_and_version(cli, monkeypatch, no_figures):
    def reused(*arguments):
        common = "-m", "circuit=file", "circuit.path=c.qasm", "tracking=none", "resume=true"
        return cli(*common, "hydra.sweep.dir=sweep", *arguments).out.count("done before")

    Path("c.qasm").write_text(CLEAN)
    assert reused("seed=1,2") == 0
    assert reused("seed=0,1,2") == 2
    Path("c.qasm").write_text(CLEAN.replace("t q", "tdg q"))
    assert reused("seed=0,1") == 0
    Path("sweep/0/result.json").write_text("{")  # and, through the link, the kept copy
    assert reused("seed=0,1") == 1
    monkeypatch.setattr("pbcexp.__version__", "99")
    assert reused("seed=0,1") == 0


@pytest.fixture
def stalling(tmp_path):
    """A circuit option that waits, at t = 5, for as long as the file `hold` exists."""
    (tmp_path / "mine/circuit").mkdir(parents=True)
    (tmp_path / "mine/circuit/slow.yaml").write_text("_target_: stalling.Slow\nt: 3\n")
    (tmp_path / "mine/stalling.py").write_text("""
import dataclasses, pathlib, time
from pbcexp.circuits.random_grid import RandomGrid

@dataclasses.dataclass
class Slow:
    t: int

    def build(self, seed):
        while self.t == 5 and pathlib.Path("hold").exists():
            pathlib.Path("held").touch()
            time.sleep(0.05)
        return RandomGrid(t=self.t, rows=2, cols=2).build(seed)
""")
    (tmp_path / "hold").touch()
    return "--config-dir", "mine", "circuit=slow", "core=packed", "plot=false"


def stopped(arguments, stop):
    with started(*arguments, stderr=subprocess.PIPE) as process:
        wait_until(Path("held").exists, process)
        process.send_signal(stop)
        err = process.communicate(timeout=PATIENCE)[1]
    Path("hold").unlink()
    return process.returncode, err


def test_a_killed_sweep_resumes_to_the_same_results(cli, store, stalling, no_figures):
    arguments = "-m", *stalling, "circuit.t=3,4,5,6"
    stopped([*arguments, "hydra.sweep.dir=killed"], signal.SIGKILL)
    assert sorted(results("killed")) == ["0", "1"]
    for as_before_0_3 in (False, True):
        if as_before_0_3:
            manifest = json.loads(Path("killed/sweep.json").read_text())
            Path("killed/sweep.json").write_text(json.dumps(manifest | {"status": None}))
        assert "never ended" in cli("upload", "killed").err
        (parent,) = (run for run in runs() if "mlflow.parentRunId" not in run.data.tags)
        assert parent.info.status == "KILLED"
        assert [m.value for m in client().get_metric_history(parent.info.run_id, "jobs")] == [2]
    code, out, _ = cli(*arguments, "resume=true", "hydra.sweep.dir=resumed")
    cli("upload", "killed")  # which must not undo what the resumed sweep has finished
    assert (code, out.count("done before")) == (0, 2)
    cli(*arguments, "tracking=none", "hydra.sweep.dir=unbroken")
    assert results("resumed") == results("unbroken")
    assert len(results("resumed")) == 4
    assert sorted(run.info.status for run in runs()) == ["FINISHED"] * 5 + ["KILLED"]


@pytest.mark.parametrize(
    ("arguments", "statuses"),
    [(["circuit.t=5"], ["KILLED"]), (["-m", "circuit.t=3,5"], ["FINISHED", "KILLED", "KILLED"])],
)
def test_ctrl_c_marks_runs_as_killed(cli, store, stalling, arguments, statuses):
    code, err = stopped([*stalling, *arguments], signal.SIGINT)
    assert code == 130
    assert "Traceback" not in err
    assert sorted(run.info.status for run in runs()) == statuses


def test_shards_merge_into_the_estimate_of_the_whole(cli):
    job = "task=hybrid", "k=2", "task.shards=3", "task.parities=[[0,1]]", "tracking=none"
    cli("-m", *job, "task.shard=range(3)", "hydra.sweep.dir=sweep")
    cli(*job, "hydra.run.dir=whole")
    assert len({json.dumps(shard["estimates"]) for shard in results("sweep").values()}) == 3
    assert cli("merge", "sweep/0", "sweep/1").code == 1
    assert cli("merge", "sweep/0", "sweep/1", "sweep/2").code == 0
    for merged in (result("sweep"), json.loads(Path("merged.json").read_text())):
        assert merged["metrics"]["samples"] == 810
        for name in ("estimates", "parities"):
            assert merged[name] == result("whole")[name]


def assert_same_as_serial(cli, *launcher):
    ran = spawned(*SWEEP, *launcher, "hydra.sweep.dir=launched")
    assert ran.code == 0, ran.err
    cli(*SWEEP, "tracking=none", "hydra.sweep.dir=serial")
    assert results("launched") == results("serial")
    assert len(results("serial")) == 4


def test_joblib_gives_the_serial_results_on_one_store(cli, store, no_figures):
    assert_same_as_serial(cli, "hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "plot=false")
    assert [run.info.status for run in runs()] == ["FINISHED"] * 5


def test_submitit_gives_the_serial_results(cli, no_figures):
    pytest.importorskip("submitit", reason="needs .[slurm]")
    assert_same_as_serial(cli, "cluster=local", "tracking=none")
    assert "SlurmLauncher" in cli("cluster=slurm", "--cfg", "hydra").out


@pytest.fixture
def server(cli, store, no_figures):
    pytest.importorskip("ray", reason="needs .[ray]")  # its one user, so skip before starting it
    with serving(
        [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", f"sqlite:///{store}"]
    ) as url:
        yield url


def test_ray_gives_the_serial_results_on_a_server(cli, server, tmp_path, monkeypatch):
    # Keep Ray on loopback. Without this file it asks the cloud metadata addresses where it runs.
    (tmp_path / "ray_bootstrap_config.yaml").write_text("{}")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")
    monkeypatch.setenv("RAY_USAGE_STATS_ENABLED", "0")
    assert_same_as_serial(cli, "cluster=ray_local", f"tracking.uri={server}")
    assert [run.info.status for run in runs(server)] == ["FINISHED"] * 5


SHRUNK = {
    "boundary": "task.t_values=[8,10]",
    "boundary_gain": "task.t_values=[8,10] method=paper,shallow",
    "noise": "shots=16 epsilon=0.9 task.k_values=[0,1] task.schemes=[cascade] task.choices=[first]",
    "noise_random": "shots=16 epsilon=0.9 task.k_values=[0,1] task.choices=[first] circuit.t=4",
    "faults": "shots=16 circuit.t=3 circuit.n_cycles=10,12",
    "device": "device=AllToAll circuit.rows=2 circuit.cols=2 task.t_values=[4,6] "
    "task.most_cycles=64 task.reuse=[[12,6]]",
    "utility": "task.case=4b,4c task.n_angles=3 task.directory=null",
    "cutting": "task.case=two_clusters,weak_chain",
    "narrow": "shots=16 circuit.t=2,3",
    "t_counts": "optimize.effort=0",
    "sample_counts": "epsilon=0.5 k=1,2",
    "robustness": "epsilon=0.5 k=1,2",
    "random_hybrid": "epsilon=0.3,0.5",
    "hidden_shift_hybrid": "k=1,2",
    "hidden_shift_counts": "circuit.n=10,14",
    "scheme_scaling": "circuit.t=6,12 circuit.n_cycles=10",
}


@pytest.mark.parametrize(
    "path", sorted((ROOT / "conf/experiment").glob("*.yaml")), ids=lambda p: p.stem
)
def test_each_experiment_leaves_a_table_and_a_figure(cli, path):
    if path.stem in ("narrow", "faults"):
        pytest.importorskip("qiskit_ibm_runtime", reason="needs .[device]")
    extra = SHRUNK.get(path.stem, "").split()
    if directory := yaml.safe_load(path.read_text()).get("circuit", {}).get("directory"):
        extra.append(f"circuit.directory={shared(Path(directory).name)}")
    small = "n_circuits=1", "count_shots=2", "core=packed", "tracking=none", "hydra.run.dir=run"
    code, _, err = cli(f"experiment={path.stem}", *small, *extra)
    assert code == 0
    assert "warning" not in err
    assert {row["status"] for row in table("run/summary.csv")} == {"finished"}
    assert Path("run/summary.png").read_bytes().startswith(b"\x89PNG")
