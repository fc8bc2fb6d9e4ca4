"""The gates that a program may use without defining them, as Qiskit gates.

The meanings are those of `stdgates.inc` and `qelib1.inc`, of the matrices in Amazon Braket's SDK,
and of Quantinuum's `hqslib1.inc`. Phases are exact, since a control makes them visible.
"""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import pi
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, library

from pbcexp.formats.qasm import names


@dataclass(frozen=True)
class Known:
    n_angles: int
    n_qubits: int
    build: Callable[..., Any]
    standard: str = ""
    """Its name in Qiskit, if it is one of the standard gates there."""


def known_gates(*, quantinuum: bool) -> dict[str, Known]:
    if not quantinuum:
        return _known_gates()
    # That header defines c3sqrtx as the other square root of X.
    root = Known(0, 4, lambda: library.SXdgGate().control(3, annotated=True))
    return _known_gates() | {"c3sqrtx": root}


@cache
def of_any_width(name: str, n_qubits: int) -> Known | None:
    """The gates that take as many qubits as they are given."""
    if re.fullmatch(rf"(order|group){n_qubits}", name):  # hints to Quantinuum's scheduler
        return Known(0, n_qubits, lambda: defined_gate(name, [], QuantumCircuit(n_qubits)))
    base = {"mcx": "x", "mcz": "z", "mcp": "p", "mcphase": "p", "mcu1": "p"}.get(name)
    if base is None or n_qubits < 2:
        return None
    known = _known_gates()[base]
    control = ControlModifier(n_qubits - 1)
    return Known(known.n_angles, n_qubits, lambda *x: AnnotatedOperation(known.build(*x), control))


@cache
def _known_gates() -> dict[str, Known]:
    gates = {
        name: Known(len(gate.params), gate.num_qubits, gate.base_class, name)
        for name, gate in library.get_standard_gate_name_mapping().items()
        if isinstance(gate, Gate) and gate.num_qubits
    }
    others = names.OPENQASM | names.BRAKET | names.QUANTINUUM
    gates |= {other: gates[name] for other, name in others.items()}
    gates |= {"c3x": Known(0, 4, library.C3XGate), "c4x": Known(0, 5, library.C4XGate)}
    gates["u0"] = gates["sleep"] = Known(1, 1, lambda _: library.IGate())
    gates["ZZ"] = Known(0, 2, lambda: library.RZZGate(pi / 2))
    gates["gpi2"] = Known(1, 1, lambda phi: library.RGate(pi / 2, phi))
    for name, n_qubits, write in (
        ("gpi", 1, _gpi),
        ("ms", 2, _ms),
        ("xy", 2, _xy),
        ("pswap", 2, _pswap),
        ("cphaseshift00", 2, _phase_on([0, 1])),
        ("cphaseshift01", 2, _phase_on([0])),
        ("cphaseshift10", 2, _phase_on([1])),
        ("Rxxyyzz", 2, _rxxyyzz),
    ):
        gates[name] = _composite(name, n_qubits, write)
    return gates


def defined_gate(name: str, angles: list[float], body: QuantumCircuit) -> Gate:
    gate = Gate(name, body.num_qubits, angles)
    gate.definition = body
    return gate


def _composite(name: str, n_qubits: int, write: Callable[..., None]) -> Known:
    def build(*angles: float) -> Gate:
        body = QuantumCircuit(n_qubits)
        write(body, *angles)
        return defined_gate(name, list(angles), body)

    return Known(len(inspect.signature(write).parameters) - 1, n_qubits, build)


def _gpi(body: QuantumCircuit, phi: float) -> None:
    """cos(phi) X + sin(phi) Y."""
    body.x(0)
    body.rz(2 * phi, 0)


def _ms(body: QuantumCircuit, first: float, second: float, theta: float) -> None:
    """An XX rotation, with each qubit's axis turned about Z."""
    body.rz(-first, 0)
    body.rz(-second, 1)
    body.rxx(theta, 0, 1)
    body.rz(first, 0)
    body.rz(second, 1)


def _xy(body: QuantumCircuit, theta: float) -> None:
    """exp(i theta (XX + YY) / 4)."""
    body.rxx(-theta / 2, 0, 1)
    body.ryy(-theta / 2, 0, 1)


def _pswap(body: QuantumCircuit, theta: float) -> None:
    """A swap, with a phase where the two qubits differ."""
    body.cx(0, 1)
    body.p(theta, 1)
    body.cx(1, 0)
    body.cx(0, 1)


def _phase_on(zeros: list[int]) -> Callable[..., None]:
    def write(body: QuantumCircuit, theta: float) -> None:
        body.x(zeros)
        body.cp(theta, 0, 1)
        body.x(zeros)

    return write


def _rxxyyzz(body: QuantumCircuit, xx: float, yy: float, zz: float) -> None:
    body.rxx(xx, 0, 1)
    body.ryy(yy, 0, 1)
    body.rzz(zz, 0, 1)
