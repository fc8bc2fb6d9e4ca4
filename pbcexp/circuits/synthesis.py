"""Approximate arbitrary angles in Clifford+T, with Qiskit's Ross-Selinger synthesis."""

import logging
import math
from dataclasses import replace

import numpy as np

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.base.jit import Array
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.gate_kernels import RZ

log = logging.getLogger(__name__)

LEAST_ERROR = 1e-12
"""Below this error for one rotation, doubles can no longer confirm the bound."""


def synthesise(circuit: Circuit, epsilon: float | None) -> Circuit:
    """Replace each RZ, sharing the total error `epsilon` equally among them."""
    if not circuit.angles or epsilon is None:
        return circuit
    share = epsilon / len(circuit.angles)
    require(
        share >= LEAST_ERROR,
        f"synthesis.epsilon={epsilon:g} leaves {share:.1e} for each rotation, and the least is "
        f"{LEAST_ERROR:g}. Raise it to {LEAST_ERROR * len(circuit.angles):.2g} or more.",
    )
    circuit = circuit.in_gates()
    known: dict[float, tuple[Circuit, float]] = {}
    exact = circuit.t - circuit.count(RZ)
    bodies, bound, t = [], 0.0, exact
    for _, qubit, number, _, guard in circuit.ops[circuit.ops[:, 0] == RZ].tolist():
        angle = circuit.angles[number][0]
        if angle not in known:
            known[angle] = _approximate(angle, share)
        word, error = known[angle]
        body = word.ops[:-1].copy()  # without the measurement
        body[:, 1], body[:, 4] = qubit, guard
        bodies.append(body)
        bound += error
        t += word.t
        limits.T_GATES.check(t)
    log.warning(
        f"{len(bodies)} rotations are approximated with {t - exact} T gates; the output "
        f"distribution is within {bound:.3g} of the input's, in total variation."
    )
    return replace(circuit.substituted(RZ, bodies), angles=(), error_bound=bound)


def _approximate(angle: float, share: float) -> tuple[Circuit, float]:
    """A word for Rz(angle), and its measured distance from it in operator norm, up to phase."""
    from qiskit.quantum_info import Operator
    from qiskit.synthesis import gridsynth_rz

    from pbcexp.circuits.qiskit.from_qiskit import from_qiskit

    angle = math.atan2(math.sin(angle), math.cos(angle))
    for asked in (share, share / 4):
        word = gridsynth_rz(angle, asked)
        error = _distance(Operator(word).data, np.diag([1, np.exp(1j * angle)]))
        if error <= share:
            return from_qiskit(word.measure_all(inplace=False)), error
    raise PbcError(f"Synthesis of the angle {angle} missed {share:g}. Raise synthesis.epsilon.")


def _distance(actual: Array, target: Array) -> float:
    overlap = np.trace(target.conj().T @ actual)
    phase = overlap / abs(overlap) if abs(overlap) else 1
    return float(np.linalg.norm(actual - phase * target, 2))
