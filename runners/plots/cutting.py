"""The shots that one error takes on a small device, beside those of circuit cutting."""

from typing import Any

from ..record import Job, swept_keys
from .common import label_of, legend

_SERIES = (("shots", "pbcexp", -0.2), ("cutting_shots", "qiskit-addon-cutting", 0.2))
_TALLEST = 1e30


def draw(figure: Any, jobs: list[Job]) -> None:
    keys = [key for key in swept_keys(jobs) if key not in ("task.case", "observable")]
    cases = [
        case | {"label": ", ".join(filter(None, [case["case"], label_of(job, keys)]))}
        for job in jobs
        for case in job.result["cases"]
    ]
    figure.set_size_inches(9, 1.6 + 0.5 * len(cases))
    axes = figure.subplots()
    for colour, (name, label, shift) in enumerate(_SERIES):
        places = [place + shift for place in range(len(cases))]
        figures = [case[name] for case in cases]
        lengths = [min(max(shots or 1, 1), _TALLEST) for shots in figures]
        bars = axes.barh(places, lengths, 0.38, color=f"C{colour}", label=label, log=True)
        notes = [" (a forecast; refused)" * (name == "shots" and c["refused"]) for c in cases]
        labels = [_said(shots) + note for shots, note in zip(figures, notes, strict=True)]
        axes.bar_label(bars, labels, fontsize=8, padding=3)
    axes.set_yticks(range(len(cases)), [case["label"] for case in cases], fontsize=8)
    axes.set(xlabel="shots (fewer is better)", ylim=(len(cases) - 0.4, -0.6))
    axes.set_xlim(1, 100 * axes.get_xlim()[1])
    axes.xaxis.set_major_formatter("{x:.0e}")
    axes.xaxis.set_minor_formatter("")
    axes.grid(axis="x", alpha=0.25)
    legend(axes)


def _said(shots: float | None) -> str:
    return "no figure" if shots is None else f"{shots:.2g}" if shots else "no device needed"
