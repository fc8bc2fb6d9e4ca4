"""The studies of noise: error against k, error against faults, and where compiling pays."""

from collections import defaultdict
from collections.abc import Callable
from operator import itemgetter
from typing import Any

from ..record import Job, swept_keys
from .common import label_of, legend, panel_axes

_BY_K = {
    "mean_error": "mean error of a bit's probability",
    "max_error": "largest error of a bit's probability",
    "faults": "expected faults in a shot",
}
_COLOURS = {"input": "black", "paper": "C1", "lean": "C2", "narrow": "C3", "direct": "C0"}
_COLOURS["reuse"] = _COLOURS["input"]


def drawing_for(jobs: list[Job], report: dict[str, Any]) -> Callable[[Any, list[Job]], None] | None:
    """A report's `figure` names the table of the results that is to be drawn."""
    table = report.get("figure")
    drawings = {"by_k": _draw_by_k, "runs": _draw_runs, "boundary": _draw_devices}
    return drawings.get(table or "") if all(table in job.result for job in jobs) else None


def _draw_by_k(figure: Any, jobs: list[Job]) -> None:
    """A row for each job: the errors of hybrid estimates, and their programs' faults."""
    keys = swept_keys(jobs)
    figure.set_size_inches(11, 0.6 + 3.2 * len(jobs))
    for job, panels in zip(jobs, figure.subplots(len(jobs), 3, squeeze=False), strict=True):
        for axes, (name, title) in zip(panels, _BY_K.items(), strict=True):
            for choice, rows in _grouped(job.result["by_k"], "virtual").items():
                points = [(row["k"], row[name]) for row in rows if name in row]
                axes.plot(*zip(*points, strict=True), "o-", markersize=4, label=choice)
            axes.set_title(label_of(job, keys), fontsize=10)
            axes.locator_params("x", integer=True)
            axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
            _decorate(axes, "virtual qubits k", title)


def _draw_runs(figure: Any, jobs: list[Job]) -> None:
    """A point for each circuit and form."""
    (axes,) = panel_axes(figure, 1)
    for form, rows in _grouped([row for job in jobs for row in job.result["runs"]], "form").items():
        points = [(row["faults"], row["tv"]) for row in rows]
        axes.scatter(*zip(*points, strict=True), s=18, color=_COLOURS[form], label=form)
    floor = sum(job.result["metrics"]["tv_sampling"] for job in jobs) / len(jobs)
    axes.axhline(floor, color="grey", linestyle=":", label="noiseless shots")
    _logarithmic(axes, "x")
    _decorate(axes, "expected faults in a shot", "total variation distance")
    axes.set_ylim(bottom=0)


def _draw_devices(figure: Any, jobs: list[Job]) -> None:
    """A row for each job: the boundaries, and faults against qubits."""
    keys = swept_keys(jobs)
    figure.set_size_inches(10, 0.6 + 3.8 * len(jobs))
    for job, (left, right) in zip(jobs, figure.subplots(len(jobs), 2, squeeze=False), strict=True):
        for method, rows in _grouped(job.result["boundary"], "method").items():
            colour, points = _COLOURS[method], [(row["n_cycles"], row["t"]) for row in rows]
            left.plot(*zip(*points, strict=True), color=colour, label=method)
            # A hollow point is no crossing: compiling pays wherever that t fits.
            fills = [colour if row["crossed"] else "white" for row in rows]
            left.scatter(*zip(*points, strict=True), c=fills, edgecolors=colour, zorder=3)
        curves = _grouped(job.result["reuse"], "n_cycles", "t", "form")
        cases = list(dict.fromkeys(key[:2] for key in curves))
        for (n_cycles, t, form), rows in curves.items():
            points = [(row["max_qubits"], row["faults"]) for row in rows]
            style = ("o-", "s--", "^:")[cases.index((n_cycles, t)) % 3]
            label = f"{form}, N = {n_cycles}, t = {t}"
            right.plot(
                *zip(*points, strict=True), style, color=_COLOURS[form], markersize=4, label=label
            )
        _logarithmic(left, "x")
        _logarithmic(right, "y")
        _decorate(left, "cycles N of the input circuit", "T gates t")
        _decorate(right, "max_qubits", "expected faults in a shot")
        for axes in (left, right):
            axes.set_title(label_of(job, keys), fontsize=10)


def _logarithmic(axes: Any, name: str) -> None:
    getattr(axes, f"set_{name}scale")("log")
    getattr(axes, f"{name}axis").set_major_formatter("{x:g}")
    getattr(axes, f"{name}axis").set_minor_formatter("")


def _grouped(rows: list[dict[str, Any]], *keys: str) -> dict[Any, list[dict[str, Any]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[itemgetter(*keys)(row)].append(row)
    return groups


def _decorate(axes: Any, x_label: str, y_label: str) -> None:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.25)
    legend(axes)
