"""The work of `Sampler` and `Estimator` when they are given a sampler: compile, run, decode."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit.primitives import DataBin, PrimitiveResult, PubResult

from pbcexp.api.options import ROUNDING, pipeline_for
from pbcexp.base.errors import require, require_integer
from pbcexp.base.jit import Array
from pbcexp.hybrid.fitting.machine import SEARCHED_WITH_CARE
from pbcexp.hybrid.intervals import hoeffding_factor
from pbcexp.hybrid.plans.plan import Value
from pbcexp.hybrid.plans.planning import make_plan, run_together
from pbcexp.hybrid.plans.samplers import Runner, runner_for
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit
from pbcexp.tasks.expect import ask

PRECISION = 1 / 64
"""An estimate's standard deviation if none is asked for. It is the default of IBM's estimator."""


def on_sampler(sampler: Any, pass_manager: Any, max_qubits: int | None) -> "OnSampler | None":
    runner = runner_for(sampler, pass_manager)
    if max_qubits is not None:
        require_integer("max_qubits", max_qubits, least=1)
        require(runner, "max_qubits is the size of a sampler's device. Give sampler= as well.")
    return None if runner is None else OnSampler(runner, max_qubits)


@dataclass(frozen=True)
class OnSampler:
    runner: Runner
    max_qubits: int | None

    def sampled(self, runs: Iterable[tuple[Any, int]], rng: np.random.Generator) -> list[Array]:
        """For each circuit and its shots: its classical bits, a row a shot."""
        given, seed = list(runs), int(rng.integers(1 << 62))

        def work(runner: Runner) -> list[Array]:
            runner.machine.check_size(self.max_qubits or 0, "max_qubits is")
            programs = []
            for number, (circuit, _) in enumerate(given):
                pipeline = self._pipeline(circuit, number)
                lowered = pipeline.circuit()
                compiled = runner.machine.compile(pipeline, pipeline.form(lowered), lowered)
                programs.append(DynamicCircuit.of(compiled, pipeline.scheme))
            return runner.decoded(programs, [shots for _, shots in given], seed)

        return self.runner.adapting(work) if given else []

    def estimated(self, pubs: list[Any], rng: np.random.Generator) -> Any:
        """An estimator's result. Its `stds` are bounds, which the true deviations do not pass."""
        asked = [(at, *one) for at, pub in enumerate(pubs) for one in bindings_of(pub)]
        seed = int(rng.integers(1 << 62))
        deviations = math.sqrt(hoeffding_factor(Pipeline.p_fail))  # in half an interval

        def work(runner: Runner) -> list[list[Value]]:
            plans = []
            for number, (at, _, circuit, observables) in enumerate(asked):
                epsilon = deviations * (pubs[at].precision or PRECISION)
                pipeline = self._pipeline(
                    circuit, number, observable="objects", k=0, epsilon=epsilon
                )
                question = ask(pipeline.circuit(measure_all=False), observables)
                plans.append(make_plan(pipeline, question, runner.machine))
            return run_together(plans, runner, seed)

        tables = [np.zeros((2, *pub.shape)) for pub in pubs]
        for (at, places, *_), values in zip(asked, self.runner.adapting(work), strict=True):
            tables[at][:, places] = np.transpose(
                [(one.value, (one.high - one.value) / deviations) for one in values]
            )
        results = [
            PubResult(
                DataBin(evs=table[0, ...], stds=table[1, ...], shape=pub.shape),
                {
                    "target_precision": pub.precision or PRECISION,
                    "circuit_metadata": pub.circuit.metadata,
                },
            )
            for pub, table in zip(pubs, tables, strict=True)
        ]
        return PrimitiveResult(results, {"version": 2})

    def _pipeline(self, circuit: Any, number: int, **settings: Any) -> Pipeline:
        return pipeline_for(
            circuit,
            optimize="full",
            angle_tolerance=ROUNDING,
            max_qubits=self.max_qubits,
            effort=int(number < SEARCHED_WITH_CARE or self.max_qubits is not None),
            **settings,
        )


def bindings_of(pub: Any) -> Iterator[tuple[Array, Any, list[Any]]]:
    """For each set of a pub's parameters: a mask of its places, its circuit and its observables."""
    bindings = pub.parameter_values
    numbers = np.broadcast_to(np.arange(bindings.size).reshape(bindings.shape), pub.shape)
    observables = np.broadcast_to(pub.observables.sparse_observables_array(), pub.shape)
    for number, index in enumerate(np.ndindex(*bindings.shape)):
        if own := observables[numbers == number].tolist():
            yield numbers == number, bindings.bind(pub.circuit, index), own
