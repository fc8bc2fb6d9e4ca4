"""Results as text for the terminal."""

import heapq
from collections.abc import Sequence
from typing import Any

MOST_OUTCOMES = 10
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
    for name in ("estimates", "parities", "points"):
        if rows := document.get(name):
            sections.append(aligned([list(rows[0]), *(list(row.values()) for row in rows)]))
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
    if "compiler" in document:
        sections.append(f"  compiler: {document['compiler']} ({document['compiler_reason']})")
    return "".join(f"\n{section}\n" for section in sections)


def headline(document: dict[str, Any]) -> str:
    metrics = document["metrics"]
    names = [name for name in ("samples", "depth", "cx", "run_seconds") if name in metrics]
    return ", ".join(f"{name} {_cell(metrics[name])}" for name in names)


def _counts(counts: dict[str, int]) -> str:
    commonest = heapq.nlargest(MOST_OUTCOMES, counts.items(), key=lambda item: item[1])
    more = f"\n  ... and {len(counts) - len(commonest)} more" if len(counts) > MOST_OUTCOMES else ""
    return aligned([("outcome", "count"), *commonest]) + more


def _value(metrics: dict[str, float], name: str | None) -> str:
    if name not in metrics:
        return ""
    spread = metrics.get(f"{name}_std")
    return _cell(metrics[name]) + (f" +- {_cell(spread)}" if spread else "")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
