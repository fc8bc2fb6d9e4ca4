"""`task=sample`."""

from dataclasses import dataclass

from pbcexp.backends.aer import Aer
from pbcexp.backends.exact.backend import Exact
from pbcexp.base.bitstrings import to_counts
from pbcexp.base.progress import inner_bars
from pbcexp.base.warmup import timed
from pbcexp.pipeline.metrics import (
    Metrics,
    advise_on_qubits,
    compiler_fields,
    counts_if_small,
    input_metrics,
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
        backend = pipeline.backend
        has_model = getattr(backend, "noise", None) is not None
        with timed(times, "compile_seconds"):
            circuit = pipeline.circuit(noisy=isinstance(backend, Exact) and not has_model)
            compiled = pipeline.program(circuit)
        with timed(times, "run_seconds"), inner_bars(shown=pipeline.progress):
            shots = pipeline.shots
            batches = backend.run(compiled, pipeline.scheme, shots=shots, seed=pipeline.seed)
            counts = to_counts(pipeline.counted(batches, shots), circuit.registers)
        compiled = getattr(batches, "compiled", compiled)
        metrics = input_metrics(circuit) | {"t": compiled.program.t, "shots": shots}
        with timed(times, "compile_seconds"):
            if circuit.noise:  # its program is for the simulator alone, and has no gates
                metrics["width"] = compiled.program.width  # type: ignore[union-attr]
            else:
                metrics |= counts_if_small(pipeline, [compiled], self.count_up_to_t)
                advise_on_qubits(compiled, metrics)
        fields = {**compiler_fields(compiled), "counts": counts}
        if circuit.expected is not None:
            metrics["success_rate"] = counts.get(circuit.expected, 0) / shots
            fields["expected"] = circuit.expected
        if isinstance(backend, Aer) or has_model:
            reference = Reference(compiled.form or pipeline.form(circuit), pipeline.seed)
            if isinstance(backend, Aer) or reference.repeats_outcomes(shots):
                metrics["tv_distance"] = reference.distance(counts)
                metrics["tv_sampling"] = reference.sampling_distance(shots)
        return Result(metrics | times, fields)
