"""The metrics that several tasks report."""

import logging
import statistics
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from pbcexp.backends.dummy import Dummy
from pbcexp.backends.exact.adaptive.runner import AdaptiveRunner
from pbcexp.backends.gates import noise_metrics, noise_of
from pbcexp.base.seeds import derive
from pbcexp.circuits.circuit import Circuit
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.adaptive.steps import AdaptiveSteps
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.narrow.schedule import narrow_width
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.device.counts import count_steps
from pbcexp.schemes.direct.counts import count_direct
from pbcexp.schemes.narrow.counts import count_narrow

log = logging.getLogger(__name__)

Metrics = dict[str, float]

_MANY_QUBITS = 20


def input_metrics(circuit: Circuit) -> Metrics:
    sizes = {f"input_{name}": value for name, value in circuit.size().items()}
    synthesis = {"synthesis_error": circuit.error_bound} if circuit.error_bound else {}
    return {"n": circuit.n_qubits, "t_input": circuit.t, **sizes, **synthesis}


def compiler_fields(compiled: Compiled) -> dict[str, Any]:
    return {"compiler": compiled.compiler, "compiler_reason": compiled.reason}


def resource_counts(pipeline: Pipeline, compiled: Compiled, *, instance: int = 0) -> Metrics:
    """A fixed program's counts, or an adaptive one's means over `count_shots` shots."""
    seed, tosses = derive(pipeline.seed, "counts", instance), isinstance(pipeline.backend, Dummy)
    counts = counted(
        compiled, pipeline.scheme, shots=pipeline.count_shots, seed=seed, tosses=tosses
    )
    if compiled.compiler == "adaptive":
        return counts
    return counts | noise_metrics(noise_of(pipeline.backend), compiled, pipeline.scheme)


def counted(compiled: Compiled, scheme: Scheme, *, shots: int, seed: int, tosses: bool) -> Metrics:
    """With `tosses`, an adaptive program's outcomes are coins and not simulated."""
    program, options = compiled.program, (scheme, compiled.optimize)
    if isinstance(program, DirectProgram):
        return count_direct(program)
    if isinstance(program, NarrowProgram):
        return {**count_narrow(compiled, scheme)}
    if not isinstance(program, AdaptiveProgram):
        return {**count_steps(compiled.final.steps(), program.t, *options, adaptive=False)}
    # Without conditions, the Paulis depend only on outcomes that are fair coins in any case.
    runner = AdaptiveRunner(program, simulate=program.form.has_guards and not tosses)
    paulis = runner.measured_paulis(shots, seed)
    steps = (chain.from_iterable(map(AdaptiveSteps(compiled).steps, shot)) for shot in paulis)
    return summarised([count_steps(shot, program.t, *options, adaptive=True) for shot in steps])


def advise_on_qubits(compiled: Compiled, counts: Metrics) -> None:
    """Say so if `auto` chose a program with far more qubits than a narrow one would have."""
    qubits = counts.get("qubits", 0)
    if compiled.form is None or compiled.compiler == "narrow" or qubits < _MANY_QUBITS:
        return
    if (width := narrow_width(compiled.form)) is not None and width + 2 <= qubits / 2:
        log.warning(
            f"method=narrow would need at most {width + 2} qubits, in place of {qubits:.0f}."
        )


def counts_if_small(pipeline: Pipeline, programs: Sequence[Compiled], most_t: int) -> Metrics:
    """Counts as a by-product of a task whose backend may have no use for gates."""
    if programs[0].program.t > most_t:
        log.warning(f"Gates are not counted above task.count_up_to_t={most_t}; use task=resources.")
        return {"width": programs[0].width} if programs[0].compiler in ("narrow", "direct") else {}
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
