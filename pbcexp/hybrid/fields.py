"""Hybrid estimates as entries of `result.json`."""

from typing import Any

from pbcexp.hybrid.intervals import Interval
from pbcexp.hybrid.plans.planning import Planned
from pbcexp.pipeline.metrics import Metrics


def estimate_fields(
    intervals: list[Interval], parities: list[list[int]], truth: list[float]
) -> dict[str, Any]:
    n_bits = len(intervals) - len(parities)
    names: list[dict[str, Any]] = [{"bit": bit} for bit in range(n_bits)]
    names += [{"bits": list(bits)} for bits in parities]
    rows = [name | interval._asdict() for name, interval in zip(names, intervals, strict=True)]
    for row, value in zip(rows, truth, strict=False):
        row["exact"] = value
    return {"estimates": rows[:n_bits], "parities": rows[n_bits:]}


def error_metrics(fields: dict[str, Any]) -> Metrics:
    errors = [abs(row["p1"] - row["exact"]) for row in fields["estimates"] if "exact" in row]
    return {"max_error": max(errors), "mean_error": sum(errors) / len(errors)} if errors else {}


def plan_metrics(planned: Planned) -> Metrics:
    """Sizes are those of the largest program."""
    plan, programs = planned.plan, [program.compiled for program in planned.programs]
    return {
        "k": plan.k,
        "magic_qubits": max((compiled.program.t for compiled in programs), default=0),
        "width": max((compiled.width for compiled in programs), default=0),
        "qubits": plan.n_qubits if programs else 0,
        "circuits": len(programs),
        "samples": plan.samples,
        "l1_norm": plan.l1_norm,
    }
