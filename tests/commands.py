"""Run the command line, in this process or in another, and read what it leaves."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest
from pbcexp.runners import cli

SMALL = ["circuit=random_grid", "circuit.rows=2", "circuit.cols=2", "circuit.n_cycles=12"]
PATIENCE = 400
"""The seconds that a test waits for another process. pyproject.toml limits each whole test."""


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def command(*arguments):
    return [sys.executable, "-m", "pbcexp", *map(str, arguments)]


def spawned(*arguments, timeout=PATIENCE, **options):
    done = subprocess.run(
        command(*arguments), capture_output=True, text=True, timeout=timeout, **options
    )
    return Ran(done.returncode, done.stdout, done.stderr)


@contextlib.contextmanager
def started(*arguments, **options):
    """A command that runs meanwhile. It is killed, not awaited, if the test leaves it running."""
    with subprocess.Popen(command(*arguments), text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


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


def wait_until(condition, process):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.05)


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


@contextlib.contextmanager
def showing(*arguments):
    """Run `pbcexp ui`, and yield its link."""
    with started("ui", *arguments, stdout=subprocess.PIPE, start_new_session=True) as process:
        try:
            yield next(line for line in process.stdout if line.startswith("http")).strip()
            process.terminate()
            assert process.wait(PATIENCE) == 0
            with pytest.raises(ProcessLookupError):  # no server is left behind
                os.killpg(process.pid, 0)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextlib.contextmanager
def serving(mlflow_command):
    """Run an MLflow server on loopback, and yield its address."""
    port = free_port()
    url, options = f"http://127.0.0.1:{port}", f"--host 127.0.0.1 --port {port} --workers 1"

    def answers():
        with contextlib.suppress(OSError), urllib.request.urlopen(f"{url}/health", timeout=2):
            return True

    environment = os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    with subprocess.Popen(
        [*mlflow_command, *options.split()], env=environment, start_new_session=True
    ) as process:
        try:
            wait_until(answers, process)
            yield url
        finally:
            os.killpg(process.pid, signal.SIGKILL)
