"""Pauli propagation beside monoprop, at equal error, on the kicked Ising experiment.

python -m benchmarks.propagation ../shared/utility
"""

import argparse
import importlib.metadata
import importlib.util
import logging
import math
import os
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

ANGLES = {"4d": (10, 12, 14), "5a": (3, 5, 7, 9, 11)}
"""In units of pi/32. At other angles the values are so near 0 or 1 that any setting will do."""
NO_CUTOFF = 127
CUTOFFS = {"4d": (NO_CUTOFF, 20), "5a": (NO_CUTOFF, 9, 7)}
"""Besides by a threshold on their weights, monoprop can drop Paulis by their number of factors."""
THRESHOLDS = [0.008 / 2**halvings for halvings in range(14)]
MAX_TERMS = [250 * 2**doublings for doublings in range(15)]


class Run(NamedTuple):
    error: float
    seconds: float
    setting: str


class Point:
    """One case at one angle. Both tools start from the same Qiskit objects."""

    def __init__(self, name: str, step: int, options: Any) -> None:
        from qiskit.quantum_info import SparsePauliOp

        from pbcexp.tasks.utility.cases import CASES, N_QUBITS, published

        self.angle, factors = step * math.pi / 32, CASES[name].observable.split()
        term = "".join(factor[0] for factor in factors), [int(factor[1:]) for factor in factors], 1
        self._observable = SparsePauliOp.from_sparse_list([term], N_QUBITS)
        self._circuit = CASES[name].circuit(self.angle)
        truth = published(options.directory, name).at(self.angle)
        if truth is None:
            raise SystemExit(f"exact.csv has no value of case {name} at {self.angle:.2f}.")
        self._truth = truth
        self._clock = time.process_time if options.threads == 1 else time.perf_counter
        self.ours = cache(lambda most: self._timed(f"{most:,}", self._pbcexp, most))
        self._pbcexp(10_000)  # to load the kernels
        self.theirs = {c: list(self._refined(c, options.seconds)) for c in CUTOFFS[name]}

    def _refined(self, cutoff: int, seconds: float) -> Iterator[Run]:
        for threshold in THRESHOLDS:
            run = self._timed(f"{threshold:.2g}, {cutoff}", self._monoprop, threshold, cutoff)
            yield run
            if run.seconds > seconds:
                return

    def _timed(self, setting: str, value: Callable[..., float], *arguments: Any) -> Run:
        start = self._clock()
        return Run(abs(value(*arguments) - self._truth), self._clock() - start, setting)

    def _pbcexp(self, max_terms: int) -> float:
        import pbcexp

        return float(pbcexp.expect(self._circuit, self._observable, max_terms=max_terms).value)

    def _monoprop(self, threshold: float, cutoff: int) -> float:
        from monoprop import PauliPropagator
        from monoprop.qiskit_conversion import from_qiskit_circuit, from_qiskit_operator

        given = from_qiskit_circuit(self._circuit, []), from_qiskit_operator(self._observable)
        return PauliPropagator.from_circuit(*given, cutoff=cutoff, lower_atol=threshold).expval()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.propagation", description=__doc__)
    parser.add_argument("directory", type=Path, help="a directory with exact.csv")
    parser.add_argument("--threads", type=int, default=1, help="with 1, times are CPU times")
    parser.add_argument("--seconds", type=float, default=2, help="refine until a run takes this")
    options = parser.parse_args()
    if not (options.directory / "exact.csv").is_file():
        parser.error(f"{options.directory} has no exact.csv. Give the published values' directory.")
    if not importlib.util.find_spec("monoprop"):
        parser.error('monoprop is missing. Run: pip install ".[bench]"')
    for name in ("NUMBA_NUM_THREADS", "monoprop_NUM_THREADS"):
        os.environ[name] = str(options.threads)
    logging.disable(logging.WARNING)  # coarse values have not settled, and need not say so
    print(f"monoprop {importlib.metadata.version('monoprop')}, {options.threads} thread(s)")
    cases = {name: [Point(name, step, options) for step in ANGLES[name]] for name in ANGLES}
    singles = [(f"{name} at {p.angle:.2f}", [p]) for name in cases for p in cases[name]]
    _table("One setting for all of a case's angles", cases.items(), with_cutoffs=True)
    _table("Each angle by itself, with monoprop's threshold alone", singles, with_cutoffs=False)
    _table("Each angle by itself, with the cutoff that suits it best", singles, with_cutoffs=True)


def _table(title: str, groups: Iterable[tuple[str, list[Point]]], *, with_cutoffs: bool) -> None:
    """At the least error that monoprop reaches, the quickest run of each that is as good."""
    print(f"\n{title}:\n\n| case | error | threshold, cutoff | s | max_terms | s | times as fast |")
    print("|---|--:|---|--:|--:|--:|--:|")
    ratios = []
    for name, points in groups:
        theirs = min(
            run
            for cutoff in (points[0].theirs if with_cutoffs else [NO_CUTOFF])
            for run in _steady(
                [*map(_joint, zip(*(p.theirs[cutoff] for p in points), strict=False))]
            )
        )
        ours = _as_good(points, theirs.error)
        ratios.append(theirs.seconds / ours.seconds)
        print(
            f"| {name} | {theirs.error:.1e} | {theirs.setting} | {theirs.seconds:.2f} "
            f"| {ours.setting} | {ours.seconds:.2f} | {ratios[-1]:.3g} |"
        )
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.3g}", flush=True)


def _joint(runs: tuple[Run, ...]) -> Run:
    return Run(max(run.error for run in runs), sum(run.seconds for run in runs), runs[0].setting)


def _steady(runs: list[Run]) -> list[Run]:
    """An error may pass through 0 by luck, so a run counts as no better than the finer ones."""
    return [run._replace(error=max(r.error for r in runs[i:])) for i, run in enumerate(runs)]


def _as_good(points: list[Point], error: float) -> Run:
    """Our first run that is within `error`, and stays so with twice and four times the terms."""
    runs: list[Run] = []
    for max_terms in MAX_TERMS:
        runs.append(_joint(tuple(point.ours(max_terms) for point in points)))
        if len(runs) >= 3 and _steady(runs)[-3].error <= error:
            return runs[-3]
    raise SystemExit(f"pbcexp did not reach an error of {error:.1e}.")


if __name__ == "__main__":
    main()
