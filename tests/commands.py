"""Run the command line, in this process or in another, and read what it leaves."""

import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from pbcexp.runners import cli

SMALL = ["circuit=random_grid", "circuit.rows=2", "circuit.cols=2", "circuit.n_cycles=12"]


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def command(*arguments):
    return [sys.executable, "-m", "pbcexp", *map(str, arguments)]


def spawned(*arguments, **options):
    done = subprocess.run(command(*arguments), capture_output=True, text=True, **options)
    return Ran(done.returncode, done.stdout, done.stderr)


def in_process(capsys, *arguments):
    with mock.patch("sys.argv", ["pbcexp", *map(str, arguments)]), mock.patch.dict("os.environ"):
        try:
            cli.main()
        except SystemExit as exit_:
            return Ran(exit_.code, *capsys.readouterr())
    return Ran(0, *capsys.readouterr())


def result(directory):
    """`result.json` without its timings."""
    document = json.loads(Path(directory, "result.json").read_text())
    document["metrics"] = {k: v for k, v in document["metrics"].items() if "seconds" not in k}
    return document


def results(directory):
    return {path.parent.name: result(path.parent) for path in Path(directory).glob("*/result.json")}


def client(uri=None):
    from mlflow import MlflowClient

    return MlflowClient(uri or f"sqlite:///{Path('outputs/mlflow.db').resolve()}")


def runs(uri=None):
    store = client(uri)
    return store.search_runs([store.get_experiment_by_name("pbcexp").experiment_id])
