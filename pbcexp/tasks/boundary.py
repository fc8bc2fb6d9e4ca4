"""`task=boundary`."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from pbcexp.base.errors import require, require_integer
from pbcexp.base.warmup import timed
from pbcexp.circuits.random_grid import RandomGrid, TooManyTGates
from pbcexp.pipeline.metrics import Metrics, resource_counts
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result

log = logging.getLogger(__name__)

Depths = Callable[[int], tuple[float, float]]
"""N_cycles -> the mean depths of the input and of the compiled circuits."""


@dataclass(frozen=True, kw_only=True)
class Boundary:
    """For each t, find the N_cycles beyond which compiled random circuits are the shallower."""

    t_values: list[int] = field(default_factory=lambda: [7, 22, 37, 52])

    def __post_init__(self) -> None:
        require(self.t_values, "task.t_values is empty. Give T counts, such as [7,22].")
        for t in self.t_values:
            require_integer("each of task.t_values", t, least=1)

    def check(self, pipeline: Pipeline) -> None:
        require(
            isinstance(pipeline.source, RandomGrid),
            "task=boundary varies the cycles of random circuits. Use circuit=random_grid.",
        )

    def run(self, pipeline: Pipeline) -> Result:
        metrics: Metrics = {}
        points = []
        with timed(metrics, "run_seconds"), pipeline.bar(len(self.t_values), "points") as bar:
            for t in self.t_values:
                point = crossing(partial(_mean_depths, pipeline, t), start=t * (t + 5))
                if not point["crossed"]:
                    log.warning(f"At t = {t}, compiled circuits are shallower wherever t fits.")
                points.append({"t": t, **point})
                metrics[f"n_cycles_t{t}"] = point["n_cycles"]
                bar.update()
        fit = square_root_fit([point for point in points if point["crossed"]])
        metrics |= {f"fit_{name}": value for name, value in (fit or {}).items()}
        return Result(metrics, {"points": points, "fit": fit})


def crossing(depths: Depths, *, start: int, precision: float = 0.01) -> dict[str, Any]:
    """Come down from where the input is the deeper, then bisect to `precision` and interpolate."""
    high, at_high = start, depths(start)
    while at_high[1] > at_high[0]:
        high *= 2
        at_high = depths(high)
    low, at_low = 0, None
    while high - low > max(1, precision * high):
        # Input depth is nearly proportional to the cycles, which gives a good first guess.
        guess = (low + high) // 2 if low else int(0.95 * high * at_high[1] / at_high[0])
        guess = max(guess, high // 8, 1)
        try:
            found = depths(guess)
        except TooManyTGates:
            low, at_low = guess, None
            continue
        if found[1] > found[0]:
            low, at_low = guess, found
        else:
            high, at_high = guess, found
    if at_low is None:
        return {"n_cycles": high, "depth": at_high[1], "crossed": False}
    share = (at_low[1] - at_low[0]) / (at_low[1] - at_low[0] + at_high[0] - at_high[1])
    depth = at_low[0] + share * (at_high[0] - at_low[0])
    return {"n_cycles": round(low + share * (high - low)), "depth": depth, "crossed": True}


def square_root_fit(points: list[dict[str, Any]]) -> dict[str, float] | None:
    """Least squares for t = a sqrt(N_cycles) + b."""
    roots = [math.sqrt(point["n_cycles"]) for point in points]
    if len(set(roots)) < 2:
        return None
    a, b = np.polyfit(roots, [point["t"] for point in points], 1)
    return {"a": float(a), "b": float(b)}


def _mean_depths(pipeline: Pipeline, t: int, n_cycles: int) -> tuple[float, float]:
    assert isinstance(pipeline.source, RandomGrid)
    pipeline = replace(pipeline, source=replace(pipeline.source, t=t, n_cycles=n_cycles))
    given = compiled = 0.0
    for instance in range(pipeline.n_circuits):
        circuit = pipeline.circuit(instance)
        given += circuit.size()["depth"]
        program = pipeline.compile(pipeline.form(circuit))
        compiled += resource_counts(pipeline, program, instance=instance)["depth"]
    return given / pipeline.n_circuits, compiled / pipeline.n_circuits
