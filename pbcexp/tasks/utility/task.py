"""One case's value against the angle of the kick."""

import logging
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pbcexp.base.errors import require, require_choice, require_integer
from pbcexp.base.warmup import timed
from pbcexp.formats.readers import read
from pbcexp.pipeline.metrics import Metrics
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result
from pbcexp.tasks.expect import ask, computed_sums, computed_terms, takes_shots
from pbcexp.tasks.utility.cases import CASES, EXACT_FILE, Published, published

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Utility:
    case: str = "4b"
    n_angles: int = 17
    """Evenly spaced from 0 to pi/2."""
    directory: str | None = None
    """Where the published exact.csv and mix.csv are."""

    def check(self, pipeline: Pipeline) -> None:
        require_choice("task.case", self.case, tuple(CASES))
        require_integer("task.n_angles", self.n_angles, least=2)
        require(
            not takes_shots(pipeline),
            "task=utility computes its values. Use backend=exact, without noise and max_qubits.",
        )

    def content(self, pipeline: Pipeline) -> bytes:
        return repr(self._published()).encode()

    def run(self, pipeline: Pipeline) -> Result:
        case, known = CASES[self.case], self._published()
        if self.directory and not known.values:
            log.warning(
                f"task.directory={self.directory} is no directory, so no published values are "
                "shown. Name one that holds exact.csv and mix.csv."
            )
        metrics: Metrics = {}
        curve: list[dict[str, Any]] = []
        rungs = []
        with pipeline.bar(self.n_angles, "angles") as shown:
            for step in range(self.n_angles):
                angle, seconds = math.pi / 2 * step / (self.n_angles - 1), Metrics()
                with timed(seconds, "seconds"):
                    circuit = read(case.circuit(angle), pipeline.lowering, measure_all=False)
                    question = ask(circuit, case.observable)
                    means = computed_terms(pipeline, question, pipeline.max_terms)
                    (one,) = computed_sums(question, means, pipeline.max_terms, warns=False)
                row = {"theta_h": angle, "value": one.value, "published": known.at(angle)}
                row |= {"low": one.low, "high": one.high, "exact": one.exact}
                curve.append(row | {"settled": one.settled} | seconds)
                rungs.append([list(rung) for rung in one.convergence])
                shown.update()
        if errors := [
            abs(r["value"] - r["published"]) for r in curve if r["published"] is not None
        ]:
            metrics["max_error" if known.file == EXACT_FILE else "max_difference"] = max(errors)
        metrics["exact_values"] = sum(row["exact"] for row in curve)
        metrics["unsettled"] = sum(not row["settled"] for row in curve)
        metrics["slowest_seconds"] = max(row["seconds"] for row in curve)
        metrics["run_seconds"] = sum(row["seconds"] for row in curve)
        if metrics["unsettled"]:
            log.warning(
                f"In case {self.case}, {metrics['unsettled']} of {self.n_angles} values have not "
                "settled, and may be far from the truth. Raise max_terms."
            )
        title = f"{self.case}: {case.title}, {case.steps} steps"
        figure: dict[str, Any] = {"title": title, "rungs": rungs}
        figure |= {"published": list(known.values.items()), "is_exact": known.file == EXACT_FILE}
        return Result(metrics, {"curve": curve, "figure": figure})

    def _published(self) -> Published:
        directory = Path(self.directory or "").expanduser()
        if self.directory and directory.is_dir():
            return published(directory, self.case)
        return Published("", {})
