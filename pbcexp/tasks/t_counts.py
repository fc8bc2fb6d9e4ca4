"""The task of `experiment=t_counts`."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pbcexp.base.errors import require
from pbcexp.base.warmup import timed
from pbcexp.pipeline.metrics import Metrics
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result
from pbcexp.subroutines.options import Options
from pbcexp.tasks.resources import Resources

COLUMNS = {"any_full": ("full", False), "any_max": ("max", False), "any_gadgets": ("max", True)}
PUBLISHED = "published_tohpe", "published_fasttodd", "published_best"


@dataclass(frozen=True, kw_only=True)
class TCounts(Resources):
    """As `Resources`, and also the T counts for an unknown input, which is what papers give."""

    published: list[Any] = field(default_factory=list)
    """Rows of a file's name without its suffix, then the figures of PUBLISHED, or None."""

    def check(self, pipeline: Pipeline) -> None:
        for row in self.published:
            require(
                isinstance(row, list) and len(row) == 1 + len(PUBLISHED),
                f"task.published has the row {row!r}; give [name, TOHPE, FastTODD, best].",
            )

    def run(self, pipeline: Pipeline) -> Result:
        result = super().run(pipeline)
        circuit, metrics = pipeline.circuit(measure_all=False), dict(result.metrics)
        for column, (level, gadgets) in COLUMNS.items():
            seconds = pipeline.optimize.seconds if level == "max" else None
            optimize = replace(pipeline.optimize, level=level, gadgets=gadgets, seconds=seconds)
            with timed(metrics, f"{column}_seconds"):
                subroutine = Options(optimize=optimize, keep_state=True).apply(
                    circuit, core=pipeline.core, seed=pipeline.seed, progress=pipeline.progress
                )
            counts = subroutine.metrics()
            metrics |= {column: counts["t"], f"{column}_weight": counts["total_weight"]}
            if gadgets:
                metrics |= {f"{column}_{name}": counts[name] for name in ("helpers", "conditioned")}
        return replace(result, metrics=metrics | self._published(pipeline))

    def _published(self, pipeline: Pipeline) -> Metrics:
        stem = Path(str(getattr(pipeline.source, "path", ""))).stem
        return {
            column: figure
            for name, *figures in self.published
            for column, figure in zip(PUBLISHED, figures, strict=True)
            if name == stem and figure is not None
        }
