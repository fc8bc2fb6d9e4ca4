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
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

POINTS = ("4d", 10), ("4d", 12), ("4d", 14), ("5a", 3), ("5a", 5), ("5a", 7), ("5a", 9), ("5a", 11)
"""Cases, and angles in units of pi/32."""
WEIGHT_CUTOFFS = {"4d": (127, 20), "5a": (127, 10, 7)}
"""monoprop can also drop Paulis by their number of factors. The first cutoff drops none."""
THRESHOLDS = [0.016 / 2**halvings for halvings in range(20)]
MAX_TERMS = [250 * 2**doublings for doublings in range(14)]
STEADY_RUNS = 3


class Run(NamedTuple):
    seconds: float
    error: float
    """The worst of this run and the next finer ones, since an error may pass through 0 by luck."""
    setting: str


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
    clock = time.process_time if options.threads == 1 else time.perf_counter
    print(f"monoprop {importlib.metadata.version('monoprop')}, {options.threads} thread(s)\n")
    print("| case | angle | error | monoprop's setting | s | max_terms | s | times as fast |")
    print("|---|--:|--:|---|--:|--:|--:|--:|")
    ratios = [_compare(*point, options.directory, options.seconds, clock) for point in POINTS]
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.3g} times as fast.")


def _compare(
    name: str, step: int, directory: Path, seconds: float, clock: Callable[[], float]
) -> float:
    """At the least error that monoprop reaches, the quickest run of each that is as good."""
    from qiskit.quantum_info import SparsePauliOp

    import pbcexp
    from pbcexp.tasks.utility.cases import CASES, N_QUBITS, published

    case, angle = CASES[name], step * math.pi / 32
    circuit, truth = case.circuit(angle), published(directory, name).at(angle)
    factors = case.observable.split()
    term = "".join(factor[0] for factor in factors), [int(factor[1:]) for factor in factors], 1
    observable = SparsePauliOp.from_sparse_list([term], N_QUBITS)

    def runs(calls: Iterable[tuple[str, Callable[[], float]]], goal: float = 0) -> list[Run]:
        found: list[Run] = []
        for setting, call in calls:
            start = clock()
            error = abs(call() - truth)
            found.append(Run(clock() - start, error, setting))
            steady = len(found) >= STEADY_RUNS and all(
                r.error <= goal for r in found[-STEADY_RUNS:]
            )
            if steady or found[-1].seconds > seconds * (4 if goal else 1):
                break
        return [r._replace(error=max(f.error for f in found[i:])) for i, r in enumerate(found)]

    def ours(max_terms: int) -> float:
        return float(pbcexp.expect(circuit, observable, max_terms=max_terms).value)

    theirs = [
        run
        for cutoff in WEIGHT_CUTOFFS[name]
        for run in runs(
            (f"{least:.2g}, {cutoff}", partial(_monoprop, circuit, observable, least, cutoff))
            for least in THRESHOLDS
        )
    ]
    best = min(theirs, key=lambda run: (run.error, run.seconds))
    ours(MAX_TERMS[5])  # to load the kernels
    own = runs(((f"{most:,}", partial(ours, most)) for most in MAX_TERMS), best.error)
    enough = next((run for run in own if run.error <= best.error), None)
    if enough is None:
        raise SystemExit(f"pbcexp did not reach {best.error:.1e} in case {name} at {angle:.2f}.")
    ratio = best.seconds / enough.seconds
    print(
        f"| {name} | {angle:.2f} | {best.error:.1e} | {best.setting} | {best.seconds:.2f} "
        f"| {enough.setting} | {enough.seconds:.2f} | {ratio:.3g} |",
        flush=True,
    )
    return ratio


def _monoprop(circuit: Any, observable: Any, threshold: float, cutoff: int) -> float:
    """From the same Qiskit objects as ours."""
    from monoprop import PauliPropagator
    from monoprop.qiskit_conversion import from_qiskit_circuit, from_qiskit_operator

    gates, operator = from_qiskit_circuit(circuit, []), from_qiskit_operator(observable)
    propagator = PauliPropagator.from_circuit(gates, operator, cutoff=cutoff, lower_atol=threshold)
    return float(propagator.expectation_value())


if __name__ == "__main__":
    main()
