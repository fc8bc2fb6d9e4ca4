"""What was written against a release keeps working, with the same results for a seed.

Each release wrote its own fixtures. Never regenerate them.
"""

import importlib
import inspect
import json
import shutil
import typing
from pathlib import Path

import pytest
import yaml
from hydra.utils import get_class, instantiate

import pbcexp
from tests.commands import result, results, runs
from tests.oracles import ROOT

RELEASES = {name: ROOT / f"tests/fixtures/release_{name}" for name in ("0.1.0", "0.2.0")}
FIXTURES, SECOND = RELEASES.values()


def each_of(kind):
    """The entries of every release's file of that kind, as the arguments `name` and `entry`."""
    cases = [
        pytest.param(name, entry, id=f"{release} {name}")
        for release, place in RELEASES.items()
        for name, entry in json.loads((place / f"{kind}.json").read_text()).items()
    ]
    return pytest.mark.parametrize(("name", "entry"), cases)


def public(name):
    """`plan().save` is the attribute of what `plan` returns."""
    first, _, rest = name.partition(".")
    assert first.removesuffix("()") in pbcexp.__all__
    found = getattr(pbcexp, first.removesuffix("()"))
    if first.endswith("()"):
        found = typing.get_type_hints(found)["return"]
    return getattr(found, rest) if rest else found


def imported(target):
    module, _, name = target.rpartition(".")
    return getattr(importlib.import_module(module), name)


@each_of("options")
def test_each_target_gives_todays_class_by_hydra_and_by_import(name, entry):
    settings = entry | ({"path": "c.qasm"} if name == "circuit/file" else {})
    today = get_class(yaml.safe_load((ROOT / f"conf/{name}.yaml").read_text())["_target_"])
    assert imported(settings["_target_"]) is today
    if name == "noise/device":
        pytest.importorskip("qiskit_ibm_runtime", reason="needs .[device]")
    assert type(instantiate(settings, _convert_="all")) is today


@pytest.mark.parametrize(
    ("released", "today"),
    [
        ("runners.sweep.SweepCallback", "runners.sweeps.sweep.SweepCallback"),
        ("runners.sweeps.sweep.SweepCallback", "runners.sweeps.sweep.SweepCallback"),
        ("tasks.t_counts.TCounts", "tasks.t_counts.TCounts"),
        ("runners.cli.main", "runners.cli.entry.main"),
        ("decompositions.search.main", "hybrid.mixtures.search.main"),
    ],
)
def test_the_callback_and_the_entry_points(released, today):
    assert imported(f"pbcexp.{released}") is imported(f"pbcexp.{today}")


@each_of("names")
def test_each_public_name_takes_the_same_arguments(name, entry):
    found = public(name)
    if entry is None:  # a property, or a class that users do not construct
        return
    parameters = inspect.signature(found).parameters
    for place, (argument, kind, default) in enumerate(entry):
        assert default is None or repr(parameters[argument].default) == default
        assert argument in parameters
        assert kind == "KEYWORD_ONLY" or list(parameters)[place] == argument
    added = parameters.keys() - {argument for argument, _, _ in entry}
    assert all(parameters[argument].default is not inspect.Parameter.empty for argument in added)


@pytest.mark.parametrize("core", ["galois", "packed"])
@each_of("counts")
def test_a_seed_gives_the_same_counts(name, entry, core):
    file, optimize, compiler = (*name.split(), "auto")[:3]
    program = pbcexp.compile(FIXTURES / f"{file}.qasm", optimize, core=core, compiler=compiler)
    assert program.sample(40, seed=5) == entry


def test_a_saved_job_gives_the_same_estimates(cli):
    assert cli("-cp", FIXTURES, "-cn", "saved_job", "hydra.run.dir=run").code == 0
    then, now = json.loads((FIXTURES / "saved_job_result.json").read_text()), result("run")
    assert (now["task"], now["core"]) == ("hybrid", "packed")
    assert now["estimates"] == then["estimates"]
    assert all(then["metrics"].get(name, value) == value for name, value in now["metrics"].items())


def test_a_saved_job_gives_the_same_value(cli):
    assert cli("-cp", SECOND, "-cn", "saved_job", "hydra.run.dir=run").code == 0
    then, now = result(SECOND / "run"), result("run")
    assert {name: now["metrics"][name] for name in then["metrics"]} == pytest.approx(
        then["metrics"]
    )
    assert now["values"][0].keys() >= then["values"][0].keys()


def test_a_stored_run_uploads_whole(cli, store):
    shutil.copytree(SECOND / "run", "run")
    assert cli("upload", "run").code == 0
    (run,) = runs()
    assert run.data.metrics == json.loads(Path("run/result.json").read_text())["metrics"]


@pytest.mark.parametrize("release", RELEASES)
def test_a_copy_of_the_released_main_config_sweeps(cli, no_figures, release):
    absent = ["__pycache__", *["core"] * (release == "0.1.0")]
    shutil.copytree(ROOT / "conf", "conf", ignore=shutil.ignore_patterns(*absent))
    shutil.copy(RELEASES[release] / "config.yaml", "conf")
    sweep = "-m", "seed=1,2", "tracking=none", "hydra.sweep.dir=sweep"
    assert cli("-cp", Path("conf").resolve(), *sweep).code == 0
    assert [found["counts"] for found in results("sweep").values()] == [{"1001110010": 1024}] * 2
    assert Path("sweep/summary.csv").exists()


def test_a_sweep_of_that_release_says_why_it_starts_again(cli, no_figures):
    earlier = ROOT / "tests/fixtures/format1/sweep/0"
    kept = Path("outputs/finished", result(earlier)["job"])
    shutil.copytree(earlier, kept)
    sweep = "-m", "task=hybrid", "task.shards=2", "task.shard=0,1", "circuit.n=6", "core=packed"
    code, _, err = cli(*sweep, "tracking=none", "resume=true", "hydra.sweep.dir=sweep")
    (notice,) = (line for line in err.splitlines() if "starts again" in line)
    assert code == 0
    assert all(part in notice for part in ("task.shard=0", "0.1.0", pbcexp.__version__, str(kept)))
    assert result("sweep/0")["estimates"] == result(kept)["estimates"]
