"""How settings and inputs reach a job, and what its hash covers."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from pbcexp.runners.tracking.runs import Runs

from tests.commands import client, result, results, spawned
from tests.formats.test_input import CLEAN, EXPECTED
from tests.oracles import assert_sampled_from

pytestmark = pytest.mark.usefixtures("no_figures")

QUICK = "tracking=none", "core=packed", "hydra.run.dir=run"


def params(directory):
    return json.loads(Path(directory, "run.json").read_text())["params"]


def test_a_whole_number_may_be_written_as_a_float_and_is_the_same_job(cli, monkeypatch):
    assert cli("shots=10000", "seed=7", "circuit.n=12", "optimize.effort=0", *QUICK).code == 0
    plain = result("run")
    monkeypatch.setenv("SEED", "7")
    written = "shots=1e4", "seed=${oc.env:SEED}", "circuit.n=1.2e1", "optimize.effort=0.0"
    assert cli(*written, *QUICK).code == 0
    assert result("run") == plain
    assert sum(plain["counts"].values()) == 10_000


def test_whole_numbers_in_sweeps_lists_and_beyond_a_floats_digits(cli):
    job = "task=hybrid", "task.parities=[[0,1e0]]", "seed=1e23"
    assert cli("-m", *job, "k=0e0,1e0", *QUICK).code == 0
    assert sorted(found["metrics"]["k"] for found in results("run").values()) == [0, 1]
    assert result("run/1")["parities"][0]["bits"] == [0, 1]
    assert params("run/1")["seed"] == 10**23


def test_standard_input_serves_every_job_of_a_sweep(cli):
    ran = spawned("-m", "circuit=file", "circuit.path=-", "seed=1,2", *QUICK, input=CLEAN)
    assert (ran.code, len(results("run"))) == (0, 2), ran.err
    for found in results("run").values():
        assert_sampled_from(found["counts"], EXPECTED)


@pytest.fixture
def echo(cli):
    """A task that returns `observable`, reads the file `terms`, and can act interrupted."""
    Path("mine/task").mkdir(parents=True)
    Path("mine/task/echo.yaml").write_text("_target_: echoing.Echo")
    Path("mine/echoing.py").write_text("""
from pathlib import Path
from pbcexp.passes.search.interrupts import current_watch
from pbcexp.pipeline.result import Result

class Echo:
    def check(self, pipeline):
        pass

    def content(self, pipeline):
        return Path("terms").read_bytes()

    def run(self, pipeline):
        current_watch().interrupted = Path("interrupt").exists()
        return Result({"seed": pipeline.seed}, {"echo": pipeline.observable})
""")
    Path("terms").write_text("ZZ")
    return lambda *arguments: cli("--config-dir", "mine", "task=echo", *QUICK, *arguments)


@pytest.mark.parametrize("text", ["Z0 Z1", "-0.5 Z0*Z1 + (X2); Z3", "1e3", "h (\xe9), ${k}.txt"])
def test_an_observable_stays_text(echo, text):
    Path("h (\xe9), ${k}.txt").touch()
    assert echo(f"observable={text}").code == 0
    assert result("run")["echo"] == text


def test_observables_can_be_swept(echo):
    assert echo("-m", "observable=Z0 Z1,X0").code == 0
    assert sorted(found["echo"] for found in results("run").values()) == ["X0", "Z0 Z1"]


def test_resume_notices_a_change_in_a_tasks_own_file(echo):
    def reused():
        return "done before" in echo("-m", "resume=true").out

    assert [reused(), reused()] == [False, True]
    Path("terms").write_text("XX")
    assert not reused()


def test_an_interrupted_search_is_saved_ends_the_sweep_and_is_done_again(echo):
    Path("interrupt").touch()
    assert echo("-m", "seed=1,2").code == 130
    assert [found["interrupted"] for found in results("run").values()] == [True]
    Path("interrupt").unlink()
    assert "done before" not in echo("-m", "seed=1,2", "resume=true").out
    assert ["interrupted" in found for found in results("run").values()] == [False, False]


def test_runs_are_found_on_every_page(cli, store):
    real = client()
    experiment = real.create_experiment("pages")
    made = {real.create_run(experiment, tags={"group": "a"}).info.run_id for _ in range(5)}
    real.create_run(experiment, tags={"group": "b"})
    paging = SimpleNamespace(search_runs=lambda *a, **k: real.search_runs(*a, **k, max_results=2))
    assert sorted(run.info.run_id for run in Runs(paging, experiment).find("group", "a")) == sorted(
        made
    )
