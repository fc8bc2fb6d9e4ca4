"""Results survive whatever happens to the store, and passwords reach no file."""

import contextlib
import http.server
import os
import shlex
import socket
import sqlite3
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from pbcexp import PbcError
from pbcexp.base.files import write_atomically
from tests.commands import PATIENCE, free_port, result, runs, started

pytestmark = pytest.mark.usefixtures("no_figures")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "result.json", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(PbcError, match="No space left"):
        write_atomically(tmp_path / "result.json", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_locked_store_costs_a_warning_and_one_command(cli, store, monkeypatch):
    monkeypatch.setattr("pbcexp.runners.tracking.store.LOCK_SECONDS", 0.1)
    with contextlib.closing(sqlite3.connect(store)) as other:
        other.execute("BEGIN EXCLUSIVE")
        code, out, err = cli("hydra.run.dir=run")
    assert code == 0
    assert "database is locked" in err
    assert result("run")["counts"] == {"1001110010": 1024}
    for _ in range(2):
        assert cli(*shlex.split(out.splitlines()[-1])[3:]).code == 0
    (run,) = runs()
    assert (run.info.status, run.data.metrics["success_rate"]) == ("FINISHED", 1)


def test_a_sweep_that_missed_its_server_is_uploaded_whole(cli, store):
    uri = f"http://127.0.0.1:{free_port()}"
    code, _, err = cli("-m", "seed=1,2", f"tracking.uri={uri}", "hydra.sweep.dir=sweep")
    assert code == 0
    assert "Results are saved" in err
    assert cli("upload", "sweep").code == 1
    assert cli("upload", "sweep", "--uri", f"sqlite:///{store}").code == 0
    assert [run.info.status for run in runs()] == ["FINISHED"] * 3
    assert sum("mlflow.parentRunId" in run.data.tags for run in runs()) == 2


def test_a_server_that_never_answers(cli):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = f"http://127.0.0.1:{silent.getsockname()[1]}"
        code, _, err = cli(f"tracking.uri={uri}", "tracking.timeout=0.5", "hydra.run.dir=run")
    assert code == 0
    assert "no answer in 0.5 s" in err
    assert result("run")["counts"]


@pytest.mark.parametrize("hangs_at", ["open", "attach"])
def test_a_hang_costs_a_sweep_one_wait(cli, store, monkeypatch, hangs_at):
    waits = []

    def hang(*_):
        waits.append(1)
        raise TimeoutError("timed out")

    monkeypatch.setattr("pbcexp.runners.tracking.tracker.REST_SECONDS", 0)
    with monkeypatch.context() as hanging:
        hanging.setattr(f"pbcexp.runners.tracking.runs.Runs.{hangs_at}", hang)
        code, out, err = cli("-m", "seed=1,2,3", "core=packed")
    assert (code, len(waits), err.count("cannot be used")) == (0, 1, 1)
    assert cli(*shlex.split(out.splitlines()[-1])[3:]).code == 0
    assert [run.info.status for run in runs()] == ["FINISHED"] * 4


def test_a_sweep_waits_once_for_a_silent_server(cli, monkeypatch):
    monkeypatch.setattr("pbcexp.runners.tracking.tracker.REST_SECONDS", 0)
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = f"http://127.0.0.1:{silent.getsockname()[1]}"
        code, _, err = cli("-m", "seed=1,2", "core=packed", f"tracking.uri={uri}")
    assert (code, err.count("timed out")) == (0, 1)


@pytest.mark.parametrize("name", ["a%20b", "why?"])
def test_a_store_is_never_made_in_the_wrong_place(cli, tmp_path, monkeypatch, name):
    (tmp_path / name).mkdir()
    monkeypatch.chdir(name)
    code, _, err = cli("hydra.run.dir=run")
    assert code == 0
    assert "choose another place" in err
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_sweep_goes_on_when_nobody_reads_its_output(cli, store):
    reader, writer = os.pipe()
    os.close(reader)
    with started("-m", "seed=1,2", "core=packed", stdout=writer, stderr=subprocess.PIPE) as process:
        os.close(writer)
        _, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (0, "")
    assert [run.info.status for run in runs()] == ["FINISHED"] * 3


def test_a_failure_marks_the_run_as_failed(cli, store):
    assert cli("task=hybrid", "k=99").code == 1
    (run,) = runs()
    assert run.info.status == "FAILED"
    assert "k=99" in run.data.tags["pbcexp.error"]


def test_eight_jobs_start_together_on_a_new_store(cli):
    # Forked once the libraries are loaded, they start sooner and reach the store closer together.
    script = """
import multiprocessing, sys
from pbcexp.runners import cli, job
from pbcexp.runners.tracking.store import load_mlflow

load_mlflow()
import mlflow.store.tracking.sqlalchemy_store

def run(seed):
    sys.argv[1:] = [f"seed={seed}", "plot=false", "core=packed"]
    cli.main()

fork = multiprocessing.get_context("fork")
jobs = [fork.Process(target=run, args=[seed], daemon=True) for seed in range(8)]
for process in jobs:
    process.start()
for process in jobs:
    process.join()
print([process.exitcode for process in jobs])
"""
    out = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=PATIENCE)
    assert out.splitlines()[-1] == str([0] * 8)
    found = sorted((run.data.params["seed"], run.info.status) for run in runs())
    assert found == [(str(seed), "FINISHED") for seed in range(8)]


@pytest.fixture
def refusing_server():
    """A server on loopback that notes each request's credentials, and refuses it."""
    seen = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(self.headers["Authorization"])
            self.send_error(403)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_port, seen
        server.shutdown()


@pytest.mark.parametrize("mode", [["seed=1"], ["-m", "seed=1,2"], ["misspelt=1"]], ids=str)
@pytest.mark.parametrize("way", ["argument", "environment", "yaml"])
def test_a_password_reaches_the_server_only(cli, refusing_server, monkeypatch, way, mode):
    port, seen = refusing_server
    uri = f"http://ada:s3cr3t-pw@127.0.0.1:{port}"
    Path("mine/tracking").mkdir(parents=True)
    Path("mine/tracking/lab.yaml").write_text(f"uri: {uri}")
    given = {"argument": [f"tracking.uri={uri}"], "yaml": ["--config-dir", "mine", "tracking=lab"]}
    if way == "environment":
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    _, out, err = cli(*mode, *given.get(way, []), "plot=false", "core=packed")
    assert "s3cr3t" not in out + err
    assert not [
        p for p in Path("outputs").rglob("*") if p.is_file() and b"s3cr3t" in p.read_bytes()
    ]
    assert set(seen) == (set() if "misspelt=1" in mode else {"Basic YWRhOnMzY3IzdC1wdw=="})
