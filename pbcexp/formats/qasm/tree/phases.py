"""The global phases of U, u2 and u3, on which OpenQASM 3's specification and Qiskit disagree.

A gate's *gap* is the angle by which the specification's matrix is ahead of Qiskit's. A control
turns it into a relative phase, and a root may take another branch for it.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from qiskit import circuit as qc
from qiskit.quantum_info import Operator

from pbcexp.circuits.qiskit.definitions import MOST_MATRIX_QUBITS

GAPS: dict[str, Callable[..., float]] = {
    "U": lambda theta, phi, lam: theta / 2,
    "u2": lambda phi, lam: -phi / 2 - lam / 2,
    "u3": lambda theta, phi, lam: -phi / 2 - lam / 2,
}
NOTICE = (
    "A control or a root acts on U, u2 or u3, whose global phase then changes the result. They are "
    "read with Qiskit's phase, which is not that of the OpenQASM 3 specification. Set "
    "u_phase=openqasm for the specification's, or u_phase=qiskit to drop this notice."
)

_SAME = 1e-9


def gap_after(gate: Any, gap: float, modifiers: Sequence[Any]) -> float | None:
    """The gap of the modified gate, or None if the two readings differ by more than a phase."""
    powers = [each for each in modifiers if not isinstance(each, qc.ControlModifier)]
    for i, modifier in enumerate(powers):
        power = getattr(modifier, "power", -1)
        gap = math.remainder(gap, math.tau)
        if not power % 1 or abs(gap) < _SAME:
            gap *= power
        elif gate.num_qubits > MOST_MATRIX_QUBITS:
            return None
        else:
            ours = Operator(qc.AnnotatedOperation(gate, powers[:i]))
            ratio = ((np.exp(1j * gap) * ours).power(power) @ ours.power(-power)).data
            if not np.allclose(ratio, ratio[0, 0] * np.eye(len(ratio)), atol=_SAME):
                return None
            gap = float(np.angle(ratio[0, 0]))
    gap = math.remainder(gap, math.tau)
    return None if len(powers) < len(modifiers) and abs(gap) > _SAME else gap


def global_phase_after(angle: float, modifiers: Sequence[Any]) -> float:
    """The angle of a global phase, after inverses and powers. A root is the principal one."""
    for modifier in modifiers:
        angle = math.pi - (math.pi - angle + _SAME) % math.tau + _SAME
        angle *= getattr(modifier, "power", -1)
    return angle
