"""Results as text for the terminal."""

import heapq
from collections.abc import Sequence
from typing import Any

from .answers import Document, answer

MOST_OUTCOMES, MOST_STEPS = 10, 12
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
_ROUTINE = {name for row in _COMPARED for name in row[1:]} | {
    *("k", "magic_qubits", "samples", "shots", "l1_norm", "circuits", "terms", "value"),
    *("discards", "errors", "discard_rate", "error_rate", "error_low", "error_high"),
    *("max_error", "mean_error", "compile_seconds", "run_seconds", "warmup_seconds"),
}
"""Metrics that the answer or a table has given, or that few readers want."""
_DETAILS = {"depth_scheduled", "conditioned_gates", "width", "measurements", "weight"}
"""Of a program's size, which is the answer of these tasks only:"""
_SIZE_TASKS = "resources", "export"
_NO_TABLES = "record", "notices"


def aligned(rows: Sequence[Sequence[object]]) -> str:
    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return "\n".join(f"  {line}" for line in lines)


def result_table(document: Document, *, verbose: bool = False) -> str:
    """The answer, then its tables, then the metrics of note, or with `verbose` all of them."""
    metrics, sections = document["metrics"], [answer(document)]
    verbose = verbose or not sections[0]
    if "counts" in document:
        sections.append(_counts(document["counts"]))
    for name, rows in document.items():
        if name not in _NO_TABLES and _is_table(rows):
            sections.append(_table(name, rows))
    chances = (row["p1"] for name in ("estimates", "parities") for row in document.get(name, ()))
    if any(not 0 <= chance <= 1 for chance in chances):
        sections.append(_STRAYS)
    about_size = document["task"] in _SIZE_TASKS
    hidden = set() if verbose else _ROUTINE if about_size else _ROUTINE | _DETAILS
    if "depth" in metrics and (about_size or (verbose and document["task"] != "hybrid")):
        sections.append(_sizes(metrics))
        hidden = hidden | {name for row in _COMPARED for name in row[1:]}
    sections.append(_in_two_columns(metrics, hidden))
    stages = [name for name in ("compiler", "core") if f"{name}_reason" in document]
    lines = [f"  {name}: {document[name]} ({document[f'{name}_reason']})" for name in stages]
    if not verbose:
        lines += [*_times(metrics), "  All metrics are in result.json; verbose=true prints them."]
    return "".join(f"\n{section}\n" for section in (*sections, "\n".join(lines)) if section)


def _is_table(rows: Any) -> bool:
    return isinstance(rows, list) and bool(rows) and all(isinstance(row, dict) for row in rows)


def _table(name: str, rows: list[Document]) -> str:
    if name in ("estimates", "parities"):
        return _listed([_within_bounds(row) for row in rows])
    if name == "values" and all(row["low"] == row["high"] for row in rows):
        return _listed([_exactly(row) for row in rows])
    if name == "terms":
        return _listed(rows[:MOST_OUTCOMES]) + _more(len(rows) - MOST_OUTCOMES)
    if name in ("convergence", "curve"):  # their point is a change in the later digits
        rows = [{k: f"{v:.6g}" if isinstance(v, float) else v for k, v in r.items()} for r in rows]
    if name == "convergence":
        steps = _listed(rows[:MOST_STEPS]) + _more(len(rows) - MOST_STEPS)
        return f"  How the value moved as more terms were kept:\n{steps}"
    return _listed(rows) if name in ("values", "points", "cases") else f"  {name}:\n{_listed(rows)}"


def _sizes(metrics: dict[str, float]) -> str:
    header = ("", "input", "after Qiskit", "compiled", "paper's bound")
    rows = [[label, *(_value(metrics, n) for n in names)] for label, *names in _COMPARED]
    used = [i for i in range(len(header)) if any(row[i] for row in rows)]
    return aligned([[row[i] for i in used] for row in (header, *rows)])


def _in_two_columns(metrics: dict[str, float], hidden: set[Any]) -> str:
    rest = [[n, _value(metrics, n)] for n in metrics if n not in hidden and not n.endswith("_std")]
    half = (len(rest) + 1) // 2
    pairs = zip(rest[:half], [*rest[half:], ["", ""]], strict=False)
    return aligned([[*left, "", *right] for left, right in pairs])


def _times(metrics: dict[str, float]) -> list[str]:
    stages = {"compile": "to compile", "run": "to run", "warmup": "for imports and kernels"}
    spent = [(metrics.get(f"{name}_seconds"), purpose) for name, purpose in stages.items()]
    parts = [f"{seconds:.2f} s {purpose}" for seconds, purpose in spent if seconds is not None]
    return [f"  time: {', '.join(parts)}"] if parts else []


def headline(document: dict[str, Any]) -> str:
    metrics = document["metrics"]
    wanted = ["t", "total_weight"] * ("total_weight" in metrics)
    wanted += ["value", "errors", "error_rate", "faults", "samples", "depth", "cx", "run_seconds"]
    names = [name for name in wanted if name in metrics]
    return ", ".join(f"{name} {_cell(metrics[name])}" for name in names)


def _counts(counts: dict[str, int]) -> str:
    commonest = heapq.nlargest(MOST_OUTCOMES, counts.items(), key=lambda item: item[1])
    return aligned([("outcome", "count"), *commonest]) + _more(len(counts) - len(commonest))


def _listed(rows: list[dict[str, Any]]) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    return aligned([names, *([row.get(name, "") for name in names] for row in rows)])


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
