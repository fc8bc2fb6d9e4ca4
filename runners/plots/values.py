"""Expectation values with their intervals."""

from typing import Any

import numpy as np

from ..record import Job, swept_keys
from .common import label_of, legend

MOST_JOBS = 24
MOST_LABELS = 30


def draw(figure: Any, jobs: list[Job]) -> None:
    """One point for each job and observable. A lone exact sum is shown term by term."""
    axes, keys = figure.subplots(), [key for key in swept_keys(jobs) if key != "observable"]
    rows = [
        row | {"label": ", ".join(filter(None, [row["observable"], label_of(job, keys)]))}
        for job in jobs
        for row in job.result["values"]
    ]
    if len(jobs) == 1 and "terms" in jobs[0].result:
        axes.set_title(
            f"The terms of {rows[0]['label'][:50]} = {rows[0]['value']:.6g}", fontsize=10
        )
        rows = [
            dict.fromkeys(("value", "low", "high"), term["value"]) | {"label": term["term"]}
            for term in jobs[0].result["terms"]
        ]
    places = np.arange(len(rows))
    value, low, high = (np.array([row[name] for row in rows]) for name in ("value", "low", "high"))
    is_exact = (low == high).all()
    label = "exact value" if is_exact else "estimate"
    axes.errorbar(places, value, [value - low, high - value], fmt="o", markersize=4, label=label)
    if known := [(place, row["exact"]) for place, row in enumerate(rows) if "exact" in row]:
        at, exact = np.array(known).T
        axes.hlines(exact, at - 0.3, at + 0.3, "black", label="true value")
    ticks = places[:: 1 + (len(rows) - 1) // MOST_LABELS]
    names = [rows[place]["label"][:40] for place in ticks]
    axes.set_xticks(ticks, names, rotation=45, ha="right", fontsize=8)
    axes.set(ylabel="expectation value", xlim=(-1, len(rows)))
    axes.grid(alpha=0.25)
    legend(axes)
