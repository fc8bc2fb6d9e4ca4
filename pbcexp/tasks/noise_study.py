"""`task=noise_study`."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from pbcexp.backends.aer.backend import Aer
from pbcexp.base.bitstrings import to_counts
from pbcexp.base.errors import require, require_choice, require_integer
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.pipeline.metrics import Metrics, input_metrics, timed
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.reference import Reference
from pbcexp.pipeline.result import Result
from pbcexp.schemes.named import SCHEMES
from pbcexp.tasks.hybrid import Hybrid


@dataclass(frozen=True, kw_only=True)
class NoiseStudy:
    """Run the input circuit, each scheme and each k under one noise model, and compare errors."""

    schemes: list[str] = field(default_factory=lambda: list(SCHEMES))
    k_values: list[int] = field(default_factory=lambda: [0, 1, 2, 3, 4])

    def __post_init__(self) -> None:
        for name in self.schemes:
            require_choice("each of task.schemes", name, tuple(SCHEMES))
        for k in self.k_values:
            require_integer("each of task.k_values", k, least=0)

    def check(self, pipeline: Pipeline) -> None:
        require(isinstance(pipeline.backend, Aer), "task=noise_study runs gates. Use backend=aer.")

    def run(self, pipeline: Pipeline) -> Result:
        from pbcexp.circuits.qiskit.to_qiskit import to_qiskit

        backend, shots = pipeline.backend, pipeline.shots
        assert isinstance(backend, Aer)
        circuit = pipeline.circuit()
        form = pipeline.form(circuit)
        compiled = pipeline.compile(form)
        reference = Reference(form, pipeline.seed)
        truth = reference.chances_of_one([[bit] for bit in range(form.n_outputs)])
        metrics = input_metrics(circuit) | {"tv_sampling": reference.sampling_distance(shots)}

        def errors(name: str, batches: Iterable[Array]) -> Metrics:
            rows = np.concatenate(list(pipeline.counted(batches, shots)))
            return {
                f"tv_{name}": reference.distance(to_counts([rows], circuit.registers)),
                f"error_{name}": float(np.abs(rows.mean(0) - truth).mean()),
            }

        with timed(metrics, "run_seconds"):
            seed = derive(pipeline.seed, "input")
            metrics |= errors(
                "input", backend.run_circuit(to_qiskit(circuit), shots=shots, seed=seed)
            )
            for name in self.schemes:
                seed = derive(pipeline.seed, name)
                metrics |= errors(
                    name, backend.run(compiled, SCHEMES[name], shots=shots, seed=seed)
                )
            for k in self.k_values:
                hybrid = Hybrid(compare=True, count_up_to_t=None).run(replace(pipeline, k=k))
                metrics[f"error_k{k}"] = hybrid.metrics["mean_error"]
        return Result(metrics)
