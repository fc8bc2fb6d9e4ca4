"""Results as text for the terminal."""

import heapq
from collections.abc import Sequence
from typing import Any

MOST_OUTCOMES = 10
_STRAYS = (
    "  An unbiased estimate averages signed samples, so it can stray past 0 or 1. "
    "Intervals are cut to fit."
)
_COMPARED = (
    ("T gates", "t_input", None, "t", None),
    ("qubits", "n", None, "qubits", None),
    ("depth", "input_depth", "qiskit_depth", "depth", "bound_depth"),
    ("CX gates", "input_cx", "qiskit_cx", "cx", "bound_cx"),
    ("one-qubit gates", "input_1q", "qiskit_1q", "gates_1q", "bound_1q"),
)


def aligned(rows: Sequence[Sequence[object]]) -> str:
    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return "\n".join(f"  {line}" for line in lines)


def result_table(document: dict[str, Any]) -> str:
    metrics = document["metrics"]
    sections = [_counts(document["counts"])] if "counts" in document else []
    for name in ("estimates", "parities"):
        if rows := document.get(name):
            sections.append(_listed([_within_bounds(row) for row in rows]))
    if any(
        not 0 <= row["p1"] <= 1 for n in ("estimates", "parities") for row in document.get(n, ())
    ):
        sections.append(_STRAYS)
    if rows := document.get("values"):
        is_exact = all(row["low"] == row["high"] for row in rows)
        sections.append(_listed([_exactly(row) for row in rows] if is_exact else rows))
    if rows := document.get("terms"):
        sections.append(_listed(rows[:MOST_OUTCOMES]) + _more(len(rows) - MOST_OUTCOMES))
    for name in ("points", "cases"):
        if rows := document.get(name):
            sections.append(_listed(rows))
    shown: set[str | None] = set()
    if "depth" in metrics and document["task"] != "hybrid":
        header = ("", "input", "after Qiskit", "compiled", "paper's bound")
        rows = [[label, *(_value(metrics, n) for n in names)] for label, *names in _COMPARED]
        used = [i for i in range(len(header)) if any(row[i] for row in rows)]
        sections.append(aligned([[row[i] for i in used] for row in (header, *rows)]))
        shown = {name for row in _COMPARED for name in row[1:]}
    rest = [[n, _value(metrics, n)] for n in metrics if n not in shown and not n.endswith("_std")]
    half = (len(rest) + 1) // 2
    pairs = zip(rest[:half], [*rest[half:], ["", ""]], strict=False)
    sections.append(aligned([[*left, "", *right] for left, right in pairs]))
    stages = [name for name in ("compiler", "core") if name in document]
    if lines := [f"  {name}: {document[name]} ({document[f'{name}_reason']})" for name in stages]:
        sections.append("\n".join(lines))
    return "".join(f"\n{section}\n" for section in sections)


def headline(document: dict[str, Any]) -> str:
    metrics = document["metrics"]
    wanted = ["t", "total_weight"] * ("total_weight" in metrics)
    wanted += ["value", "samples", "depth", "cx", "run_seconds"]
    names = [name for name in wanted if name in metrics]
    return ", ".join(f"{name} {_cell(metrics[name])}" for name in names)


def _counts(counts: dict[str, int]) -> str:
    commonest = heapq.nlargest(MOST_OUTCOMES, counts.items(), key=lambda item: item[1])
    return aligned([("outcome", "count"), *commonest]) + _more(len(counts) - len(commonest))


def _listed(rows: list[dict[str, Any]]) -> str:
    return aligned([list(rows[0]), *(list(row.values()) for row in rows)])


def _more(count: int) -> str:
    return f"\n  ... and {count} more" if count > 0 else ""


def _within_bounds(row: dict[str, Any]) -> dict[str, Any]:
    """A probability lies from 0 to 1, so an interval that is cut to fit holds just as often."""
    return row | {end: min(1.0, max(0.0, row[end])) for end in ("low", "high")}


def _exactly(row: dict[str, Any]) -> dict[str, Any]:
    return {"observable": row["observable"], "exact value": f"{round(row['value'], 12) + 0.0:.12g}"}


def _value(metrics: dict[str, float], name: str | None) -> str:
    if name not in metrics:
        return ""
    spread = metrics.get(f"{name}_std")
    return _cell(metrics[name]) + (f" +- {_cell(spread)}" if spread else "")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
