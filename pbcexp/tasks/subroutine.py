"""`task=subroutine`."""

from dataclasses import dataclass

from pbcexp.base.warmup import timed
from pbcexp.formats.qdk import logical_counts
from pbcexp.formats.writers import named_format
from pbcexp.pipeline.metrics import Metrics
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result
from pbcexp.subroutines.export.record import recorded_bits
from pbcexp.subroutines.options import Options


@dataclass(frozen=True, kw_only=True)
class WriteSubroutine:
    """Compile for an unknown input state, count the cost, and write the file for another tool."""

    change_basis: bool | None = None
    keep_state: bool | None = None

    def check(self, pipeline: Pipeline) -> None:
        self._options(pipeline)
        named_format(pipeline.format or "qasm")

    def run(self, pipeline: Pipeline) -> Result:
        options, name = self._options(pipeline), pipeline.format or "qasm"
        times: Metrics = {}
        with timed(times, "compile_seconds"):
            circuit = pipeline.circuit(measure_all=options.measure_all)
            subroutine = options.apply(
                circuit, core=pipeline.core, seed=pipeline.seed, progress=pipeline.progress
            )
        with timed(times, "run_seconds"):
            suffix, write = named_format(name)
            files = {f"subroutine{suffix}": write(subroutine)}
            metrics = subroutine.metrics()
        fields = {
            "keeps_state": bool(subroutine.form.frame),
            "record": recorded_bits(subroutine),
            "logical_counts": logical_counts(subroutine),
        }
        return Result(metrics | times, fields, files)

    def _options(self, pipeline: Pipeline) -> Options:
        return Options(
            optimize=pipeline.optimize,
            max_weight=pipeline.max_weight,
            change_basis=self.change_basis,
            keep_state=self.keep_state,
        )
