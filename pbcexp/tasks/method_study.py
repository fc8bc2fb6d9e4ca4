"""`task=method_study`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from pbcexp.backends.aer import Aer
from pbcexp.backends.gates import GateBackend, noise_metrics, noise_of
from pbcexp.base.bitstrings import to_counts
from pbcexp.base.errors import require
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.base.warmup import timed
from pbcexp.compilers.compiled import Compiler
from pbcexp.passes.optimize import Optimize
from pbcexp.pipeline.metrics import Metrics, counted, summarised
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.reference import Reference
from pbcexp.pipeline.result import Result

# A device runs one fixed circuit, so the paper's measurements come from the static compiler.
METHODS = {"paper": ("static", "none"), "lean": ("static", "full")}
METHODS |= {"narrow": ("narrow", "full"), "direct": ("direct", "full")}
SIZES = "qubits", "cx", "depth"


@dataclass(frozen=True, kw_only=True)
class MethodStudy:
    """Compare the input with four methods: their sizes, and on Aer or under noise their errors."""

    def check(self, pipeline: Pipeline) -> None:
        require(
            pipeline.device is None,
            "task=method_study compiles by each method alike. In place of device=, give "
            "noise=device and noise.name=.",
        )

    def run(self, pipeline: Pipeline) -> Result:
        times: Metrics = {}
        rows = []
        with timed(times, "run_seconds"), pipeline.bar(pipeline.n_circuits, "circuits") as bar:
            for instance in range(pipeline.n_circuits):
                rows.append(_compared(pipeline, instance))
                bar.update()
        runs = [
            {
                "circuit": instance,
                "form": form,
                "faults": row[f"faults_{form}"],
                "tv": row[f"tv_{form}"],
            }
            for instance, row in enumerate(rows)
            for form in ("input", *METHODS)
            if f"faults_{form}" in row
        ]
        return Result(summarised(rows) | times, {"runs": runs} if runs else {})


def by_method(pipeline: Pipeline, method: str) -> Pipeline:
    compiler, level = METHODS[method]
    return replace(pipeline, compiler=Compiler(name=compiler), optimize=Optimize(level=level))


def _compared(pipeline: Pipeline, instance: int) -> Metrics:
    from pbcexp.circuits.qiskit.to_qiskit import to_qiskit

    circuit, backend, shots = pipeline.circuit(instance), pipeline.backend, pipeline.shots
    sizes = circuit.size() | {"qubits": circuit.n_qubits}
    metrics: Metrics = {f"{size}_input": sizes[size] for size in SIZES}
    programs = {name: by_method(pipeline, name).program(circuit) for name in METHODS}
    for name, compiled in programs.items():
        counts = counted(compiled, pipeline.scheme, shots=1, seed=0, tosses=True)
        metrics |= {f"{size}_{name}": counts[size] for size in SIZES}
    noise = noise_of(backend)
    if noise is None and not isinstance(backend, Aer):
        return metrics
    assert isinstance(backend, GateBackend)
    given, seed = to_qiskit(circuit), derive(pipeline.seed, "methods", instance)
    reference = Reference(pipeline.form(circuit), seed)

    def distance(batches: Iterable[Array]) -> float:
        return reference.distance(to_counts(batches, circuit.registers))

    metrics["tv_input"] = distance(backend.run_circuit(given, shots=shots, seed=seed))
    for name, compiled in programs.items():
        batches = pipeline.backend.run(
            compiled, pipeline.scheme, shots=shots, seed=derive(seed, name)
        )
        metrics[f"tv_{name}"] = distance(batches)
    if noise is not None:
        metrics["faults_input"] = noise.metrics(given, is_routed=False)["faults"]
        for name, compiled in programs.items():
            metrics[f"faults_{name}"] = noise_metrics(noise, compiled, pipeline.scheme)["faults"]
    return metrics | {"tv_sampling": reference.sampling_distance(shots)}
