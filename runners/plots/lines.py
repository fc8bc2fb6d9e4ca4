"""Metrics against one swept setting, beside published values."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from ..record import Job, swept_keys
from .common import (
    PUBLISHED,
    default_panels,
    label_of,
    legend,
    metric_label,
    panel_axes,
    published_label,
)

GROWTH: dict[str, Any] = {"t^2": np.square, "t log t": lambda t: t * np.log(t), "t": np.asarray}


def draw(figure: Any, jobs: list[Job], report: dict[str, Any]) -> None:
    keys = swept_keys(jobs) or ["seed"]
    numeric = [key for key in keys if all(_is_number(job.record.params.get(key)) for job in jobs)]
    x_key = report["x"] if report.get("x") in keys else (numeric or keys)[0]
    others = [key for key in keys if key != x_key]
    names = list(dict.fromkeys(str(job.record.params.get(x_key)) for job in jobs))
    series = defaultdict(list)
    for job in jobs:
        x = job.record.params.get(x_key)
        point = x if x_key in numeric else names.index(str(x)), job.result["metrics"]
        series[label_of(job, others)].append(point)
    panels = report.get("panels") or default_panels(jobs, baselines=not others)
    for axes, panel in zip(panel_axes(figure, len(panels)), panels, strict=True):
        laws = iter(panel.get("growth", ()))
        for label, points in series.items():
            for name in panel["metrics"]:
                own = [metric_label(name)] * (len(panel["metrics"]) > 1 or not label)
                rows = sorted((x, m[name], m.get(f"{name}_std", 0)) for x, m in points if name in m)
                if rows:
                    style = "none" if x_key not in numeric else ":" if "bound" in name else "-"
                    _line(
                        axes, rows, ", ".join(filter(None, [label, *own])), style, next(laws, None)
                    )
        if x_key == report.get("x"):
            for entry in panel.get("published", ()):
                _published(axes, entry)
        _decorate(axes, report, panel["title"], x_key, None if x_key in numeric else names)


def _line(axes: Any, rows: list[Any], label: str, style: str, law: str | None) -> None:
    xs, ys, spreads = np.array(rows, float).T
    drawn = axes.errorbar(xs, ys, spreads, marker="o", markersize=4, linestyle=style, label=label)
    if law:
        guide = GROWTH[law](xs) * ys[-1] / GROWTH[law](xs[-1])
        axes.plot(xs, guide, ":", color=drawn[0].get_color(), label=f"proportional to {law}")


def _published(axes: Any, entry: dict[str, Any]) -> None:
    band = {"color": "black", "alpha": 0.18, "linewidth": 0, "label": published_label(entry)}
    if "low" in entry:
        axes.axhspan(entry["low"], entry["high"], **band)
    elif "from_x" in entry:
        left, right = axes.get_xlim()
        axes.axvspan(entry["from_x"] - 0.03 * (right - left), right, **band)
        axes.set_xlim(left, right)
    else:
        xs = entry.get("x", range(len(entry["y"])))
        axes.errorbar(xs, entry["y"], entry.get("std"), label=band["label"], **PUBLISHED)


def _decorate(
    axes: Any, report: dict[str, Any], title: str, x_key: str, names: list[str] | None
) -> None:
    axes.set_title(title, fontsize=10)
    axes.set_xlabel(x_key)
    for axis in ("x", "y"):
        if report.get(f"log_{axis}"):
            getattr(axes, f"set_{axis}scale")("log")
            getattr(axes, f"{axis}axis").set_major_formatter("{x:,.10g}")
            getattr(axes, f"{axis}axis").set_minor_formatter("")
    if names is not None:
        short = [Path(name).stem if x_key == "circuit.path" else name for name in names]
        axes.set_xticks(range(len(names)), short, rotation=25, ha="right")
    elif not report.get("log_x"):
        axes.locator_params("x", integer=True)
    axes.grid(alpha=0.25)
    legend(axes)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
