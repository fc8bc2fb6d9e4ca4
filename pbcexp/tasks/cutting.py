"""`task=cutting`."""

import logging
import math
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from pbcexp.base.errors import require, require_choice
from pbcexp.base.seeds import derive
from pbcexp.base.warmup import timed
from pbcexp.circuits.circuit import Circuit
from pbcexp.formats.readers import read
from pbcexp.hybrid.cutting.cases import CASES
from pbcexp.hybrid.cutting.overhead import cutting_shots
from pbcexp.hybrid.fields import plan_metrics
from pbcexp.hybrid.fitting.tree import TooCostly
from pbcexp.hybrid.plans.planning import make_plan
from pbcexp.observables.observable import read_observables
from pbcexp.observables.question import about_observables
from pbcexp.pipeline.metrics import input_metrics
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result
from pbcexp.tasks.expect import Expect

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Cutting:
    """The shots for error `epsilon` on `max_qubits`, by a plan and by cutting. None are run."""

    case: str | None = None
    """A built-in circuit with its observables, in place of `circuit` and `observable`."""

    def check(self, pipeline: Pipeline) -> None:
        require(pipeline.max_qubits, "task=cutting needs a device's size. Add max_qubits=5.")
        require(
            self.case or pipeline.observable,
            'task=cutting needs an observable. Add observable="Z0 Z1", or a task.case.',
        )
        if self.case:
            require_choice("task.case", self.case, tuple(CASES))

    def content(self, pipeline: Pipeline) -> bytes:
        return b"" if self.case else Expect().content(pipeline)

    def run(self, pipeline: Pipeline) -> Result:
        if self.case:
            source, given = CASES[self.case](pipeline.seed)
        else:
            source = pipeline.source.build(derive(pipeline.seed, "circuit", 0) % 2**32)
            given = pipeline.observable
        circuit = read(source, pipeline.lowering, measure_all=False)
        observables = read_observables(given, circuit.n_qubits - circuit.n_helpers)
        metrics = input_metrics(circuit)
        row: dict[str, Any] = {"case": self.case or given, "qubits": circuit.n_qubits}
        with timed(metrics, "compile_seconds"):
            try:
                planned = make_plan(pipeline, about_observables(circuit, observables))
                metrics |= plan_metrics(planned)
                row |= {"shots": planned.plan.samples, "refused": False}
            except TooCostly as refusal:
                row |= {"shots": math.exp(min(refusal.log_samples, 700)), "refused": True}
        row["cutting_shots"] = None
        if find_spec("qiskit_addon_cutting"):
            accuracy = {"epsilon": pipeline.epsilon, "p_fail": pipeline.p_fail}
            size, gates = int(pipeline.max_qubits or 0), _gates(source, circuit)
            with timed(metrics, "run_seconds"):
                shots = cutting_shots(gates, observables, size=size, **accuracy)
            row["cutting_shots"] = metrics["cutting_shots"] = min(shots, 1e300)
        else:
            log.warning(
                'Cutting\'s figures need an extra. In the checkout, run: pip install ".[cutting]"'
            )
        return Result(metrics | {"shots": row["shots"]}, {"cases": [row]})


def _gates(source: Any, lowered: Circuit) -> Any:
    """The circuit in its own gates where cutting takes them: a small RZZ is cheaper than two CX."""
    from qiskit import QuantumCircuit
    from qiskit.transpiler.passes import RemoveBarriers

    from pbcexp.circuits.qiskit.to_qiskit import to_qiskit

    def unitary(circuit: Any) -> Any:
        return RemoveBarriers()(circuit.remove_final_measurements(inplace=False))

    def is_cuttable(circuit: Any) -> bool:
        return all(len(gate.qubits) <= 2 and gate.is_standard_gate() for gate in circuit.data)

    if isinstance(source, QuantumCircuit) and is_cuttable(own := unitary(source)):
        return own
    own = unitary(to_qiskit(lowered))
    require(is_cuttable(own), "Cutting takes no measurement or reset before the end. Remove them.")
    return own
