"""Tracking that may fail: an error or a hang costs a warning, and never the result."""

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
from . import store
from .runs import PARENT, Runs

REST_SECONDS = 20
"""After a failure, the store is left alone for this long."""


class Tracker:
    def __init__(self, uri: str, experiment: str, timeout: float, *, strict: bool) -> None:
        self.enabled = True
        self._uri, self._experiment, self._timeout, self._strict = uri, experiment, timeout, strict
        self._failed_at: float | None = None
        self._run_id: str | None = None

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
        self._run_id = self._attempt(lambda runs: runs.open(record, parent).info.run_id)
        return self._run_id

    def abort(self, status: str, reason: str) -> None:
        if run_id := self._run_id:
            self._attempt(lambda runs: runs.set_status(run_id, status, reason))

    def upload(self, record: Record, directory: Path, parent: str | None) -> None:
        """Record a job that has ended, unless the store has it whole."""

        def work(runs: Runs) -> None:
            run = runs.open(record, parent).info
            if record.error:
                runs.attach(run.run_id, {}, [directory / FAILURE])
                runs.set_status(run.run_id, "FAILED", record.error)
            elif run.status != "FINISHED":
                files = [directory / name for name in (RESULT, RUN, PLOT, *record.files)]
                result = read_result(directory)
                runs.attach(run.run_id, result["metrics"], files)
                if "core" in result:  # the param of this name holds what was asked for
                    runs.set_tag(run.run_id, "core", result["core"])
                runs.set_status(run.run_id, "FINISHED")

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
            metrics = {"jobs": len(jobs), "failed_jobs": sum(not job.result for job in jobs)}
            runs.attach(parent, dict(metrics), [directory / name for name in sweep.files])
            runs.set_status(parent, status)

        self._attempt(work)

    def print_last_line(self, directory: Path) -> None:
        if self.enabled and self._failed_at is not None:
            command = shlex.join([sys.executable, "-m", "pbcexp", "upload", str(directory)])
            print(f"MLflow does not have this yet. To record it later:\n{command}")
        elif self.enabled:
            print(f"To see it in MLflow, under Model training > {self._experiment}:")
            print(store.viewer(passwords.masked(self._uri)))

    def _attempt(self, work: Callable[[Runs], Any]) -> Any:
        is_resting = self._failed_at is not None and time.time() < self._failed_at + REST_SECONDS
        if not self.enabled or is_resting:
            return None
        store.load_mlflow()  # slow on a busy machine, and no fault of the store's
        outcome: dict[str, Any] = {"error": f"no answer in {self._timeout:g} s"}

        def target() -> None:
            try:
                store.check_usable(self._uri)
                outcome["value"] = work(Runs(*store.connect(self._uri, self._experiment)))
            except Exception as error:
                outcome["error"] = _root_cause(error)

        thread = threading.Thread(target=target, daemon=True)
        thread.start()
        thread.join(self._timeout)
        self._failed_at = None if "value" in outcome else time.time()
        if "value" in outcome:
            return outcome["value"]
        problem = f"MLflow at {self._uri} cannot be used ({outcome['error']})."
        if self._strict:
            raise PbcError(f"{problem} Try again later, or give another store with --uri.")
        say("warning", f"{problem} Results are saved all the same.")
        return None


def _root_cause(error: BaseException) -> str:
    while cause := error.__cause__ or error.__context__:
        error = cause
    return passwords.masked(str(error) or type(error).__name__).splitlines()[0][:200]
