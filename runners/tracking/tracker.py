"""Tracking that may fail: an error or a hang costs a warning, and never the result."""

import contextlib
import shlex
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pbcexp.base.errors import PbcError, require

from .. import passwords
from ..messages import say
from ..record import FAILURE, PLOT, RESULT, RUN, Job, Record, read_result
from . import store, ui
from .runs import PARENT, Runs

REST_SECONDS = 20
"""After an error, the store is left alone for this long; after a hang, for good."""


class Tracker:
    def __init__(self, uri: str, experiment: str, timeout: float, *, strict: bool) -> None:
        self.enabled = True
        self._uri, self._experiment, self._timeout, self._strict = uri, experiment, timeout, strict
        self._failed_at: float | None = None
        self._run: Any = None
        self._experiment_id = ""
        self._has_hung = False
        self.hang_marker: Path | None = None
        """A file that the processes of one sweep share, so that only one waits for a hang."""

    @staticmethod
    def of(tracking: Any, outputs: Path, *, strict: bool = False) -> "Tracker":
        """With `strict`, a failure is an error."""
        require(0 < tracking.timeout < 1e6, "tracking.timeout must be a number of seconds above 0.")
        uri = passwords.restored(tracking.uri or store.default_uri(outputs))
        passwords.set_aside(uri)
        tracker = Tracker(store.absolute(uri), tracking.experiment, tracking.timeout, strict=strict)
        tracker.enabled = tracking.enabled
        return tracker

    def begin(self, record: Record, parent: str | None) -> str | None:
        self._run = self._attempt(lambda runs: runs.open(record, parent))
        return self._run and self._run.info.run_id

    def abort(self, status: str, reason: str) -> None:
        if run := self._run:
            self._attempt(lambda runs: runs.set_status(run.info.run_id, status, reason))

    def upload(self, record: Record, directory: Path, parent: str | None) -> None:
        """Record a job that has ended, unless the store has it whole."""

        def work(runs: Runs) -> None:
            is_begun = self._run and self._run.data.tags.get("pbcexp.id") == record.id
            run = self._run if is_begun else runs.open(record, parent)
            run_id, status = run.info.run_id, run.info.status
            if record.error and status != "FAILED":
                runs.attach(run, {}, [directory / FAILURE])
                runs.set_status(run_id, "FAILED", record.error)
            elif not record.error and status != "FINISHED":
                files = [directory / name for name in (RESULT, RUN, PLOT, *record.files)]
                result = read_result(directory)
                runs.attach(run, result["metrics"], files)
                if "core" in result:  # the param of this name holds what was asked for
                    runs.set_tag(run_id, "core", result["core"])
                runs.set_status(run_id, "FINISHED")

        self._attempt(work)

    def reopen(self, sweep: Record) -> None:
        """Take over the parent run of the latest launch of the same sweep."""

        def work(runs: Runs) -> None:
            for run in runs.find("pbcexp.job", sweep.job)[:1]:
                sweep.id = run.data.tags["pbcexp.id"]
                runs.set_status(run.info.run_id, "RUNNING")

        self._attempt(work)

    def finish_sweep(self, sweep: Record, directory: Path, jobs: list[Job], status: str) -> None:
        """Close the parent run, catch up on jobs that missed the store, and mark lost ones."""
        if (parent := self.begin(sweep, None)) is None:
            return
        children = self._attempt(lambda runs: runs.find(PARENT, parent)) or []
        ended = {
            run.data.tags.get("pbcexp.id")
            for run in children
            if run.info.status in ("FINISHED", "FAILED")
        }
        for job in jobs:
            if job.record.id not in ended:
                self.upload(job.record, job.directory, parent)

        def work(runs: Runs) -> None:
            for run in runs.find(PARENT, parent):
                if run.info.status == "RUNNING":
                    runs.set_status(run.info.run_id, "KILLED", "the job never finished")
            if self._run.info.status == "FINISHED":  # perhaps by a later launch, which resumed it
                return
            metrics = {"jobs": len(jobs), "failed_jobs": sum(not job.result for job in jobs)}
            runs.attach(self._run, dict(metrics), [directory / name for name in sweep.files])
            if self._run.info.status != status:
                runs.set_status(parent, status)

        self._attempt(work)

    def show(self, *, port: int | None, workers: int) -> None:
        """Print a link to the runs, and serve them if the store is no server."""
        store.require_existing(self._uri)
        self._attempt(lambda runs: None, create=False)
        if store.is_server(self._uri):
            print(ui.link(self._uri, self._experiment_id))
        else:
            ui.serve(self._uri, self._experiment_id, port=port, workers=workers)

    def print_last_line(self, directory: Path) -> None:
        if not self.enabled:
            return
        command = [sys.executable, "-m", "pbcexp"]
        if self._failed_at is not None or self._hangs():
            print("MLflow does not have this yet. To record it later:")
            print(shlex.join([*command, "upload", str(directory)]))
        elif store.is_server(self._uri):
            print(f"To see it in MLflow:\n{ui.link(self._uri, self._experiment_id)}")
        else:
            command += ["ui", *["--experiment", self._experiment] * (self._experiment != "pbcexp")]
            command += ["--backend-store-uri", passwords.masked(self._uri)]
            print(f"To see it in MLflow:\n{shlex.join(command)}")

    def _hangs(self) -> bool:
        return self._has_hung or bool(self.hang_marker and self.hang_marker.exists())

    def _attempt(self, work: Callable[[Runs], Any], *, create: bool = True) -> Any:
        is_resting = self._failed_at is not None and time.time() < self._failed_at + REST_SECONDS
        if not self.enabled or is_resting or self._hangs():
            return None
        store.load_mlflow()  # slow on a busy machine, and no fault of the store's
        outcome: dict[str, Any] = {"error": f"no answer in {self._timeout:g} s", "hung": True}

        def target() -> None:
            try:
                store.check_usable(self._uri)
                client, self._experiment_id = store.connect(self._uri, self._experiment, create)
                outcome["value"] = work(Runs(client, self._experiment_id))
            except Exception as error:
                cause = _root_cause(error)
                text = passwords.masked(str(cause) or type(cause).__name__).splitlines()[0][:200]
                outcome.update(error=text, hung=isinstance(cause, TimeoutError))

        thread = threading.Thread(target=target, daemon=True)
        thread.start()
        thread.join(self._timeout)
        self._failed_at = None if "value" in outcome else time.time()
        if "value" in outcome:
            return outcome["value"]
        self._has_hung = outcome["hung"]
        if self._has_hung and self.hang_marker:
            with contextlib.suppress(OSError):
                self.hang_marker.touch()
        problem = f"MLflow at {self._uri} cannot be used ({outcome['error']})."
        if self._strict:
            raise PbcError(f"{problem} Try again later, or give another store with --uri.")
        say("warning", f"{problem} Results are saved all the same.")
        return None


def _root_cause(error: BaseException) -> BaseException:
    while cause := error.__cause__ or error.__context__:
        error = cause
    return error
