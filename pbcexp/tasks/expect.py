"""`task=expect`."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pbcexp.backends.dummy import Dummy
from pbcexp.backends.exact.backend import Exact
from pbcexp.base import limits
from pbcexp.base.errors import require
from pbcexp.circuits.circuit import Circuit
from pbcexp.cores.named import named_core
from pbcexp.hybrid.fields import plan_metrics
from pbcexp.hybrid.plans.plan import Value
from pbcexp.hybrid.plans.planning import make_plan
from pbcexp.observables import text
from pbcexp.observables.exact import exact_values
from pbcexp.observables.observable import read_observables
from pbcexp.observables.question import Question, about_observables
from pbcexp.pipeline.metrics import Metrics, input_metrics, timed
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Expect:
    """The mean of `observable`: exact on the exact backend, unless `max_qubits` is set."""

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

    def content(self, pipeline: Pipeline) -> bytes:
        """What the result depends on besides the settings and the circuit."""
        given = str(pipeline.observable)
        return b"" if text.is_inline(given) else text.file_bytes(Path(given).expanduser())

    def run(self, pipeline: Pipeline) -> Result:
        times: Metrics = {}
        with timed(times, "compile_seconds"):
            circuit = pipeline.circuit(measure_all=False)
            question = ask(circuit, pipeline.observable)
        metrics = input_metrics(circuit) | {"terms": len(question.terms)}
        is_exact = isinstance(pipeline.backend, Exact) and pipeline.max_qubits is None
        work = self._exact if is_exact and not self.sampled else self._estimated
        fields = work(pipeline, question, metrics, times)
        if len(fields["values"]) == 1:
            metrics["value"] = fields["values"][0]["value"]
        return Result(metrics | times, fields)

    def _exact(
        self, pipeline: Pipeline, question: Question, metrics: Metrics, times: Metrics
    ) -> dict[str, Any]:
        if pipeline.k > 1:
            log.warning(f"An exact value has no use for k={pipeline.k}. Add task.sampled=true.")
        with timed(times, "run_seconds"):
            means = exact_terms(pipeline, question)
        exact = zip(question.names, question.sums(means), strict=True)
        fields: dict[str, Any] = {"values": [Value(n, v, v, v)._asdict() for n, v in exact]}
        if len(question.names) == 1 < len(means):
            rows = zip(question.labels, question.weights[0].values(), means, strict=True)
            fields["terms"] = [{"term": n, "weight": w, "value": v} for n, w, v in rows]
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


def ask(circuit: Circuit, observable: Any) -> Question:
    observables = read_observables(observable, circuit.n_qubits - circuit.n_helpers)
    return about_observables(circuit, observables)


def exact_terms(pipeline: Pipeline, question: Question) -> list[float]:
    return exact_values(
        question.history,
        question.terms,
        core=named_core(pipeline.core, len(question.events) * len(question.terms)),
        most_gib=getattr(pipeline.backend, "max_memory_gib", limits.MEMORY_GIB),
        progress=pipeline.progress,
    )
