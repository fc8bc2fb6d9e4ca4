"""`task=noise_study`."""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from pbcexp.backends.aer.backend import Aer
from pbcexp.backends.gates import GateBackend, noise_of
from pbcexp.base.bitstrings import to_counts
from pbcexp.base.errors import require, require_choice, require_integer
from pbcexp.base.seeds import derive
from pbcexp.base.warmup import timed
from pbcexp.hybrid.virtual import CHOICES
from pbcexp.pipeline.metrics import Metrics, input_metrics, summarised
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
    choices: list[str] = field(default_factory=lambda: ["first"])
    """The ways to choose virtual qubits, as in `task.virtual`."""
    distances: bool = True
    """Whether to give total variation distances, which say little where outcomes are many."""

    def __post_init__(self) -> None:
        for name in self.schemes:
            require_choice("each of task.schemes", name, tuple(SCHEMES))
        for k in self.k_values:
            require_integer("each of task.k_values", k, least=0)
        for choice in self.choices:
            require_choice("each of task.choices", choice, CHOICES)

    def check(self, pipeline: Pipeline) -> None:
        require(
            isinstance(pipeline.backend, Aer) or noise_of(pipeline.backend),
            "task=noise_study runs noisy gates. Add noise=depolarizing or noise=device.",
        )
        for choice in self.choices:
            Hybrid(virtual=choice).check(pipeline)

    def run(self, pipeline: Pipeline) -> Result:
        times: Metrics = {}
        seeds = [
            pipeline.seed,
            *(derive(pipeline.seed, at) for at in range(1, pipeline.n_circuits)),
        ]
        with timed(times, "run_seconds"):
            studies = (replace(pipeline, seed=seed) for seed in seeds)
            metrics = summarised([self._whole(one) | self._hybrid(one) for one in studies])
        rows = [
            {"virtual": choice, "k": k}
            | {name: metrics[key] for name, key in _keys(choice, k).items() if key in metrics}
            for choice in self.choices
            for k in self.k_values
        ]
        return Result(metrics | times, {"by_k": rows})

    def _whole(self, pipeline: Pipeline) -> Metrics:
        """The errors of the input and of each scheme's program."""
        from pbcexp.circuits.qiskit.to_qiskit import to_qiskit

        backend, shots = pipeline.backend, pipeline.shots
        assert isinstance(backend, GateBackend)
        circuit = pipeline.circuit()
        compiled, reference = (
            pipeline.program(circuit),
            Reference(pipeline.form(circuit), pipeline.seed),
        )
        truth = reference.chances_of_one([[bit] for bit in range(sum(circuit.registers))])
        metrics = input_metrics(circuit)
        for name in ("input", *self.schemes):
            seed = derive(pipeline.seed, name)
            if name == "input":
                batches = backend.run_circuit(to_qiskit(circuit), shots=shots, seed=seed)
            else:
                batches = pipeline.backend.run(compiled, SCHEMES[name], shots=shots, seed=seed)
            rows = np.concatenate(list(pipeline.counted(batches, shots)))
            if self.distances:
                metrics[f"tv_{name}"] = reference.distance(to_counts([rows], circuit.registers))
            errors = np.abs(rows.mean(0) - truth)
            metrics[f"error_{name}"] = float(errors.mean())
            metrics[f"max_error_{name}"] = float(errors.max())
        if self.distances:
            metrics["tv_sampling"] = reference.sampling_distance(shots)
        return metrics

    def _hybrid(self, pipeline: Pipeline) -> Metrics:
        metrics: Metrics = {}
        counts_faults = noise_of(pipeline.backend) is not None
        for choice, k in product(self.choices, self.k_values):
            task = Hybrid(
                virtual=choice, compare=True, count_up_to_t=100 if counts_faults else None
            )
            found, keys = task.run(replace(pipeline, k=k)).metrics, _keys(choice, k)
            metrics |= {keys[name]: found[name] for name in keys if name in found}
        return metrics


def _keys(choice: str, k: int) -> dict[str, str]:
    """A column of the table `by_k` -> its metric."""
    suffix = f"k{k}" if choice == "first" else f"k{k}_{choice}"
    names = {"mean_error": "error", "max_error": "max_error", "faults": "faults"}
    return {column: f"{name}_{suffix}" for column, name in names.items()}
