"""`task=device_study`."""

from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

from pbcexp.backends.gates import noise_metrics, noise_of
from pbcexp.base.errors import require, require_integer
from pbcexp.base.warmup import timed
from pbcexp.circuits.random_grid import RandomGrid
from pbcexp.compilers.direct.compiler import TooFewQubits
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.noise.device import Device
from pbcexp.pipeline.metrics import Metrics
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result
from pbcexp.tasks.boundary import crossing
from pbcexp.tasks.method_study import by_method

METHODS = "paper", "narrow", "direct"
_PRECISION = 0.1
"""Of the boundary's cycles. Faults differ by more than this from one routing to the next."""
_MOST_SIZES = 8
"""A curve of faults against qubits has at most this many points."""

Row = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class DeviceStudy:
    """Where compiled random circuits have fewer expected faults than their input, on a device.

    The noise model routes every form alike, and so this does not show what `device=` adds.
    """

    t_values: list[int] = field(default_factory=lambda: [7, 22, 37, 52])
    most_cycles: int = 256
    """The longest input that is routed. Past it, faults grow in proportion to the cycles."""
    reuse: list[list[int]] = field(default_factory=lambda: [[8, 22], [40, 22]])
    """The cycles and the T count of each circuit whose faults are found for each `max_qubits`."""

    def __post_init__(self) -> None:
        for t in self.t_values:
            require_integer("each of task.t_values", t, least=1)
        require_integer("task.most_cycles", self.most_cycles, least=1)
        require(
            all(len(case) == 2 for case in self.reuse),
            "task.reuse lists pairs of cycles and t, such as [[8,22],[16,22]].",
        )

    def check(self, pipeline: Pipeline) -> None:
        require(
            isinstance(pipeline.source, RandomGrid)
            and isinstance(noise_of(pipeline.backend), Device),
            "task=device_study counts a device's faults on random circuits. "
            "Use circuit=random_grid and noise=device.",
        )

    def run(self, pipeline: Pipeline) -> Result:
        pipeline = replace(pipeline, device=None, max_qubits=None)
        metrics: Metrics = {}
        boundary, reuse = list[Row](), list[Row]()
        n_steps = len(METHODS) * len(self.t_values) + len(self.reuse)
        with timed(metrics, "run_seconds"), pipeline.bar(n_steps, "points") as bar:
            lengths = [self.most_cycles >> halvings for halvings in range(7, -1, -1)]
            given = {n: _mean_faults(_resized(pipeline, n, 0), "input") for n in lengths}
            for method in METHODS:
                for t in self.t_values:
                    both = partial(_input_and_compiled, pipeline, given, method, t)
                    point = crossing(both, start=t * (t + 5), precision=_PRECISION)
                    point["faults"] = point.pop("depth")
                    boundary.append({"method": method, "t": t, **point})
                    metrics[f"n_cycles_{method}_t{t}"] = point["n_cycles"]
                    bar.update()
            for n_cycles, t in self.reuse:
                rows = _against_qubits(_resized(pipeline, n_cycles, t))
                reuse += [{"n_cycles": n_cycles, "t": t, **row} for row in rows]
                bar.update()
        return Result(metrics, {"boundary": boundary, "reuse": reuse})


def _resized(pipeline: Pipeline, n_cycles: int, t: int) -> Pipeline:
    assert isinstance(pipeline.source, RandomGrid)
    return replace(pipeline, source=replace(pipeline.source, n_cycles=n_cycles, t=t))


def _input_and_compiled(
    pipeline: Pipeline, given: dict[int, float], method: str, t: int, n_cycles: int
) -> tuple[float, float]:
    """`given` has the faults of inputs without T gates, which are free changes of frame."""
    faults = np.interp(n_cycles, list(given), list(given.values())) * max(1, n_cycles / max(given))
    return float(faults), _mean_faults(_resized(pipeline, n_cycles, t), method)


def _mean_faults(pipeline: Pipeline, form: str) -> float:
    from pbcexp.circuits.qiskit.to_qiskit import to_qiskit

    circuits = map(pipeline.circuit, range(pipeline.n_circuits))
    if form == "input":
        return fmean(_faults(pipeline, to_qiskit(circuit)) for circuit in circuits)
    noise, programs = noise_of(pipeline.backend), map(by_method(pipeline, form).program, circuits)
    return fmean(noise_metrics(noise, one, pipeline.scheme)["faults"] for one in programs)


def _faults(pipeline: Pipeline, circuit: Any) -> float:
    noise = noise_of(pipeline.backend)
    assert noise is not None
    return noise.metrics(circuit, is_routed=False)["faults"]


def _against_qubits(pipeline: Pipeline) -> list[Row]:
    """For one circuit: direct programs and plain reuse, from the fewest qubits to the most."""
    from pbcexp.circuits.qiskit.to_qiskit import to_qiskit
    from pbcexp.tasks.studies.reuse import Reuse

    circuit, direct = pipeline.circuit(), by_method(pipeline, "direct")
    reuse, plain = Reuse(to_qiskit(circuit)), direct.program(circuit).program
    assert isinstance(plain, DirectProgram)
    try:
        fewest = replace(direct, max_qubits=1).program(circuit).width
    except TooFewQubits as error:
        fewest = error.needed
    rows: list[Row] = []
    for size in _sizes(max(1, fewest), max(1, plain.width)):
        compiled = replace(direct, max_qubits=size).program(circuit)
        faults = noise_metrics(noise_of(pipeline.backend), compiled, pipeline.scheme)["faults"]
        rows.append({"form": "direct", "max_qubits": size, "faults": faults})
    for size in _sizes(reuse.width, circuit.n_qubits):
        rows.append(
            {"form": "reuse", "max_qubits": size, "faults": _faults(pipeline, reuse.on(size))}
        )
    return rows


def _sizes(fewest: int, most: int) -> list[int]:
    return sorted({round(size) for size in np.linspace(fewest, most, _MOST_SIZES).tolist()})
