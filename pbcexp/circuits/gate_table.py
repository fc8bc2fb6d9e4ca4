"""Qiskit's standard gates in the gate list's codes. Other gates go by their definitions."""

import math
from collections.abc import Callable, Sequence

from pbcexp.circuits.circuit import GateList
from pbcexp.circuits.gate_kernels import CCZ, CX, CZ, RZ, SDG, TDG, H, S, T, X, Z

ANGLE_TOLERANCE = 1e-8
"""An angle within this many radians of a multiple of pi/4 is read as that multiple."""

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

_EIGHTHS_OF_A_TURN = ((), (T,), (S,), (S, T), (Z,), (Z, T), (SDG,), (TDG,))


def multiple_of_quarter_pi(angle: float) -> int | None:
    """The multiple of pi/4, modulo 8, that `angle` stands for, or None."""
    # sin and cos reduce a huge angle exactly, where dividing by pi would not.
    angle = math.atan2(math.sin(angle), math.cos(angle))
    multiple = round(angle * 4 / math.pi)
    return multiple % 8 if abs(angle - multiple * math.pi / 4) <= ANGLE_TOLERANCE else None


def _rz(gates: GateList, qubit: int, origin: str, angle: float) -> None:
    multiple = multiple_of_quarter_pi(angle)
    if multiple is None:
        gates.add(RZ, qubit, len(gates.angles))
        gates.angles.append((angle, origin))
    else:
        gates.add_each(_EIGHTHS_OF_A_TURN[multiple], qubit)


def _u(gates: GateList, qubit: int, origin: str, theta: float, phi: float, lam: float) -> None:
    """U = Rz(phi) Ry(theta) Rz(lam). At theta = 0 and pi only a sum of the others counts."""
    multiple = multiple_of_quarter_pi(theta)
    if multiple == 0:
        _rz(gates, qubit, origin, phi + lam)
    elif multiple == 4:
        _rz(gates, qubit, origin, lam - phi + math.pi)
        gates.add(X, qubit)
    else:
        _rz(gates, qubit, origin, lam - math.pi / 2)
        gates.add(H, qubit)
        _rz(gates, qubit, origin, theta)
        gates.add(H, qubit)
        _rz(gates, qubit, origin, phi + math.pi / 2)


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


def add_rotation(
    gates: GateList, name: str, angles: Sequence[float], qubit: int, *, origin: str
) -> None:
    _u(gates, qubit, origin, *EULER_ANGLES[name](*angles))
