"""The metrics that several tasks report."""

import logging
import statistics
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

from pbcexp.backends.aer.noise import Device
from pbcexp.backends.dummy import Dummy
from pbcexp.backends.exact.adaptive.runner import AdaptiveRunner
from pbcexp.base.seeds import derive
from pbcexp.circuits.circuit import Circuit
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.adaptive.steps import AdaptiveSteps
from pbcexp.compilers.compiled import Compiled
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.schemes.device.counts import count_steps
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit

log = logging.getLogger(__name__)

Metrics = dict[str, float]


@contextmanager
def timed(metrics: Metrics, name: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    metrics[name] = metrics.get(name, 0) + time.perf_counter() - start


def input_metrics(circuit: Circuit) -> Metrics:
    sizes = {f"input_{name}": value for name, value in circuit.size().items()}
    synthesis = {"synthesis_error": circuit.error_bound} if circuit.error_bound else {}
    return {"n": circuit.n_qubits, "t_input": circuit.t, **sizes, **synthesis}


def compiler_fields(compiled: Compiled) -> dict[str, Any]:
    return {"compiler": compiled.compiler, "compiler_reason": compiled.reason}


def resource_counts(pipeline: Pipeline, compiled: Compiled, *, instance: int = 0) -> Metrics:
    """A static program's counts, or an adaptive one's means over `count_shots` shots."""
    program, options = compiled.program, (pipeline.scheme, compiled.optimize)
    if not isinstance(program, AdaptiveProgram):
        counts = count_steps(compiled.final.steps(), program.t, *options, adaptive=False)
        return {**counts, **_routed_counts(pipeline, compiled)}
    # Without conditions, the Paulis depend only on outcomes that are fair coins in any case.
    simulate = program.form.has_guards and not isinstance(pipeline.backend, Dummy)
    shots = AdaptiveRunner(program, simulate=simulate).measured_paulis(
        pipeline.count_shots, derive(pipeline.seed, "counts", instance)
    )
    steps = (chain.from_iterable(map(AdaptiveSteps(compiled).steps, shot)) for shot in shots)
    return summarised([count_steps(shot, program.t, *options, adaptive=True) for shot in steps])


def counts_if_small(pipeline: Pipeline, programs: Sequence[Compiled], most_t: int) -> Metrics:
    """Counts as a by-product of a task whose backend may have no use for gates."""
    if programs[0].program.t > most_t:
        log.warning(f"Gates are not counted above task.count_up_to_t={most_t}; use task=resources.")
        return {}
    return summarised([resource_counts(pipeline, compiled) for compiled in programs])


def summarised(samples: Sequence[Mapping[str, float]]) -> Metrics:
    """Means, with `<name>_std` beside each where there are several samples."""
    if len(samples) == 1:
        return dict(samples[0])
    metrics = {}
    for name in dict.fromkeys(name for sample in samples for name in sample):
        if not name.endswith("_std"):
            values = [sample[name] for sample in samples if name in sample]
            metrics[name] = statistics.fmean(values)
            metrics[f"{name}_std"] = statistics.pstdev(values)
    return metrics


def _routed_counts(pipeline: Pipeline, compiled: Compiled) -> Metrics:
    device = getattr(pipeline.backend, "noise", None)
    if not isinstance(device, Device):
        return {}
    routed = device.route(DynamicCircuit.of(compiled, pipeline.scheme).to_qiskit(portable=False))
    gates = [inner for inner in routed.data if inner.name not in ("measure", "reset", "barrier")]
    pairs = sum(len(gate.qubits) == 2 for gate in gates)
    return {"routed_depth": routed.depth(), "routed_2q": pairs, "routed_1q": len(gates) - pairs}
