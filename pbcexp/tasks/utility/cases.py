"""The circuits and observables of Kim et al., Nature 618, 500 (2023), and published values.

The cases are named as in the data of Begušić, Gray and Chan (arXiv:2308.05077).
"""

import csv
import math
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from pbcexp.base.errors import PbcError

N_QUBITS = 127
EXACT_FILE, APPROXIMATE_FILE = "exact.csv", "mix.csv"


class Case(NamedTuple):
    title: str
    steps: int
    observable: str
    has_last_kick: bool = False

    def circuit(self, angle: float) -> Any:
        """A step is rx(angle) on every qubit, and then rzz(-pi/2) on every edge."""
        from qiskit import QuantumCircuit

        circuit, ends = QuantumCircuit(N_QUBITS), list(zip(*heavy_hex_edges(), strict=True))
        for _ in range(self.steps):
            circuit.rx(angle, circuit.qubits)
            circuit.rzz(-math.pi / 2, *map(list, ends))
        if self.has_last_kick:
            circuit.rx(angle, circuit.qubits)
        return circuit


_EIGHT_X, _EIGHT_MORE = (37, 41, 52, 56, 57, 58, 62, 79), (38, 40, 42, 63, 72, 80, 90, 91)


def _of_weight_17(on_qubit_75: str, on_eight_more: str) -> str:
    factors = [f"X{q}" for q in _EIGHT_X] + [f"{on_eight_more}{q}" for q in _EIGHT_MORE]
    return " ".join([*factors, f"{on_qubit_75}75"])


CASES = {
    "4a": Case("magnetisation", 5, " + ".join(f"{1 / N_QUBITS} Z{q}" for q in range(N_QUBITS))),
    "4b": Case("weight 10", 5, "X13 X29 X31 Y9 Y30 Z8 Z12 Z17 Z28 Z32"),
    "4c": Case("weight 17", 5, _of_weight_17("Y", "Z")),
    "4d": Case("weight 17 after one more kick", 5, _of_weight_17("Z", "Y"), has_last_kick=True),
    "5a": Case("Z62", 9, "Z62"),
    "5b": Case("Z62", 20, "Z62"),
}


def heavy_hex_edges() -> list[tuple[int, int]]:
    """Seven rows of qubits, and between two rows a bridge qubit in every fourth column."""
    edges: list[tuple[int, int]] = []
    bridges: dict[int, int] = {}
    qubits = iter(range(N_QUBITS))
    for row in range(7):
        at = {column: next(qubits) for column in range(row == 6, 15 - (row == 0))}
        edges += pairwise(at.values())
        edges += [(bridge, at[column]) for column, bridge in bridges.items()]
        bridges = dict(zip(range(2 * (row % 2), 15, 4), qubits, strict=False))
        edges += [(at[column], bridge) for column, bridge in bridges.items()]
    return edges


class Published(NamedTuple):
    file: str
    values: dict[float, float]
    """By the kick's angle."""

    def at(self, angle: float) -> float | None:
        return next((v for known, v in self.values.items() if abs(known - angle) < 1e-9), None)


def published(directory: Path, case: str) -> Published:
    """The case's column of the exact values, or else of the authors' best approximation."""
    for name in (EXACT_FILE, APPROXIMATE_FILE):
        path = directory / name
        try:
            rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
            values = {float(row["theta_h"]): float(row[case]) for row in rows if case in row}
        except OSError as error:
            raise PbcError(f"Cannot read {path}: {error.strerror}. Check task.directory.") from None
        except (KeyError, TypeError, ValueError, csv.Error):
            values = {math.nan: math.nan}
        if not all(map(math.isfinite, [*values, *values.values()])):
            raise PbcError(f"{path} needs the columns theta_h and {case}, with numbers. Mend it.")
        if values:
            return Published(name, values)
    raise PbcError(f"No file in {directory} has a column {case}. Check task.directory.")
