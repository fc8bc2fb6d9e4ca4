"""`task=resources`."""

from dataclasses import dataclass

from pbcexp.base.bitstrings import to_counts
from pbcexp.base.seeds import derive
from pbcexp.base.warmup import timed
from pbcexp.circuits.circuit import Circuit
from pbcexp.compilers.compiled import Compiled
from pbcexp.pipeline.metrics import (
    Metrics,
    advise_on_qubits,
    compiler_fields,
    input_metrics,
    resource_counts,
    summarised,
)
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result
from pbcexp.schemes.direct.counts import device_fields


@dataclass(frozen=True, kw_only=True)
class Resources:
    """Compare the size of input and compiled circuits, over `n_circuits` instances."""

    baseline: bool = True
    """Also count the input after Qiskit's transpiler, if it has no conditions."""
    verify: bool = False
    """Also sample each circuit whose answer is known, and report how often that came."""

    def check(self, pipeline: Pipeline) -> None:
        """Counting works with every backend."""

    def run(self, pipeline: Pipeline) -> Result:
        rows: list[Metrics] = []
        times: Metrics = {"compile_seconds": 0, "run_seconds": 0}
        with pipeline.bar(pipeline.n_circuits, "circuits") as bar:
            for instance in range(pipeline.n_circuits):
                with timed(times, "compile_seconds"):
                    circuit = pipeline.circuit(instance)
                    compiled = pipeline.program(circuit)
                    counts = resource_counts(pipeline, compiled, instance=instance)
                row = input_metrics(circuit) | _bounds(compiled) | counts
                with timed(times, "run_seconds"):
                    if self.baseline:
                        row |= _after_qiskit(circuit)
                    if self.verify and circuit.expected is not None:
                        row["success_rate"] = _success_rate(pipeline, circuit, compiled, instance)
                rows.append(row)
                bar.update()
        advise_on_qubits(compiled, counts)
        return Result(summarised(rows) | times, compiler_fields(compiled) | device_fields(compiled))


def _bounds(compiled: Compiled) -> Metrics:
    """The paper's bounds for the ancilla scheme, on static and adaptive programs only."""
    t = compiled.program.t
    if compiled.compiler in ("narrow", "direct"):
        return {"t": t}
    return {
        "t": t,
        "bound_depth": max(0, t * (t + 5) - 1),
        "bound_cx": t * t,
        "bound_1q": 4 * t * t,
    }


def _after_qiskit(circuit: Circuit) -> Metrics:
    from pbcexp.circuits.qiskit.to_qiskit import has_guards, optimised_by_qiskit

    if has_guards(circuit) or not circuit.n_qubits:
        return {}
    return {f"qiskit_{name}": value for name, value in optimised_by_qiskit(circuit).size().items()}


def _success_rate(pipeline: Pipeline, circuit: Circuit, compiled: Compiled, instance: int) -> float:
    seed = derive(pipeline.seed, "shots", instance)
    batches = pipeline.backend.run(compiled, pipeline.scheme, shots=pipeline.shots, seed=seed)
    return to_counts(batches, circuit.registers).get(str(circuit.expected), 0) / pipeline.shots
