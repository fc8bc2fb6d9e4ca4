"""The depth boundary: points, fits, and the paper's lower bound."""

from typing import Any

import numpy as np

from ..record import Job, swept_keys
from .common import PUBLISHED, label_of, legend, published_label


def draw(figure: Any, jobs: list[Job], report: dict[str, Any]) -> None:
    axes, keys = figure.subplots(), swept_keys(jobs)
    published = report.get("published", ())
    points = [point for job in jobs for point in job.result["points"]]
    widest = max([p["n_cycles"] for p in points] + [x for entry in published for x in entry["x"]])
    cycles = np.linspace(0, np.sqrt(1.08 * widest), 200) ** 2
    for index, job in enumerate(jobs):
        own, fit = job.result["points"], job.result["fit"]
        label = label_of(job, keys) or "measured"
        if fit:
            label += f": t = {fit['a']:.2f} sqrt(N) {fit['b']:+.1f}"
            span = cycles[cycles >= 0.7 * min(p["n_cycles"] for p in own if p["crossed"])]
            axes.plot(span, fit["a"] * np.sqrt(span) + fit["b"], color=f"C{index}")
        xs, ys = [point["n_cycles"] for point in own], [point["t"] for point in own]
        # A hollow point is no crossing: compiled circuits are shallower wherever that t fits.
        fills = [f"C{index}" if point["crossed"] else "none" for point in own]
        axes.scatter(xs, ys, facecolors=fills, edgecolors=f"C{index}", clip_on=False)
        axes.plot([], [], "o-", color=f"C{index}", label=label)
    for entry in published:
        axes.plot(entry["x"], entry["y"], label=published_label(entry), **PUBLISHED)
    bound = -5 / 2 + np.sqrt(4 * cycles + 37) / 2
    axes.plot(cycles, bound, "--", color="grey", label="the paper's lower bound")
    axes.set(xlabel="cycles N of the input circuit", ylabel="T gates t", xlim=(0, cycles[-1]))
    axes.set_ylim(0, 1.2 * max(point["t"] for point in points))
    axes.grid(alpha=0.25)
    legend(axes)
