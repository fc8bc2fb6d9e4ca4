"""`task=method_study`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from pbcexp.backends.aer import Aer
from pbcexp.base.bitstrings import to_counts
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.compilers.compiled import Compiler
from pbcexp.passes.optimize import Optimize
from pbcexp.pipeline.metrics import Metrics, counted, summarised, timed
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.reference import Reference
from pbcexp.pipeline.result import Result

# A device runs one fixed circuit, so the paper's measurements come from the static compiler.
METHODS = {"paper": ("static", "none"), "lean": ("static", "full"), "narrow": ("narrow", "full")}
SIZES = "qubits", "cx", "depth"


@dataclass(frozen=True, kw_only=True)
class MethodStudy:
    """Compare the input with three methods: their sizes, and on Aer their errors."""

    def check(self, pipeline: Pipeline) -> None:
        """Sizes need no backend."""

    def run(self, pipeline: Pipeline) -> Result:
        times: Metrics = {}
        rows = []
        with timed(times, "run_seconds"), pipeline.bar(pipeline.n_circuits, "circuits") as bar:
            for instance in range(pipeline.n_circuits):
                rows.append(_compared(pipeline, instance))
                bar.update()
        return Result(summarised(rows) | times)


def _compared(pipeline: Pipeline, instance: int) -> Metrics:
    from pbcexp.circuits.qiskit.to_qiskit import to_qiskit

    circuit, backend, shots = pipeline.circuit(instance), pipeline.backend, pipeline.shots
    sizes = circuit.size() | {"qubits": circuit.n_qubits}
    metrics: Metrics = {f"{size}_input": sizes[size] for size in SIZES}
    programs = {}
    for name, (compiler, level) in METHODS.items():
        method = replace(pipeline, compiler=Compiler(name=compiler), optimize=Optimize(level=level))
        programs[name] = method.compile(method.form(circuit))
        counts = counted(programs[name], pipeline.scheme, shots=1, seed=0, tosses=True)
        metrics |= {f"{size}_{name}": counts[size] for size in SIZES}
    if not isinstance(backend, Aer):
        return metrics
    seed = derive(pipeline.seed, "methods", instance)
    reference = Reference(pipeline.form(circuit), seed)

    def distance(batches: Iterable[Array]) -> float:
        return reference.distance(to_counts(batches, circuit.registers))

    metrics["tv_input"] = distance(backend.run_circuit(to_qiskit(circuit), shots=shots, seed=seed))
    for name, compiled in programs.items():
        batches = backend.run(compiled, pipeline.scheme, shots=shots, seed=derive(seed, name))
        metrics[f"tv_{name}"] = distance(batches)
    return metrics | {"tv_sampling": reference.sampling_distance(shots)}
