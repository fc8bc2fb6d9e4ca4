"""`upload` and `merge`: work on runs that have finished."""

import argparse
import os
from pathlib import Path

from pbcexp.base.errors import require
from pbcexp.base.files import to_json, write_atomically

from ..passwords import MASK
from ..plots import draw_job
from ..record import PLOT, RESULT, Record
from ..schema import Tracking
from ..sweeps.summary import finished_jobs, merge, summarise
from ..sweeps.sweep import MANIFEST, read_manifest
from ..table import result_table
from ..tracking.tracker import Tracker


def run_command(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="pbcexp")
    commands = parser.add_subparsers(dest="command", required=True)
    uploading, merging = commands.add_parser("upload"), commands.add_parser("merge")
    uploading.add_argument("directory", type=Path)
    uploading.add_argument("--uri")
    merging.add_argument("directories", type=Path, nargs="+")
    merging.add_argument("--output", type=Path, default=Path("merged.json"))
    options, unknown = parser.parse_known_args(arguments)
    require(not unknown, f"{options.command} does not take {' '.join(unknown)}. See --help.")
    if options.command == "upload":
        _upload(options.directory.resolve(), options.uri)
    else:
        _merge(options.directories, options.output)


def _upload(directory: Path, uri: str | None) -> None:
    """Record a run or a sweep. What the store has already is left as it is."""
    manifest = read_manifest(directory) if (directory / MANIFEST).exists() else None
    jobs = finished_jobs(directory, manifest["id"] if manifest else None)
    require(jobs, f"{directory} holds no finished run. Give a directory with a {RESULT} below it.")
    params = jobs[0].record.params
    uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or params.get("tracking.uri")
    require(
        MASK not in (uri or ""), "Passwords are not saved. Set MLFLOW_TRACKING_URI to the full URI."
    )
    tracking = Tracking(uri=uri, experiment=params["tracking.experiment"])
    tracker = Tracker.of(tracking, Path.cwd() / "outputs", strict=True)
    sweep = Record(**manifest["record"]) if manifest else None
    parent = tracker.begin(sweep, None) if sweep else None
    for job in jobs:
        if job.result and not (job.directory / PLOT).exists():
            draw_job(job.directory, job.record, job.result)
        tracker.upload(job.record, job.directory, parent)
    if sweep and manifest:
        if any(job.result for job in jobs):
            sweep.files = summarise(directory, jobs, manifest["report"])
        status = "FAILED" if any(job.record.error for job in jobs) else "FINISHED"
        tracker.finish_sweep(sweep, directory, jobs, status)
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
