"""Hybrid estimates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from pbcexp.api.options import pipeline_for
from pbcexp.base.errors import choose
from pbcexp.hybrid.mixtures.naive import Naive
from pbcexp.hybrid.mixtures.optimal import Optimal
from pbcexp.hybrid.mixtures.tensor import Tensor
from pbcexp.hybrid.plans.samplers import runner_for
from pbcexp.tasks.hybrid import Hybrid

_DECOMPOSITIONS: dict[str, Any] = {"optimal": Optimal(), "tensor": Tensor(), "naive": Naive()}


@dataclass(frozen=True)
class Estimate:
    """An unbiased estimate of P(bit = 1), which may fall outside [0, 1], and its interval."""

    bit: int
    p1: float
    low: float
    high: float


@dataclass(frozen=True)
class ParityEstimate:
    """The same for P(the parity of `bits` is 1). The mean of their Z product is 1 - 2 p1."""

    bits: tuple[int, ...]
    p1: float
    low: float
    high: float


@dataclass(frozen=True)
class Estimates:
    """One `Estimate` for each output bit. Iterate over it, or index it by bit."""

    estimates: tuple[Estimate, ...]
    parities: tuple[ParityEstimate, ...]
    samples: int
    l1_norm: float
    magic_qubits: int

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    def __len__(self) -> int:
        return len(self.estimates)

    def __getitem__(self, bit: int) -> Estimate:
        return self.estimates[bit]


def estimate(
    circuit: Any,
    k: int = 1,
    epsilon: float = 0.1,
    *,
    p_fail: float = 0.01,
    seed: int = 0,
    decomposition: str = "optimal",
    virtual: str = "first",
    parities: Sequence[Sequence[int]] = (),
    early_stop: bool = False,
    optimize: str = "weight",
    compiler: str = "auto",
    toffoli: str = "unitary",
    synthesis_epsilon: float | None = None,
    angle_tolerance: float | None = None,
    u_phase: str | None = None,
    core: str = "packed",
    max_qubits: int | None = None,
    sampler: Any = None,
    pass_manager: Any = None,
    scheme: Any = "ancilla",
) -> Estimates:
    """Estimate each output bit on t - k magic qubits, within `epsilon` but for chance `p_fail`.

    `max_qubits`, the size of a device, takes the place of `k`. `sampler` is any `SamplerV2`.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(1, 1)
    >>> _ = circuit.h(0), circuit.t(0), circuit.h(0), circuit.measure(0, 0)
    >>> result = estimate(circuit, k=1)
    >>> result.samples, result.magic_qubits, result[0].low < 0.1464 < result[0].high
    (530, 0, True)
    """
    decomposition = choose("decomposition", decomposition, _DECOMPOSITIONS)
    pipeline = pipeline_for(**locals())
    lists = [list(bits) for bits in parities]
    task = Hybrid(virtual=virtual, parities=lists, early_stop=early_stop, count_up_to_t=None)
    task.check(pipeline)
    runner = runner_for(sampler, pass_manager)
    result = runner.adapting(partial(task.run, pipeline)) if runner else task.run(pipeline)
    return Estimates(
        tuple(Estimate(r["bit"], r["p1"], r["low"], r["high"]) for r in result.fields["estimates"]),
        tuple(
            ParityEstimate(tuple(r["bits"]), r["p1"], r["low"], r["high"])
            for r in result.fields["parities"]
        ),
        int(result.metrics["samples"]),
        result.metrics["l1_norm"],
        int(result.metrics["magic_qubits"]),
    )
