"""Run one job: check it, do it, save it, and only then record it."""

import contextlib
import gc
from functools import cache
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from pbcexp.base import warmup
from pbcexp.base.files import to_json, write_atomically
from pbcexp.cores.named import named_core
from pbcexp.passes.search.interrupts import watching

from . import archive
from .build import build
from .messages import collected_notices, explain, say
from .plots import draw_job
from .record import FAILURE, RESULT, RUN, Record, read_result, to_document
from .streams import unread_output_allowed
from .sweeps.sweep import hang_marker, read_manifest
from .table import headline, result_table
from .tracking.tracker import Tracker
from .warming.helpers import head_start
from .whole_numbers import convert_whole_numbers


def run(config: DictConfig) -> None:
    hydra = HydraConfig.get()
    with contextlib.chdir(hydra.runtime.cwd), unread_output_allowed(), warmup.imports_counted():
        try:
            job = _Job(config, hydra)
        except Exception as error:
            say("error", explain(error))
            raise SystemExit(1) from None
        try:
            job.run()
        except KeyboardInterrupt:
            job.tracker.abort("KILLED", "interrupted")
            raise
        finally:
            warmup.unreported_seconds()  # this job's figure is no part of the next job's warm-up
            _spare_the_collector()


@cache
def _spare_the_collector() -> None:
    """After a first job the libraries are loaded. Searching them for garbage would pause others."""
    gc.freeze()


class _Job:
    def __init__(self, config: DictConfig, hydra: Any) -> None:
        self.config, self.directory = config, Path(hydra.runtime.output_dir)
        self.outputs = Path(hydra.runtime.cwd, "outputs")
        convert_whole_numbers(config)
        self.record = Record.of(config, hydra)
        self.in_sweep = hydra.mode == RunMode.MULTIRUN
        self.tracker = Tracker.of(config.tracking, self.outputs)
        self.parent: str | None = None
        if self.in_sweep:
            manifest = read_manifest(Path(hydra.sweep.dir))
            self.record.sweep, self.record.number = manifest["id"], hydra.job.num
            self.parent = manifest["mlflow_run"]
            self.tracker.enabled &= self.parent is not None  # the sweep has said why not
            self.tracker.hang_marker = hang_marker(Path(hydra.sweep.dir), manifest["id"])

    def run(self) -> None:
        try:
            reused = self._produce()
        except Exception as error:
            self._fail(explain(error))
            return
        document = read_result(self.directory)
        if self.in_sweep:
            note = " (done before)" if reused else ""
            print(
                f"#{self.record.number} {self.record.name}: {headline(document)}{note}", flush=True
            )
        else:
            table = result_table(document, verbose=self.config.get("verbose", False))
            print(f"{self.record.name}\n{table}\nSaved in {self.directory}", flush=True)
        wanted = self.tracker.enabled or document["task"] == "boundary"
        if wanted if self.config.plot is None else self.config.plot:
            draw_job(self.directory, self.record, document)
        self.tracker.upload(self.record, self.directory, self.parent)
        if not self.in_sweep:
            self.tracker.print_last_line(self.directory)
        elif document.get("interrupted"):
            raise KeyboardInterrupt  # the Ctrl-C that ended this job's search ends the sweep too

    def _produce(self) -> bool:
        """Leave the result in the job's directory, and say whether an earlier run supplied it."""
        record, directory = self.record, self.directory
        pipeline, task = build(self.config)
        inputs = [getattr(pipeline.source, "content", bytes)()]
        if hasattr(task, "content"):
            inputs.append(task.content(pipeline))
        record.identify(*inputs)
        if self.config.resume and (earlier := archive.recall(directory, record, self.outputs)):
            record.id, record.started = earlier.id, earlier.started
            record.files, record.versions = earlier.files, earlier.versions
            record.write(directory / RUN)
            (directory / FAILURE).unlink(missing_ok=True)
            return True
        if self.config.resume and (other := archive.of_another_release(record, self.outputs)):
            say(
                "notice",
                f"{record.name} starts again: pbcexp {other.versions['pbcexp']} finished it, and "
                f"{record.versions['pbcexp']} does not mix its results with another release's. "
                f"The earlier result stays in {archive.place_of(other, self.outputs)}.",
            )
        compiler = getattr(pipeline.compiler, "name", "")
        with contextlib.nullcontext() if self.in_sweep else head_start(compiler):
            self.tracker.begin(record, self.parent)
            with collected_notices() as notices, watching() as watch:
                outcome = task.run(pipeline)
        outcome.metrics["warmup_seconds"] = warmup.unreported_seconds()
        core = named_core(pipeline.core)
        document = to_document(outcome, record, notices)
        document |= {"core": core.name, "core_reason": core.reason}
        text = to_json(document | ({"interrupted": True} if watch.interrupted else {}))
        for name, content in outcome.files.items():
            write_atomically(directory / name, content)
        record.files = list(outcome.files)
        record.write(directory / RUN)
        write_atomically(directory / RESULT, text)
        (directory / FAILURE).unlink(missing_ok=True)
        if not watch.interrupted:
            archive.keep(directory, record, self.outputs)
        return False

    def _fail(self, message: str) -> None:
        self.record.error = message
        if not self.in_sweep:
            say("error", message)
            self.tracker.abort("FAILED", message)
            with contextlib.suppress(OSError):
                self.directory.rmdir()  # only if it is empty
            raise SystemExit(1)  # Hydra would add a line of its own to any other exception
        say("error", f"#{self.record.number} {self.record.name}: {message}")
        self.record.write(self.directory / FAILURE)
        self.tracker.upload(self.record, self.directory, self.parent)
