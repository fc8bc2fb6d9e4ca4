"""Error and discard rates with their intervals, against a swept setting."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from ..record import Job, swept_keys
from .common import label_of, legend, panel_axes

_TITLES = {"error": "Errors for each kept shot", "discard": "Discards for each shot"}


def draw(figure: Any, jobs: list[Job]) -> None:
    keys = swept_keys(jobs)
    x_key = "task.scale" if "task.scale" in keys else None
    others = [key for key in keys if key != x_key]
    series = defaultdict(list)
    for job in jobs:
        label = label_of(job, others)
        if others == ["circuit.path"]:
            label = Path(str(job.record.params["circuit.path"])).stem
        series[label].append(job)
    for axes, (event, title) in zip(panel_axes(figure, 2), _TITLES.items(), strict=True):
        for place, (label, own) in enumerate(series.items()):
            points = [
                (job.record.params[x_key] if x_key else place, row)
                for job in own
                for row in job.result["rates"]
                if row["event"] == event
            ]
            _series(axes, sorted(points, key=lambda point: point[0]), f"C{place}", label)
        scales = {job.record.params[x_key] for job in jobs} if x_key else set()
        axes.set(title=title, yscale="log", xlabel="scale of the noise" if x_key else "")
        if x_key and min(scales) > 0:
            axes.set_xscale("log")
            axes.minorticks_off()
        axes.set_xticks(sorted(scales), [f"{scale:g}" for scale in sorted(scales)])
        axes.grid(alpha=0.25)
        legend(axes)


def _series(axes: Any, points: list[tuple[float, dict[str, Any]]], colour: str, label: str) -> None:
    """Where no event was seen, only the top of the interval can be drawn."""
    if seen := [(x, row["rate"], row["low"], row["high"]) for x, row in points if row["count"]]:
        xs, rates, lows, highs = zip(*seen, strict=True)
        axes.plot(xs, rates, "o-", color=colour, markersize=4, label=label or None)
        axes.vlines(xs, lows, highs, color=colour)
    if unseen := [(x, row["high"]) for x, row in points if not row["count"]]:
        name = ", ".join(filter(None, [label, "none seen: at most"]))
        axes.plot(*zip(*unseen, strict=True), "v", color=colour, fillstyle="none", label=name)
