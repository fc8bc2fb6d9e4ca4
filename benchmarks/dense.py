"""Print the tables of docs/figures/dense.md: dense circuits, objectives and projectors."""

import argparse
import importlib.metadata
import importlib.util
import math
import os
import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from timeit import Timer
from typing import Any

from .measure import measure

PARTS = "volume", "files", "objectives", "projectors"
SHOTS = 1000
AER_FUSIONS = 2, 3, 5
"""The most qubits of a fused gate. The last is Aer's default."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.dense", description=__doc__)
    parser.add_argument("circuits", type=Path, nargs="?", help="a directory with dense/")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--qubits", type=int, nargs="+", default=[16, 18, 20, 22])
    options = parser.parse_args()
    parts = [options.only] if options.only else PARTS
    if "files" in parts and not (options.circuits and (options.circuits / "dense").is_dir()):
        parser.error("Give a directory with dense/, or choose another part with --only.")
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"):
        os.environ[name] = str(options.threads)
    peers = ["qiskit", "qiskit-aer", *["clifft"] * _has_clifft()]
    print(", ".join(f"{name} {importlib.metadata.version(name)}" for name in peers))
    if "volume" in parts:
        volumes(options.qubits, options.threads)
    if "files" in parts:
        files(options.circuits / "dense", options.threads)
    if "objectives" in parts:
        objectives()
    if "projectors" in parts:
        projectors()


def volumes(sizes: list[int], threads: int) -> None:
    print("\n| qubits | pbcexp, ms | MiB | Aer, ms | MiB | Aer's fusion | pbcexp / Aer |")
    print("|--:" * 7 + "|")
    for n in sizes:
        print(f"| {n} | {_beside_aer(n, threads)[0]} |", flush=True)


def files(directory: Path, threads: int) -> None:
    print("\n| file | pbcexp, ms | MiB | Aer, ms | MiB | Aer's fusion | pbcexp / Aer |", end="")
    print(" Clifft, ms | pbcexp / Clifft |\n|---" + "|--:" * 8 + "|")
    for path in sorted(directory.glob("*.stim")):
        cells, seconds = _beside_aer(path, threads)
        theirs = "| |"
        if _has_clifft():  # each shot takes it a state of its own, so a wide circuit gets a few
            shots = SHOTS if circuit_of(path).num_qubits < 15 else 2 * threads
            run = partial(with_clifft, path, threads)
            scaled = measure(partial(run, shots), partial(run, 1)).seconds * SHOTS / shots
            note = f", scaled from {shots} shots" * (shots < SHOTS)
            theirs = f"{1e3 * scaled:,.0f}{note} | {seconds / scaled:.2g} |"
        print(f"| {path.stem} | {cells} | {theirs}", flush=True)


def _beside_aer(source: int | Path, threads: int) -> tuple[str, float]:
    warm_up = source if isinstance(source, Path) else 15
    ours = measure(partial(with_pbcexp, source), partial(_warm, with_pbcexp, warm_up, source))
    theirs = {}
    for fusion in AER_FUSIONS:
        run = partial(with_aer, threads=threads, fusion=fusion)
        theirs[fusion] = measure(partial(run, source), partial(_warm, run, 8, source))
    best = min(theirs, key=lambda fusion: theirs[fusion].seconds)
    cells = [f"{1e3 * run.seconds:,.0f} | {run.peak_mib:.0f}" for run in (ours, theirs[best])]
    ratio = ours.seconds / theirs[best].seconds
    return f"{cells[0]} | {cells[1]} | {best} | {ratio:.2f}", ours.seconds


def _warm(run: Callable[[Any], Any], small: int | Path, source: int | Path) -> None:
    run(small)
    circuit_of(source)


@cache
def circuit_of(source: int | Path) -> Any:
    """Quantum volume on so many qubits, or a file of U3, CX and M with angles in half turns."""
    from qiskit import QuantumCircuit
    from qiskit.circuit.library import quantum_volume

    if isinstance(source, int):
        return quantum_volume(source, seed=source).measure_all(inplace=False)
    text = source.read_text()
    circuit = QuantumCircuit(len(re.findall("^M ", text, re.MULTILINE)))
    for angles, qubits in re.findall(r"^(?:U3\((.*)\)|CX) (.*)", text, re.MULTILINE):
        turns = [math.pi * float(angle) for angle in angles.split(",") if angle]
        (circuit.u if turns else circuit.cx)(*turns, *map(int, qubits.split()))
    return circuit.measure_all(inplace=False)


def with_pbcexp(source: int | Path) -> None:
    import pbcexp

    pbcexp.compile(source if isinstance(source, Path) else circuit_of(source)).sample(SHOTS)


def with_aer(source: int | Path, threads: int, fusion: int) -> None:
    from qiskit_aer import AerSimulator

    options = {"max_parallel_threads": threads, "fusion_max_qubit": fusion}
    simulator = AerSimulator(method="statevector", **options)
    simulator.run(circuit_of(source), shots=SHOTS).result().get_counts()


def with_clifft(path: Path, threads: int, shots: int) -> None:
    import clifft

    clifft.sample(clifft.compile(path.read_text()), shots, 1, threads)


def _has_clifft() -> bool:
    return importlib.util.find_spec("clifft") is not None


def objectives() -> None:
    import numpy as np
    from qiskit.circuit.library import efficient_su2
    from qiskit.primitives import StatevectorEstimator
    from qiskit.quantum_info import SparsePauliOp, random_pauli_list

    import pbcexp

    def chain(n: int) -> Any:
        bonds = [("ZZ", [q, q + 1], -1) for q in range(n - 1)]
        return SparsePauliOp.from_sparse_list(bonds + [("X", [q], -1) for q in range(n)], n)

    print("\n| ansatz | terms | compiling, ms | value, ms | gradient / value |", end="")
    print(" Qiskit's value, ms | Qiskit / pbcexp |\n|---|---" + "|--:" * 5 + "|")
    scattered = SparsePauliOp(random_pauli_list(12, 22, seed=1, phase=False))
    cases = [(12, 3, "reverse_linear", chain(12)[:22]), (12, 3, "reverse_linear", scattered)]
    cases += [(18, 4, "circular", chain(18)), (100, 2, "pairwise", chain(100))]
    for n, reps, entanglement, terms in [*cases, (100, 3, "reverse_linear", chain(100))]:
        ansatz = efficient_su2(n, reps=reps, entanglement=entanglement)
        values = np.random.default_rng(1).uniform(-3, 3, ansatz.num_parameters)
        energy = pbcexp.objective(ansatz, terms)
        compiling = _seconds(partial(pbcexp.objective, ansatz, terms))
        value, gradient = (_seconds(partial(call, values)) for call in (energy, energy.gradient))
        theirs = "| |"
        if n <= 20:
            run = partial(StatevectorEstimator().run, [(ansatz, terms, values)])
            if abs(run().result()[0].data.evs - energy(values)) > 1e-9:
                raise SystemExit(f"The values on {n} qubits differ.")
            seconds = _seconds(lambda run=run: run().result())  # type: ignore[misc]
            theirs = f"{1e3 * seconds:,.1f} | {seconds / value:.0f} |"
        kind = f"{len(terms)} {'random' if terms is scattered else 'of a chain'}"
        print(
            f"| {n} qubits, `reps={reps}`, {entanglement} | {kind} | {1e3 * compiling:,.0f} "
            f"| {1e3 * value:.2f} | {gradient / value:.1f} | {theirs}",
            flush=True,
        )


def projectors() -> None:
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import SparseObservable

    import pbcexp

    from .blocks import ising_chain

    ghz, chain = QuantumCircuit(80), ising_chain(60, 3)
    ghz.h(0)
    ghz.cx(range(79), range(1, 80))
    print("\n| circuit | projector | value | ms |\n|---|---|--:|--:|")
    for name, circuit, what, label in (
        ("GHZ, 80 qubits", ghz, "all ones", "1" * 80),
        ("Ising chain, 60 qubits, 3 layers", chain, "all zeros", "0" * 60),
        ("the same", chain, "zeros on every other qubit", "I0" * 30),
    ):
        run = partial(pbcexp.expect, circuit, SparseObservable.from_label(label))
        print(f"| {name} | {what} | {run().value:.4g} | {1e3 * _seconds(run):.1f} |")


def _seconds(work: Callable[[], Any]) -> float:
    """For one warm call, from the mean of as many as take 0.2 s."""
    work()
    count, total = Timer(work, "gc.enable()").autorange()
    return total / count


if __name__ == "__main__":
    main()
