"""Expectation values: exact, or estimated on a device that may be smaller than the circuit."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pbcexp.api.options import ROUNDING, pipeline_for
from pbcexp.base.errors import require
from pbcexp.base.files import to_json, write_atomically
from pbcexp.hybrid.fitting.machine import Machine
from pbcexp.hybrid.plans import plan as plans
from pbcexp.hybrid.plans.jobs import Pub, into_jobs
from pbcexp.hybrid.plans.planning import as_pubs, make_plan
from pbcexp.hybrid.plans.results import readout_rows
from pbcexp.hybrid.plans.samplers import Runner, runner_for, transpiled
from pbcexp.hybrid.plans.storage import plan_document
from pbcexp.observables.observable import is_several
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.tasks.expect import ask, computed_sums, computed_terms


@dataclass(frozen=True)
class Expectation:
    """A value and its interval. An exact value took no samples, and is its own interval.

    With `max_terms` the interval is a rigorous bound, and often a wide one.
    """

    observable: str
    value: float
    low: float
    high: float
    samples: int
    exact: bool = False
    convergence: tuple[tuple[int, float], ...] = ()
    """For an approximation: pairs (max_terms, value), from few terms up to those asked for."""
    settled: bool = True
    """False where those values still move, which is also logged as a warning."""


def expect(
    circuit: Any,
    observable: Any,
    *,
    k: int | None = None,
    max_qubits: int | None = None,
    max_terms: int | None = None,
    epsilon: float = 0.1,
    p_fail: float = 0.01,
    sampler: Any = None,
    pass_manager: Any = None,
    seed: int = 0,
    compiler: str = "auto",
    scheme: Any = "ancilla",
    optimize: str = "full",
    toffoli: str = "unitary",
    angle_tolerance: float | None = None,
    u_phase: str | None = None,
    core: str = "packed",
) -> Any:
    """The `Expectation` of an observable after a circuit, or a list of them for a list.

    It is exact unless `k`, `max_qubits` or `sampler` is given. It is then within `epsilon` but for
    chance `p_fail`. Where an exact value is out of reach, `max_terms` gives an approximation that
    keeps so many Paulis. Final measurements are ignored.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.h(0), circuit.t(0), circuit.cx(0, 1)
    >>> round(expect(circuit, "XX").value, 4), round(expect(circuit, "2 X0 Y1 - Z0 Z1").value, 4)
    (0.7071, 0.4142)
    """
    pipeline = _pipeline(**locals())
    runner = runner_for(sampler, pass_manager)
    is_computed = k is None and max_qubits is None and runner is None
    question = ask(pipeline.circuit(measure_all=False), observable, keep_projectors=is_computed)
    if is_computed:
        means = computed_terms(pipeline, question, pipeline.max_terms)
        found = computed_sums(question, means, pipeline.max_terms)
        answers = [Expectation(samples=0, **one._asdict()) for one in found]
        return answers if is_several(observable) else answers[0]
    require(
        max_terms is None,
        "max_terms limits a value that is computed, and k, max_qubits or a sampler asks for an "
        "estimate from shots. Give one or the other.",
    )

    def estimated(runner: Runner | None) -> Any:
        planned = make_plan(pipeline, question, runner.machine if runner else None)
        return _answer(planned.run(pipeline, runner), planned.plan.samples, is_several(observable))

    return runner.adapting(estimated) if runner else estimated(None)


def plan(
    circuit: Any,
    observable: Any,
    *,
    k: int | None = None,
    max_qubits: int | None = None,
    epsilon: float = 0.1,
    p_fail: float = 0.01,
    sampler: Any = None,
    device: Any = None,
    pass_manager: Any = None,
    seed: int = 0,
    compiler: str = "auto",
    scheme: Any = "ancilla",
    optimize: str = "full",
    toffoli: str = "unitary",
    angle_tolerance: float | None = None,
    u_phase: str | None = None,
    core: str = "packed",
) -> "Plan":
    """The circuits and shots that `expect` would run, for you to run anywhere and at any time.

    They are made for `sampler`, which is not called; or for `device`, a backend or a target.
    """
    pipeline = _pipeline(**locals())
    require(sampler is None or device is None, "A sampler has its own device. Give one of the two.")
    runner = None if sampler is None else Runner(sampler, pass_manager)
    machine = runner.machine if runner else Machine.of(device).behind(pass_manager)
    planned = make_plan(pipeline, ask(pipeline.circuit(measure_all=False), observable), machine)
    if runner:
        circuits = runner.prepared(planned.circuits())
    else:
        circuits = transpiled(machine.fitted(planned.circuits()), pass_manager)
    return Plan(planned.plan, lambda: circuits, is_several(observable))


class Plan:
    """Experiments that estimate an observable. Get one from `pbcexp.plan` or `pbcexp.load`."""

    def __init__(self, plan: plans.Plan, circuits: Callable[[], list[Any]], is_list: bool) -> None:
        self._plan, self._circuits, self._is_list = plan, cache(circuits), is_list

    def __repr__(self) -> str:
        return (
            f"<plan {self._plan.name}: {self.samples:,} shots of {len(self._plan.experiments):,} "
            f"circuits on up to {self.qubits} qubits, with up to {self.k} virtual states>"
        )

    @property
    def pubs(self) -> list[Pub]:
        """Tuples (circuit, None, shots) for a `SamplerV2`. A circuit that needs more recurs."""
        return as_pubs(self._plan, self._circuits())

    @property
    def jobs(self) -> list[list[Pub]]:
        """The same pubs, parted into lists that each keep to IBM's limits for one job."""
        return into_jobs(self.pubs)

    @property
    def samples(self) -> int:
        """The shots that the estimate rests on."""
        return self._plan.samples

    @property
    def qubits(self) -> int:
        """The width of the widest circuit, before any pass manager."""
        return self._plan.n_qubits

    @property
    def k(self) -> int:
        """The most states that are virtual in one circuit."""
        return self._plan.k

    def combine(self, results: Any) -> Any:
        """What `expect` returns, from the result of running `pubs`, or a list of several jobs'."""
        rows = readout_rows(self._plan, results)
        samples = sum(len(pub) for pubs in rows for pub in pubs) if self.samples else 0
        return _answer(self._plan.values_from_rows(rows), samples, self._is_list)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan and its circuits as JSON, for `pbcexp.load`."""
        document = plan_document(self._plan, self._circuits(), is_list=self._is_list)
        write_atomically(Path(path), to_json(document))


def _pipeline(
    circuit: Any, k: int | None, max_qubits: int | None, *, angle_tolerance: Any, **options: Any
) -> Pipeline:
    require(
        k is None or max_qubits is None,
        f"max_qubits={max_qubits} and k={k} each decide how many states are virtual. Give one.",
    )
    if angle_tolerance is None and not isinstance(circuit, str | os.PathLike):
        angle_tolerance = ROUNDING
    options |= {"k": 0 if k is None else k, "observable": "given in Python"}
    return pipeline_for(circuit, max_qubits=max_qubits, angle_tolerance=angle_tolerance, **options)


def _answer(values: list[plans.Value], samples: int, is_list: bool) -> Any:
    answers = [Expectation(*value, samples, exact=value.low == value.high) for value in values]
    return answers if is_list else answers[0]
