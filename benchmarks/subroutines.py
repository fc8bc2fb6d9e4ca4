"""Subroutines beside Qiskit's Litinski transformation and NWQEC: T count, weight and time.

Run `python -m benchmarks.subroutines DIRECTORY`, where that has feynman/ and workloads/.
"""

import argparse
import logging
import re
import statistics
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nwqec
from qiskit import qasm2
from qiskit.transpiler.passes import LitinskiTransformation

import pbcexp

CAPPED = "tof_10", "adder_8", "gf2^32_mult", "hsc_n42_t42", "rqc_c40_t16", "rqc_c1175_t52"


def by_qiskit(path: Path) -> tuple[int, int]:
    circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    circuit = circuit.decompose(["ccx"])
    if "measure" not in circuit.count_ops():
        circuit.measure_all()
    circuit.data = [inner for inner in circuit.data if inner.name != "barrier"]
    result = LitinskiTransformation(fix_clifford=False, use_ppr=True)(circuit)
    return result.count_ops()["pauli_product_rotation"], sum(len(i.qubits) for i in result.data)


def by_nwqec(path: Path) -> tuple[int, int]:
    text = nwqec.fuse_t(nwqec.to_pbc(nwqec.load_qasm(str(path)))).to_qasm()
    labels = re.findall(r"_pauli [+-](\w+)", text)
    return text.count("t_pauli"), sum(len(label) - label.count("I") for label in labels)


def compare_weights(paths: list[Path]) -> None:
    """Every qubit is measured at the end, since NWQEC has no other form."""
    print(
        "| file | T: Qiskit | NWQEC | ours | weight: Qiskit | NWQEC | ours | ratio | `basis_cx` |"
    )
    print("|---" + "|--:" * 8 + "|")
    for path in paths:
        ours = pbcexp.subroutine(path, keep_state=False).resources()
        t_counts, weights = zip(by_qiskit(path), by_nwqec(path), strict=True)
        ratio = f"{ours['total_weight'] / min(weights):.2f}"
        _row(
            path.stem, *t_counts, ours["t"], *weights, ours["total_weight"], ratio, ours["basis_cx"]
        )


def price_caps(paths: list[Path]) -> None:
    print("\n| file | rotations and measurements | largest weight | folds at w = 2 | 3 | 4 | 8 |")
    print("|---" + "|--:" * 6 + "|")
    for path in paths:
        plain = pbcexp.subroutine(path, keep_state=False, change_basis=False).resources()
        capped = (pbcexp.subroutine(path, keep_state=False, max_weight=w) for w in (2, 3, 4, 8))
        folds = (subroutine.resources()["folds"] for subroutine in capped)
        _row(path.stem, plain["t"] + plain["measurements"], plain["largest_weight"], *folds)


def compare_times(paths: list[Path]) -> None:
    print(
        "\n| file | `optimize=none`, from the file to | pbcexp, ms | NWQEC, ms | pbcexp / NWQEC |"
    )
    print("|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as directory:
        for path in paths:
            _time(path, f"{directory}/out.nwqec")


def _time(path: Path, out: str) -> None:
    def ours() -> Any:
        return pbcexp.subroutine(path, "none", keep_state=False)

    def theirs() -> Any:
        return nwqec.to_pbc(nwqec.load_qasm(str(path)))

    races = {"the rotations": (ours, theirs)}
    races["NWQEC's text"] = lambda: ours().save(out), lambda: theirs().save_qasm(out)
    for goal, (first, second) in races.items():
        a, b = _milliseconds(first), _milliseconds(second)
        _row(path.stem, goal, f"{a:.1f}", f"{b:.1f}", f"{a / b:.2f}")


def _milliseconds(work: Callable[[], object]) -> float:
    """The median, after a run to warm up."""
    return 1e3 * statistics.median(timeit.repeat(work, "gc.enable()", number=1, repeat=16)[1:])


def _row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.subroutines", description=__doc__)
    parser.add_argument("circuits", type=Path)
    parser.add_argument("--only", choices=("weights", "caps", "times"))
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    folders = (options.circuits / name for name in ("feynman", "workloads"))
    paths = {path.stem: path for folder in folders for path in sorted(folder.glob("*.qasm"))}
    if not set(CAPPED) <= set(paths):
        parser.error(f"{options.circuits} lacks the circuits of feynman/ and workloads/.")
    if options.only in (None, "weights"):
        compare_weights(list(paths.values()))
    if options.only in (None, "caps"):
        price_caps([paths[name] for name in CAPPED])
    if options.only in (None, "times"):
        compare_times([paths[name] for name in ("gf2^32_mult", "gf2^16_mult", "rqc_c1175_t52")])


if __name__ == "__main__":
    main()
