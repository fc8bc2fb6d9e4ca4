"""Approximate values, and how they moved as more Paulis were kept."""

import math
from collections import defaultdict
from typing import Any

from ..record import Job, swept_keys
from .common import PUBLISHED, label_of, legend

MOST_LINES, COLUMNS = 12, 3


def draw(figure: Any, jobs: list[Job]) -> None:
    """A line for each job and observable. The bounds are drawn as far as the lines' own range."""
    axes, keys = figure.subplots(), [key for key in swept_keys(jobs) if key != "observable"]
    lines, bounds = defaultdict(list), dict[tuple[str, str], Any]()
    for job in jobs:
        own = label_of(job, keys)
        for row in job.result["convergence"]:
            lines[row["observable"], own].append((row["max_terms"], row["value"]))
        bounds |= {(row["observable"], own): row for row in job.result["values"]}
    ends = []
    for (name, own), points in list(lines.items())[:MOST_LINES]:
        low, high = (bounds[name, own][end] for end in ("low", "high"))
        label = ", ".join(filter(None, [name[:40], own, f"certainly {low:.4g} to {high:.4g}"]))
        (line,) = axes.plot(*zip(*points, strict=True), marker="o", markersize=4, label=label)
        ends.append((points[-1][0], low, high, line.get_color()))
    axes.set(xscale="log", xlabel="max_terms", ylabel="approximate value", ylim=axes.get_ylim())
    for terms, low, high, colour in ends:
        axes.vlines(terms, low, high, colour, alpha=0.25, linewidth=6)
    if len(lines) > MOST_LINES:
        axes.set_title(f"The first {MOST_LINES} of {len(lines)} values", fontsize=10)
    axes.grid(alpha=0.25)
    legend(axes)


def draw_curves(figure: Any, jobs: list[Job]) -> None:
    """A panel for each job of `task=utility`."""
    columns, keys = min(COLUMNS, len(jobs)), [k for k in swept_keys(jobs) if k != "task.case"]
    rows = math.ceil(len(jobs) / columns)
    figure.set_size_inches(max(7.5, 4 * columns), 0.8 + 3.2 * rows)
    for place, job in enumerate(jobs):
        axes = figure.add_subplot(rows, columns, place + 1)
        _curve(axes, job.result["curve"], job.result["figure"])
        title = ", ".join(filter(None, [job.result["figure"]["title"], label_of(job, keys)]))
        axes.set_title(title, fontsize=10)
        axes.set_xticks([0, math.pi / 4, math.pi / 2], ["0", "π/4", "π/2"])
        axes.set(xlabel="angle of the kick", ylabel="expectation value" * (not place % columns))
        axes.grid(alpha=0.25)
        legend(axes)


def _curve(axes: Any, curve: list[dict[str, Any]], extra: dict[str, Any]) -> None:
    angles, rungs = [row["theta_h"] for row in curve], extra["rungs"]
    longest = max(rungs, key=len)
    for rung, (terms, _) in list(enumerate(longest))[-3:-1]:
        values = [own[rung][1] if own else r["value"] for own, r in zip(rungs, curve, strict=True)]
        style = "--" if rung == len(longest) - 2 else ":"
        axes.plot(angles, values, style, color="C0", alpha=0.6, label=f"{terms:,} Paulis")
    label = f"{longest[-1][0]:,} Paulis" if longest else "exact"
    axes.plot(angles, [row["value"] for row in curve], "C0o-", markersize=4, label=label)
    if loose := [(row["theta_h"], row["value"]) for row in curve if not row["settled"]]:
        hollow = {"markerfacecolor": "white", "markersize": 6, "label": "not settled"}
        axes.plot(*zip(*loose, strict=True), "C3o", **hollow)
    if points := extra["published"]:
        label = "published, " + ("exact" if extra["is_exact"] else "approximate")
        axes.plot(*zip(*points, strict=True), **PUBLISHED | {"markersize": 6}, label=label)
