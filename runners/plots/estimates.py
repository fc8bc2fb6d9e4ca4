"""Hybrid estimates with their intervals."""

from typing import Any

import numpy as np

from ..record import Job, swept_keys
from .common import label_of, legend, published_label


def draw(figure: Any, jobs: list[Job], report: dict[str, Any]) -> None:
    axes, keys = figure.subplots(), swept_keys(jobs)
    for index, job in enumerate(jobs):
        rows = job.result["estimates"]
        bits, p1, low, high = (np.array([r[n] for r in rows]) for n in ("bit", "p1", "low", "high"))
        places = bits + 0.7 * ((index + 0.5) / len(jobs) - 0.5)
        label = label_of(job, keys) or "estimate"
        axes.errorbar(places, p1, [p1 - low, high - p1], fmt="o", markersize=3, label=label)
        if rows and "exact" in rows[0]:
            exact, half = [row["exact"] for row in rows], 0.4 / len(jobs)
            axes.hlines(exact, places - half, places + half, "black", label="true value")
    for entry in report.get("published", ()):
        for level in entry["levels"]:
            axes.axhline(level, color="grey", linestyle=":", label=published_label(entry))
    axes.set(xlabel="output bit", ylabel="probability of 1")
    axes.locator_params("x", integer=True)
    if len(jobs) > 1 or report:
        legend(axes)
        return
    # Fitting the margins and the legend would take longer than a small job does.
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.1, right=0.98, bottom=0.12, top=0.86)
