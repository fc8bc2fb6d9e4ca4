"""Qiskit's standard gates in the gate list's codes. Other gates go by their definitions."""

import math
from collections.abc import Callable, Sequence

from pbcexp.base.errors import PbcError
from pbcexp.circuits.angles import ANGLE_TOLERANCE, AngleRule, multiple_of_quarter_pi
from pbcexp.circuits.circuit import GateList
from pbcexp.circuits.final_measurements import IDLE
from pbcexp.circuits.gate_kernels import CCZ, CX, CZ, RZ, SDG, TDG, H, S, T, X, Z

SAME_GATE = {"h": H, "s": S, "sdg": SDG, "x": X, "z": Z, "t": T, "tdg": TDG}
SAME_GATE |= {"cx": CX, "cz": CZ, "ccz": CCZ}

# name -> (code, positions among the gate's qubits), in time order and up to a global phase
SEQUENCES: dict[str, tuple[tuple[int, ...], ...]] = {
    "id": (),
    "global_phase": (),
    "y": ((Z, 0), (X, 0)),
    "sx": ((H, 0), (S, 0), (H, 0)),
    "sxdg": ((H, 0), (SDG, 0), (H, 0)),
    "cy": ((SDG, 1), (CX, 0, 1), (S, 1)),
    "swap": ((CX, 0, 1), (CX, 1, 0), (CX, 0, 1)),
    "ccx": ((H, 2), (CCZ, 0, 1, 2), (H, 2)),
}

EIGHTHS_OF_A_TURN = ((), (T,), (S,), (S, T), (Z,), (Z, T), (SDG,), (TDG,))

# name -> the gate's angles as those of U
EULER_ANGLES: dict[str, Callable[..., tuple[float, float, float]]] = {
    "rz": lambda angle: (0, 0, angle),
    "p": lambda angle: (0, 0, angle),
    "u1": lambda angle: (0, 0, angle),
    "rx": lambda angle: (angle, -math.pi / 2, math.pi / 2),
    "ry": lambda angle: (angle, 0, 0),
    "r": lambda theta, phi: (theta, phi - math.pi / 2, math.pi / 2 - phi),
    "u2": lambda phi, lam: (math.pi / 2, phi, lam),
    "u3": lambda theta, phi, lam: (theta, phi, lam),
    "u": lambda theta, phi, lam: (theta, phi, lam),
}


def gate_text(name: str, angles: Sequence[float]) -> str:
    """A gate as messages show it."""
    return f"{name}({', '.join([f'{angle:.10g}' for angle in angles])})" if angles else name


def add_gate(
    gates: GateList,
    name: str,
    angles: Sequence[float],
    qubits: Sequence[int],
    rule: AngleRule,
    origin: str,
) -> None:
    """Add a gate from any of the three tables."""
    if name in SAME_GATE:
        gates.add(SAME_GATE[name], *qubits)
    elif name == "id":
        add_idle(gates, qubits, rule)
    elif name in SEQUENCES:
        for code, *positions in SEQUENCES[name]:
            gates.add(code, *[qubits[position] for position in positions])
    else:
        add_rotation(gates, name, angles, qubits[0], origin=origin, rule=rule)


def add_idle(gates: GateList, qubits: Sequence[int], rule: AngleRule | None) -> None:
    """Note a gate that may lower to nothing: a measurement before it is not final."""
    if rule and rule.notes_idle_gates:
        for qubit in qubits:
            gates.add(IDLE, qubit)


def add_rotation(
    gates: GateList,
    name: str,
    angles: Sequence[float],
    qubit: int,
    *,
    origin: str,
    rule: AngleRule | None = None,
) -> None:
    """U = Rz(phi) Ry(theta) Rz(lam). At theta = 0 and pi only a sum of the others counts."""
    noise = rule.noise if rule else ANGLE_TOLERANCE

    def rz(angle: float) -> None:
        multiple = multiple_of_quarter_pi(angle, noise)
        if multiple is None:
            gates.add(RZ, qubit, len(gates.angles))
            gates.angles.append((angle, origin))
        else:
            gates.add_each(EIGHTHS_OF_A_TURN[multiple], qubit)

    theta, phi, lam = EULER_ANGLES[name](*angles)
    multiple = multiple_of_quarter_pi(theta, noise)
    if multiple in (0, 4):
        total = lam - phi + math.pi if multiple else phi + lam
        if not math.isfinite(total):
            raise PbcError(f"Gate {origin} has an angle that is not finite. Correct it.")
        if rule and phi and lam:
            rule.note_sum(total, phi, lam)
        before = len(gates)
        rz(total)
        if multiple:
            gates.add(X, qubit)
        elif len(gates) == before:
            add_idle(gates, [qubit], rule)
    else:
        rz(lam - math.pi / 2)
        gates.add(H, qubit)
        rz(theta)
        gates.add(H, qubit)
        rz(phi + math.pi / 2)
