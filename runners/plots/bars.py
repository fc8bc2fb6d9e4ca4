"""One job's counts or metrics."""

import heapq
from typing import Any

from ..record import Job
from .common import PUBLISHED, default_panels, legend, metric_label, panel_axes, published_label

MOST_BARS = 20


def draw_counts(figure: Any, job: Job) -> None:
    counts = job.result["counts"]
    shown = sorted(heapq.nlargest(MOST_BARS, counts, key=counts.get))
    axes = figure.subplots()
    axes.barh(range(len(shown)), [counts[key] for key in shown])
    labels = [key if len(key) <= 44 else f"{key[:20]}...{key[-20:]}" for key in shown]
    axes.set_yticks(range(len(shown)), labels, family="monospace", fontsize=8)
    axes.set_ylim(max(len(shown), 4) - 0.4, -0.6)
    part = f" (the {len(shown)} commonest of {len(counts)} outcomes)" * (len(counts) > len(shown))
    axes.set_xlabel(f"shots{part}")


def draw_metrics(figure: Any, job: Job, report: dict[str, Any]) -> None:
    metrics = job.result["metrics"]
    panels = report.get("panels") or default_panels([job], baselines=True)
    for axes, panel in zip(panel_axes(figure, len(panels)), panels, strict=True):
        names = [name for name in panel["metrics"] if name in metrics]
        spreads = [metrics.get(f"{name}_std", 0) for name in names]
        colours = [f"C{index}" for index in range(len(names))]
        heights = [metrics[name] for name in names]
        bars = axes.bar(range(len(names)), heights, yerr=spreads, color=colours, alpha=0.75)
        axes.bar_label(bars, fmt="%.5g", fontsize=8)
        axes.set_xticks(range(len(names)), map(metric_label, names), rotation=20)
        axes.set_title(panel["title"], fontsize=10)
        for entry in panel.get("published", ()):
            if set(entry.get("x", [None])) <= set(names):
                places = [names.index(name) + 0.3 for name in entry["x"]]
                label = published_label(entry)
                axes.errorbar(places, entry["y"], entry.get("std"), label=label, **PUBLISHED)
        legend(axes)
