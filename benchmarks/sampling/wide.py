"""Wide circuits, compiling included, beside the best of Clifft's settings."""

import statistics
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..measure import measure

SHOTS = 100_000
OURS = "narrow", "static"
WIDEST_STATIC_T, WIDEST_CLIFFT, WIDEST_IN_FULL = 40, 24, 14
"""Clifft is not run above the second width. Above the third it gets few shots, and is scaled."""
FEW_SHOTS, SIGMAS = 20, 5
_NAMES = {"sdg": "S_DAG", "tdg": "T_DAG", "rx": "R_X", "ry": "R_Y", "rz": "R_Z"}


def compare(directory: Path, threads: int) -> None:
    print(
        "| file | width | pbcexp, ms | compiler | Clifft's width | ms | setting | Clifft / pbcexp |"
    )
    print("|---|--:|--:|---|--:|--:|---|--:|")
    ratios = []
    for path in sorted(directory.glob("*.qasm")):
        with tempfile.TemporaryDirectory() as scratch:
            recast = Path(scratch, "circuit.stim")
            recast.write_text(for_clifft(path))
            ratios += _row(path, recast, threads)
    mean = statistics.geometric_mean(ratios)
    print(f"\nGeometric mean of the {len(ratios)} files that Clifft ran in full: {mean:.1f}")


def _row(path: Path, recast: Path, threads: int) -> list[float]:
    import clifft

    import pbcexp

    program = pbcexp.compile(path, "full", compiler="narrow")
    widths = (
        {s: clifft_program(recast, scheduled=s).peak_active_width for s in (False, True)}
        if program.width < 30
        else {}
    )
    if not widths:
        print(f"| {path.stem} | {program.width} | refused | | | | | |", flush=True)
        return []
    compilers = OURS if program.t <= WIDEST_STATIC_T and program.width < 6 else OURS[:1]
    runs = {name: partial(with_pbcexp, path, name) for name in compilers}
    ours = {name: measure(run, run) for name, run in runs.items()}
    best, least = min(ours, key=lambda name: ours[name].seconds), min(widths.values())
    start = f"| {path.stem} | {program.width} | {1e3 * ours[best].seconds:,.1f} | {best} | {least}"
    if least > WIDEST_CLIFFT:
        print(f"{start} | too wide to time | | |", flush=True)
        return []
    shots, theirs = SHOTS if least <= WIDEST_IN_FULL else FEW_SHOTS, {}
    for scheduled in (s for s, width in widths.items() if width <= least + 2):
        batches: set[Any] = {"auto"}
        if shots == SHOTS:  # tuning is left out of the time
            tuned = clifft.sample(
                clifft_program(recast, scheduled), shots, 1, threads, batch_size="tune"
            )
            check_marginals(path, with_pbcexp(path, "narrow"), tuned.measurements)
            batches.add(tuned.batch_tuning.batch_size)
        for batch in batches:
            run = partial(with_clifft, recast, scheduled, batch, threads)
            name = f"{'scheduled' if scheduled else 'default'}, batch {batch}"
            theirs[name] = measure(partial(run, shots), partial(run, 1)).seconds * SHOTS / shots
    setting = min(theirs, key=theirs.__getitem__)
    ratio, note = theirs[setting] / ours[best].seconds, f", from {shots} shots" * (shots < SHOTS)
    print(f"{start} | {1e3 * theirs[setting]:,.1f} | {setting}{note} | {ratio:,.1f} |", flush=True)
    return [ratio] * (shots == SHOTS)


def with_pbcexp(path: Path, compiler: str) -> Any:
    import pbcexp

    return pbcexp.compile(path, "full", compiler=compiler).sample_bits(SHOTS, seed=1)


def with_clifft(path: Path, scheduled: bool, batch: Any, threads: int, shots: int) -> Any:
    import clifft

    program = clifft_program(path, scheduled)
    return clifft.sample(program, shots, 1, threads, batch_size=batch).measurements


def clifft_program(path: Path, scheduled: bool) -> Any:
    import clifft

    passes = clifft.default_hir_pass_manager()
    if scheduled:
        passes.add(clifft.ActiveWidthSchedulePass())
    return clifft.compile(path.read_text(), hir_passes=passes)


def for_clifft(path: Path) -> str:
    """A file that measures all its qubits at the end, in Clifft's own syntax."""
    from qiskit import qasm2

    circuit = qasm2.load(path)
    lines = []
    for gate in circuit.remove_final_measurements(inplace=False).data:
        angle = "".join(f"({float(value) / np.pi!r})" for value in gate.params)
        qubits = " ".join(str(circuit.find_bit(qubit).index) for qubit in gate.qubits)
        lines.append(f"{_NAMES.get(gate.name, gate.name.upper())}{angle} {qubits}")
    return "\n".join([*lines, f"M {' '.join(map(str, range(circuit.num_qubits)))}"])


def check_marginals(path: Path, ours: Any, theirs: Any) -> None:
    """Each bit, and each pair of bits, is 1 as often in both sets of shots."""
    left, right = (rows.T.astype(np.float32) @ rows.astype(np.float32) for rows in (ours, theirs))
    pooled = (left + right) / (2 * SHOTS)
    if (np.abs(left - right) > SIGMAS * np.sqrt(2 * SHOTS * pooled * (1 - pooled))).any():
        raise SystemExit(f"{path.name}: a marginal differs by over {SIGMAS} sigma.")
