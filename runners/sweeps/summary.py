"""A sweep's jobs as one CSV file and one figure."""

import csv
import io
from collections import defaultdict
from pathlib import Path
from typing import Any

from pbcexp.base.errors import PbcError
from pbcexp.base.files import to_json, write_atomically

from ..messages import say
from ..plots import draw_summary
from ..record import FAILURE, RESULT, RUN, Job, Record, read_result, swept_keys, to_document
from ..table import aligned, result_table

CSV, FIGURE = "summary.csv", "summary.png"
_LISTS = ["estimates", "points", "values", "cases", "rates", "convergence", "curve"]
_LISTS += ["by_k", "runs", "boundary", "reuse"]
_USUAL = ["value", "t", "magic_qubits", "width", "samples", "depth", "cx", "qubits", "max_error"]
_USUAL += ["faults", "discard_rate", "errors", "error_rate"]
_USUAL += ["max_difference", "exact_values", "unsettled", "slowest_seconds"]
_OF_SUBROUTINES = ["t_depth", "total_weight", "largest_weight", "folds", "basis_cx"]


def finished_jobs(directory: Path, sweep: str | None = None) -> list[Job]:
    """The jobs below `directory` that ended, well or not; with `sweep`, that launch's only."""
    jobs: dict[tuple[str, int], Job] = {}
    paths = [*directory.rglob(RUN), *directory.rglob(FAILURE)]
    for path in sorted(paths, key=lambda path: len(path.parts)):  # copies in a store lie deeper
        record = Record.read(path)
        if sweep in (None, record.sweep) and (record.error or (path.parent / RESULT).exists()):
            result = {} if record.error else read_result(path.parent)
            jobs.setdefault((record.id, record.number), Job(path.parent, record, result))
    return sorted(jobs.values(), key=lambda job: job.record.number)


def summarise(directory: Path, jobs: list[Job], report: dict[str, Any]) -> list[str]:
    """Write the summary's files, print its table, and return the files' names."""
    keys, names = swept_keys(jobs), [CSV]
    rows = [
        {"job": job.record.number, **{key: job.record.params.get(key) for key in keys}}
        | {"status": "failed" if job.record.error else "finished"}
        | job.result.get("metrics", {})
        | ({"error": job.record.error} if job.record.error else {})
        for job in jobs
    ]
    write_atomically(directory / CSV, _csv(rows))
    good = [job for job in jobs if job.result]
    if merged := _merged_shards(good):
        for number, job in enumerate(merged):
            names.append(RESULT if len(merged) == 1 else f"result-{number}.json")
            write_atomically(directory / names[-1], to_json(job.result))
            print(f"\nThe shards together, in {names[-1]}:\n{result_table(job.result)}")
        good = merged
    else:
        print(f"\n{_short_table(rows, keys, report)}\n")
    entry_keys = swept_keys(good)
    for name in _LISTS:
        entries = [
            {key: job.record.params.get(key) for key in entry_keys} | entry
            for job in good
            for entry in job.result.get(name, ())
        ]
        if entries:
            names.append(f"{name}.csv")
            write_atomically(directory / names[-1], _csv(entries))
    return [*names, FIGURE] if draw_summary(directory / FIGURE, good, report) else names


def merge(jobs: list[Job]) -> Job:
    from pbcexp.hybrid import shards as hybrid
    from pbcexp.tasks import detect

    first = jobs[0]
    params = first.record.params | {"task.shard": None}
    record = Record(first.record.name, params, {}, first.record.versions, first.record.family)
    record.overrides = {k: v for k, v in first.record.overrides.items() if k != "task.shard"}
    task = detect if "rates" in first.result else hybrid
    outcome = task.merge_shards([job.result for job in jobs])
    core = {key: first.result[key] for key in ("core", "core_reason") if key in first.result}
    document = to_document(outcome, record, first.result["notices"]) | core
    if any(job.result.get("interrupted") for job in jobs):
        document["interrupted"] = True
    return Job(first.directory, record, document)


def _merged_shards(jobs: list[Job]) -> list[Job]:
    families = defaultdict(list)
    for job in jobs:
        if "shard" in job.result:
            families[job.record.family].append(job)
    merged = []
    for family in families.values():
        try:
            merged.append(merge(family))
        except PbcError as error:
            say("notice", f"{error} Then run: python -m pbcexp merge DIRECTORY ...")
    return merged


def _short_table(rows: list[dict[str, Any]], keys: list[str], report: dict[str, Any]) -> str:
    wanted = [name for panel in report.get("panels", ()) for name in panel["metrics"]]
    helpers = ["helpers"] * any(row.get("helpers") for row in rows)
    if "cutting_shots" in rows[0]:
        wanted = wanted or ["n", "t_input", "k", "shots", "cutting_shots"]
    wanted = wanted or [*_USUAL, *_OF_SUBROUTINES, *helpers]
    wanted += [name for name in rows[0] if name.startswith(("n_cycles_t", "fit_", "tv_dist"))]
    names = dict.fromkeys(["job", *keys, "status", *wanted])
    columns = [name for name in names if any(name in row for row in rows)]
    return aligned([columns, *([row.get(name, "") for name in columns] for row in rows)])


def _csv(rows: list[dict[str, Any]]) -> str:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows({name: _as_text(value) for name, value in row.items()} for row in rows)
    return stream.getvalue()


def _as_text(value: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    is_risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_risky else value
