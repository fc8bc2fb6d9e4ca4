"""`task=sample`."""

from dataclasses import dataclass

from pbcexp.backends.aer import Aer
from pbcexp.base.bitstrings import to_counts
from pbcexp.base.progress import inner_bars
from pbcexp.pipeline.metrics import (
    Metrics,
    advise_on_qubits,
    compiler_fields,
    counts_if_small,
    input_metrics,
    timed,
)
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.reference import Reference
from pbcexp.pipeline.result import Result


@dataclass(frozen=True, kw_only=True)
class Sample:
    """Draw `shots` outcomes of the circuit."""

    count_up_to_t: int = 500
    """Gates are counted up to this t. Past it, lightening would take longer than sampling."""

    def check(self, pipeline: Pipeline) -> None:
        """Every backend samples."""

    def run(self, pipeline: Pipeline) -> Result:
        times: Metrics = {}
        with timed(times, "compile_seconds"):
            circuit = pipeline.circuit()
            compiled = pipeline.program(circuit)
        with timed(times, "run_seconds"), inner_bars(shown=pipeline.progress):
            shots = pipeline.shots
            batches = pipeline.backend.run(
                compiled, pipeline.scheme, shots=shots, seed=pipeline.seed
            )
            counts = to_counts(pipeline.counted(batches, shots), circuit.registers)
        compiled = getattr(batches, "compiled", compiled)
        metrics = input_metrics(circuit) | {"t": compiled.program.t, "shots": shots}
        with timed(times, "compile_seconds"):
            metrics |= counts_if_small(pipeline, [compiled], self.count_up_to_t)
            advise_on_qubits(compiled, metrics)
        fields = {**compiler_fields(compiled), "counts": counts}
        if circuit.expected is not None:
            metrics["success_rate"] = counts.get(circuit.expected, 0) / shots
            fields["expected"] = circuit.expected
        if isinstance(pipeline.backend, Aer) or getattr(pipeline.backend, "noise", None):
            metrics |= _distances(
                Reference(compiled.form or pipeline.form(circuit), pipeline.seed), counts, shots
            )
        return Result(metrics | times, fields)


def _distances(reference: Reference, counts: dict[str, int], shots: int) -> Metrics:
    return {
        "tv_distance": reference.distance(counts),
        "tv_sampling": reference.sampling_distance(shots),
    }
