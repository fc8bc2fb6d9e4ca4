"""`task=expect`."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pbcexp.backends.dummy import Dummy
from pbcexp.backends.exact.backend import Exact
from pbcexp.base import limits
from pbcexp.base.errors import require
from pbcexp.base.pauli import Pauli
from pbcexp.base.warmup import timed
from pbcexp.circuits.circuit import Circuit
from pbcexp.cores.named import named_core
from pbcexp.hybrid.fields import plan_metrics
from pbcexp.hybrid.plans.plan import Value
from pbcexp.hybrid.plans.planning import make_plan
from pbcexp.observables import text
from pbcexp.observables.exact import term_means
from pbcexp.observables.observable import read_observables
from pbcexp.observables.projectors import projected_value
from pbcexp.observables.propagation.means import Mean, Rung, has_settled, ladder, weighted_sum
from pbcexp.observables.question import Question, about_observables
from pbcexp.observables.terms import Projected
from pbcexp.pipeline.metrics import Metrics, input_metrics
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Expect:
    """The mean of `observable`: exact on the exact backend, unless a limit is set."""

    sampled: bool = False
    """Estimate from shots even so, with `k` virtual states."""
    compare: bool = False
    """Beside estimates, also compute the exact values."""

    def check(self, pipeline: Pipeline) -> None:
        require(
            pipeline.observable,
            'task=expect needs an observable. Add observable="Z0 Z1", a label such as IZZ, or a '
            "file of weighted terms.",
        )
        require(
            not isinstance(pipeline.backend, Dummy),
            "task=expect needs real outcomes, and backend=dummy tosses coins. Use backend=exact.",
        )
        require(
            pipeline.max_terms is None or not (self.sampled or takes_shots(pipeline)),
            "max_terms limits a value that is computed, and this one is estimated from shots. "
            "Leave it out, or use backend=exact without max_qubits and task.sampled.",
        )

    def content(self, pipeline: Pipeline) -> bytes:
        """What the result depends on besides the settings and the circuit."""
        given = str(pipeline.observable)
        return b"" if text.is_inline(given) else text.file_bytes(Path(given).expanduser())

    def run(self, pipeline: Pipeline) -> Result:
        times: Metrics = {}
        is_estimated = self.sampled or takes_shots(pipeline)
        with timed(times, "compile_seconds"):
            circuit = pipeline.circuit(measure_all=False)
            question = ask(circuit, pipeline.observable, keep_projectors=not is_estimated)
        metrics = input_metrics(circuit) | {"terms": len(question.terms) + len(question.projected)}
        metrics["terms_read"] = question.n_read
        if len(question.constants) == 1:
            metrics["constant"] = question.constants[0]
        work = self._estimated if is_estimated else self._computed
        fields = work(pipeline, question, metrics, times)
        if len(fields["values"]) == 1:
            metrics["value"] = fields["values"][0]["value"]
        return Result(metrics | times, fields)

    def _computed(
        self, pipeline: Pipeline, question: Question, metrics: Metrics, times: Metrics
    ) -> dict[str, Any]:
        if pipeline.k > 1:
            log.warning(f"A computed value has no use for k={pipeline.k}. Add task.sampled=true.")
        with timed(times, "run_seconds"):
            means = computed_terms(pipeline, question, pipeline.max_terms)
        found = computed_sums(question, means, pipeline.max_terms)
        fields: dict[str, Any] = {"values": [Value(*one[:4])._asdict() for one in found]}
        if pipeline.max_terms:
            fields["exact"] = all(one.exact for one in found)
            fields["settled"] = all(one.settled for one in found)
        if not fields.get("exact", True):
            fields["convergence"] = [
                {"observable": one.observable} | rung._asdict()
                for one in found
                for rung in one.convergence
            ]
        if len(question.names) == 1 < len(means):
            rows = zip(question.labels, question.weights[0].values(), means, strict=True)
            fields["terms"] = [{"term": n, "weight": w, "value": m.value} for n, w, m in rows]
        return fields

    def _estimated(
        self, pipeline: Pipeline, question: Question, metrics: Metrics, times: Metrics
    ) -> dict[str, Any]:
        with timed(times, "compile_seconds"):
            planned = make_plan(pipeline, question)
        with timed(times, "run_seconds"):
            rows = [value._asdict() for value in planned.run(pipeline)]
        metrics |= plan_metrics(planned)
        if self.compare:
            for row, value in zip(
                rows, question.sums(exact_terms(pipeline, question)), strict=True
            ):
                row["exact"] = value
            metrics["max_error"] = max(abs(row["value"] - row["exact"]) for row in rows)
        return {"values": rows}


def takes_shots(pipeline: Pipeline) -> bool:
    """Whether the settings ask for more than the value of the ideal circuit as a whole."""
    is_ideal = isinstance(pipeline.backend, Exact) and not getattr(pipeline.backend, "noise", None)
    return pipeline.max_qubits is not None or not is_ideal


def ask(circuit: Circuit, observable: Any, *, keep_projectors: bool = False) -> Question:
    observables = read_observables(observable, circuit.n_qubits - circuit.n_helpers)
    return about_observables(circuit, observables, keep_projectors=keep_projectors)


class Computed(NamedTuple):
    """A value that took no shots."""

    observable: str
    value: float
    low: float
    high: float
    exact: bool
    convergence: tuple[Rung, ...]
    settled: bool


def exact_terms(pipeline: Pipeline, question: Question) -> list[float]:
    return [mean.value for mean in computed_terms(pipeline, question, None)]


def computed_terms(pipeline: Pipeline, question: Question, max_terms: int | None) -> list[Mean]:
    core = named_core(pipeline.core, len(question.events) * len(question.terms))
    most_gib = getattr(pipeline.backend, "max_memory_gib", limits.MEMORY_GIB)
    means_of = partial(
        term_means,
        question.history,
        core=core,
        max_terms=max_terms,
        most_gib=most_gib,
        progress=pipeline.progress,
    )

    def projected_mean(term: Projected) -> Mean:
        expansion: list[Mean] = []

        def values_of(paulis: Sequence[Pauli]) -> list[float]:
            expansion.extend(means_of(paulis))
            return [mean.value for mean in expansion]

        value = projected_value(question.history, term, values_of, most_gib=most_gib)
        if all(mean.is_exact for mean in expansion):
            return Mean.exactly(value)
        return weighted_sum((0.5 ** len(term.conditions), mean) for mean in expansion)

    return [*means_of(question.terms), *map(projected_mean, question.projected)]


def computed_sums(
    question: Question, means: list[Mean], max_terms: int | None, *, warns: bool = True
) -> list[Computed]:
    """Each observable, given its terms. A warning names the first that has not settled."""
    found = []
    for name, weights in zip(question.names, question.weights, strict=True):
        total = weighted_sum((weight, means[term]) for term, weight in weights.items())
        scale = sum(abs(weight) for term, weight in weights.items() if not means[term].is_exact)
        limits_on_terms = ladder(max_terms) if scale else []
        rungs = tuple(Rung(most, total.on_rung(rung)) for rung, most in enumerate(limits_on_terms))
        settled = not scale or has_settled(total, scale)
        found.append(Computed(name, *total[:3], not scale, rungs, settled))
    if warns and (unsettled := [one for one in found if not one.settled]):
        first, others = unsettled[0], len(unsettled) - 1
        steps = ", ".join(f"{value:.4g} at {most:,}" for most, value in first.convergence)
        log.warning(
            f"The value of {first.observable:.40}{f' (and of {others} more)' * (others > 0)} has "
            f"not settled: it is {steps} terms, and may be far from the truth. Only the bounds "
            f"{first.low:.4g} and {first.high:.4g} are certain. Raise max_terms."
        )
    return found
