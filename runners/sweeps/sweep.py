"""The start and the end of a sweep: its parent run, its summary and its exit status."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from pbcexp.base.files import read_versioned_json, to_json, write_atomically

from .. import passwords
from ..messages import explain, say
from ..record import Job, Record, digest
from ..tracking.tracker import Tracker
from .summary import finished_jobs, summarise

MANIFEST, FORMAT = "sweep.json", 1

current: "Sweep | None" = None
"""The sweep that this process launched. Hydra has no hook for one that is cut short."""


def read_manifest(directory: Path) -> dict[str, Any]:
    return read_versioned_json(directory / MANIFEST, what=f"a {MANIFEST}", newest=FORMAT)


def hang_marker(directory: Path, launch: str) -> Path:
    """A file by which a launch's processes tell each other that the store hangs."""
    return directory / f".store-hangs-{launch}"


def status_of(directory: Path, manifest: dict[str, Any], jobs: list[Job]) -> str:
    """How a sweep ended. One that never said so was killed."""
    if status := manifest.get("status"):
        return "KILLED" if status == "RUNNING" else status
    if len(jobs) < _jobs_launched(directory) or any(job.result.get("interrupted") for job in jobs):
        return "KILLED"
    return "FAILED" if any(job.record.error for job in jobs) else "FINISHED"


def _jobs_launched(directory: Path) -> int:
    """From Hydra's own file, since manifests before 0.3.0 have no status. 0 if it does not say."""
    try:
        hydra = OmegaConf.load(directory / "multirun.yaml").hydra
        swept = OmegaConf.to_container(hydra.sweeper).get("params") or {}  # type: ignore[union-attr]
        lines = [f"{key}={value}" for key, value in swept.items()]
        lines += OmegaConf.to_container(hydra.overrides.task)  # type: ignore[arg-type]
        overrides = OverridesParser.create().parse_overrides(lines)
        return sum(map(len, BasicSweeper.split_arguments(overrides, None)))
    except Exception:
        return 0


class SweepCallback(Callback):
    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        global current
        try:
            current = Sweep(config)
        except Exception as error:  # Hydra would turn it into a warning, and go on
            say("error", explain(error))
            raise SystemExit(1) from None
        current.start(resume=config.resume)


class Sweep:
    def __init__(self, config: DictConfig) -> None:
        if config.tracking.uri:  # Hydra saves this config, and a YAML file may hold a password
            config.tracking.uri = passwords.set_aside(config.tracking.uri)
        self.directory = Path(config.hydra.sweep.dir).resolve()
        self.directory.mkdir(parents=True, exist_ok=True)
        self.tracker = Tracker.of(config.tracking, Path(config.hydra.runtime.cwd, "outputs"))
        self.report: Any = OmegaConf.to_container(config.report, resolve=True)
        self.record = record = Record.of(config, config.hydra)
        record.name = f"sweep {record.name}"
        record.params |= {**(config.hydra.sweeper.get("params") or {}), **record.overrides}
        record.job = digest(
            {k: v for k, v in record.params.items() if k not in ("resume", "verbose")}
        )
        self._token = record.id  # names this launch, even if `start` takes over an earlier run
        self.tracker.hang_marker = hang_marker(self.directory, self._token)
        self._mlflow_run: str | None = None
        self._write_manifest("RUNNING")

    def start(self, *, resume: bool) -> None:
        if resume:
            self.tracker.reopen(self.record)
        self._mlflow_run = self.tracker.begin(self.record, None)
        self._write_manifest("RUNNING")

    def finish(self, stopped_by: BaseException | None = None) -> bool:
        """Summarise the jobs that ended, and say whether all went well."""
        jobs = finished_jobs(self.directory, self._token)
        failed = [job for job in jobs if job.record.error]
        status = "FAILED" if failed or stopped_by else "FINISHED"
        status = "KILLED" if isinstance(stopped_by, KeyboardInterrupt) else status
        self._write_manifest(status)
        if len(failed) < len(jobs):
            self.record.files = summarise(self.directory, jobs, self.report)
        self.tracker.finish_sweep(self.record, self.directory, jobs, status)
        if failed:
            say(
                "error", f"{len(failed)} of {len(jobs)} jobs failed. resume=true redoes only those."
            )
        if jobs:
            print(f"Saved in {self.directory}", flush=True)
            self.tracker.print_last_line(self.directory)
        hang_marker(self.directory, self._token).unlink(missing_ok=True)
        return not failed

    def _write_manifest(self, status: str) -> None:
        manifest = {"format": FORMAT, "id": self._token, "mlflow_run": self._mlflow_run}
        manifest |= {"record": asdict(self.record), "report": self.report, "status": status}
        write_atomically(self.directory / MANIFEST, to_json(manifest))
