"""What was written against release 0.1.0 keeps working, with the same results for a seed.

That release wrote the fixtures. Never regenerate them.
"""

import importlib
import inspect
import json
import shutil
from operator import attrgetter
from pathlib import Path

import pytest
import yaml
from hydra.utils import get_class, instantiate

import pbcexp
from tests.commands import result, results
from tests.oracles import ROOT

FIXTURES = ROOT / "tests/fixtures/release_0.1.0"
OPTIONS, NAMES, COUNTS = (
    json.loads((FIXTURES / f"{name}.json").read_text()) for name in ("options", "names", "counts")
)


def imported(target):
    module, _, name = target.rpartition(".")
    return getattr(importlib.import_module(module), name)


@pytest.mark.parametrize("option", OPTIONS)
def test_each_target_gives_todays_class_by_hydra_and_by_import(option):
    settings = OPTIONS[option] | ({"path": "c.qasm"} if option == "circuit/file" else {})
    today = get_class(yaml.safe_load((ROOT / f"conf/{option}.yaml").read_text())["_target_"])
    assert imported(settings["_target_"]) is today
    if option == "noise/device":
        pytest.importorskip("qiskit_ibm_runtime", reason="needs .[device]")
    assert type(instantiate(settings, _convert_="all")) is today


@pytest.mark.parametrize(
    ("released", "today"),
    [
        ("runners.sweep.SweepCallback", "runners.sweeps.sweep.SweepCallback"),
        ("runners.cli.main", "runners.cli.entry.main"),
        ("decompositions.search.main", "hybrid.mixtures.search.main"),
    ],
)
def test_the_callback_and_the_entry_points(released, today):
    assert imported(f"pbcexp.{released}") is imported(f"pbcexp.{today}")


@pytest.mark.parametrize("name", NAMES)
def test_each_public_name_takes_the_same_arguments(name):
    assert name.partition(".")[0] in pbcexp.__all__
    found = attrgetter(name)(pbcexp)
    if NAMES[name] is None:  # a property, or a class that users do not construct
        return
    parameters = inspect.signature(found).parameters
    for place, (argument, kind, default) in enumerate(NAMES[name]):
        assert default is None or repr(parameters[argument].default) == default
        assert argument in parameters
        assert kind == "KEYWORD_ONLY" or list(parameters)[place] == argument
    added = parameters.keys() - {argument for argument, _, _ in NAMES[name]}
    assert all(parameters[argument].default is not inspect.Parameter.empty for argument in added)


@pytest.mark.parametrize("core", ["galois", "packed"])
@pytest.mark.parametrize("case", COUNTS)
def test_a_seed_gives_the_same_counts(case, core):
    name, optimize = case.split()
    program = pbcexp.compile(FIXTURES / f"{name}.qasm", optimize, core=core)
    assert program.sample(40, seed=5) == COUNTS[case]


def test_a_saved_job_gives_the_same_estimates(cli):
    assert cli("-cp", FIXTURES, "-cn", "saved_job", "hydra.run.dir=run").code == 0
    then, now = json.loads((FIXTURES / "saved_job_result.json").read_text()), result("run")
    assert (now["task"], now["core"]) == ("hybrid", "packed")
    assert now["estimates"] == then["estimates"]
    assert all(then["metrics"].get(name, value) == value for name, value in now["metrics"].items())


def test_a_copy_of_the_released_main_config_sweeps(cli, no_figures):
    shutil.copytree(ROOT / "conf", "conf", ignore=shutil.ignore_patterns("core", "__pycache__"))
    shutil.copy(FIXTURES / "config.yaml", "conf")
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
