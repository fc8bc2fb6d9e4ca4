"""The commands that run no job: `upload`, `merge`, `ui` and `warm`."""

import argparse
import os
import re
from pathlib import Path
from typing import NoReturn

from pbcexp.base.errors import PbcError, require, require_integer
from pbcexp.base.files import to_json, write_atomically

from ..messages import say
from ..passwords import MASK
from ..plots import draw_job
from ..record import PLOT, RESULT, Record
from ..schema import Tracking
from ..sweeps.summary import finished_jobs, merge, summarise
from ..sweeps.sweep import MANIFEST, read_manifest, status_of
from ..table import result_table
from ..tracking.tracker import Tracker
from ..tracking.ui import HOST
from ..warming.helpers import warm


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise PbcError(f"{self.prog}: {message}. See --help.")


def run_command(arguments: list[str]) -> None:
    parser = _Parser(prog="pbcexp")
    commands = parser.add_subparsers(dest="command", required=True)
    uploading, merging, showing, _ = map(commands.add_parser, ("upload", "merge", "ui", "warm"))
    uploading.add_argument("directory", type=Path)
    uploading.add_argument("--uri")
    merging.add_argument("directories", type=Path, nargs="+")
    merging.add_argument("--output", type=Path, default=Path("merged.json"))
    showing.add_argument("--uri", "--backend-store-uri")  # the long names are those of `mlflow ui`
    showing.add_argument("--experiment", default=Tracking.experiment)
    showing.add_argument("--port", type=int)
    showing.add_argument("--host", choices=[HOST, "localhost"])
    showing.add_argument("--workers", type=int, default=1)
    if arguments[0] == "ui":  # it takes the keys with which the jobs were run, too
        arguments = [re.sub(r"^tracking\.(?=uri=|experiment=)", "--", word) for word in arguments]
    options, unknown = parser.parse_known_args(arguments)
    require(not unknown, f"{options.command} does not take {' '.join(unknown)}. See --help.")
    if options.command == "upload":
        _upload(options.directory.resolve(), options.uri)
    elif options.command == "merge":
        _merge(options.directories, options.output)
    elif options.command == "ui":
        require_integer("--workers", options.workers, least=1)
        is_masked = MASK in (options.uri or "") and "MLFLOW_TRACKING_URI" in os.environ
        tracker = _tracker(None if is_masked else options.uri, options.experiment)
        tracker.show(port=options.port, workers=options.workers)
    else:
        warm()


def _tracker(uri: str | None, experiment: str) -> Tracker:
    require(
        MASK not in (uri or ""), "Passwords are not saved. Set MLFLOW_TRACKING_URI to the full URI."
    )
    return Tracker.of(Tracking(uri=uri, experiment=experiment), Path.cwd() / "outputs", strict=True)


def _upload(directory: Path, uri: str | None) -> None:
    """Record a run or a sweep. What the store has already is left as it is."""
    manifest = read_manifest(directory) if (directory / MANIFEST).exists() else None
    jobs = finished_jobs(directory, manifest["id"] if manifest else None)
    require(jobs, f"{directory} holds no finished run. Give a directory with a {RESULT} below it.")
    params = jobs[0].record.params
    uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or params.get("tracking.uri")
    tracker = _tracker(uri, params["tracking.experiment"])
    sweep = Record(**manifest["record"]) if manifest else None
    parent = tracker.begin(sweep, None) if sweep else None
    for job in jobs:
        if job.result and not (job.directory / PLOT).exists():
            draw_job(job.directory, job.record, job.result)
        tracker.upload(job.record, job.directory, parent)
    if sweep and manifest:
        if any(job.result for job in jobs):
            sweep.files = summarise(directory, jobs, manifest["report"])
        status = status_of(directory, manifest, jobs)
        tracker.finish_sweep(sweep, directory, jobs, status)
        if status == "KILLED":
            say("notice", "This sweep never ended. Repeat it with resume=true to do the rest.")
    print(f"The store has all {len(jobs)} runs of {directory}")
    tracker.print_last_line(directory)


def _merge(directories: list[Path], output: Path) -> None:
    found = (job for directory in directories for job in finished_jobs(directory))
    jobs = list({job.record.job: job for job in found if "shard" in job.result}.values())
    require(jobs, "No shard was found there. Give the directories of runs with task.shard.")
    require(
        len({job.record.family for job in jobs}) == 1,
        "These shards belong to different jobs. Give the directories of one job's shards.",
    )
    document = merge(jobs).result
    require(not output.exists(), f"{output} exists already. Choose another file with --output.")
    write_atomically(output, to_json(document))
    print(f"{result_table(document)}\nSaved in {output}")
