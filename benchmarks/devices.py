"""Expected faults on a device, beside the input after Qiskit's transpiler at its highest level.

python -m benchmarks.devices FakeKingston ../shared/circuits/wide/*.qasm
"""

import argparse
import logging
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from qiskit import QuantumCircuit, transpile

import pbcexp
from pbcexp.base.errors import PbcError
from pbcexp.devices.faults import expected_faults
from pbcexp.devices.named import target_of


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.devices", description=__doc__)
    parser.add_argument("device", help="the name of a fake backend")
    parser.add_argument("files", type=Path, nargs="+", help="circuits in OpenQASM 2")
    options = parser.parse_args()
    try:
        target = target_of(options.device)
    except PbcError as error:
        parser.error(str(error))
    logging.disable(logging.WARNING)  # the table shows where the output would be noise
    pbcexp.compile(options.files[0], "full", device=target)  # to load the kernels
    print("| file | input's qubits | faults | form | qubits | faults | times fewer |", end="")
    print(" compiling, s | without a device, s |\n|---|--:|--:|---" + "|--:" * 5 + "|")
    gains = [_row(path, target) for path in options.files]
    print(f"| geometric mean | | | | | | {geometric_mean(gains):.1f} | | |")


def _row(path: Path, target: Any) -> float:
    """Print one file's figures, and return how many times fewer faults its program has."""
    circuit = QuantumCircuit.from_qasm_file(str(path))
    tries = (
        transpile(circuit, target=target, optimization_level=3, seed_transpiler=seed)
        for seed in (0, 1)
    )
    before = min(expected_faults(tried, target).total for tried in tries)
    program, seconds = _compiled(path, device=target)
    after = expected_faults(program.to_qiskit(xor=True), target).total
    form = program._compiled.program.candidates[0].form
    print(
        f"| {path.stem} | {circuit.num_qubits} | {before:.3g} | {form} | {program.width} "
        f"| {after:.3g} | {before / after:,.1f} | {seconds:.0f} "
        f"| {_compiled(path, compiler='direct')[1]:.1f} |",
        flush=True,
    )
    return before / after


def _compiled(path: Path, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return pbcexp.compile(path, "full", **options), time.perf_counter() - start


if __name__ == "__main__":
    main()
