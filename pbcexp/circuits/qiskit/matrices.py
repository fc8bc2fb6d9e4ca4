"""Gates that are given by a matrix, and roots of gates, as exact circuits."""

import cmath
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit.library import GlobalPhaseGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, random_unitary
from qiskit.synthesis import OneQubitEulerDecomposer, TwoQubitWeylDecomposition

from pbcexp.base.jit import Array
from pbcexp.circuits.angles import ANGLE_TOLERANCE, AngleRule
from pbcexp.circuits.circuit import GateList
from pbcexp.circuits.gate_kernels import CX
from pbcexp.circuits.gate_table import add_rotation
from pbcexp.circuits.qiskit.modifiers import is_qiskits_own, standard_name

MOST_MATRIX_QUBITS = 6
"""The widest gate that is taken by way of its matrix. It becomes about 8,000 rotations."""

_BRANCH_CUT = math.pi * 1e-12
"""As in Qiskit's `Operator.power`, a phase this close to -pi counts as pi."""
_GENERIC = 1e-5
"""A coordinate this far from each multiple of pi/8 is neither zero nor that of Clifford+T gates."""
_EXACT = 1e-12
_UNITARY = 2e-5
"""The most that Qiskit's own check of a unitary lets through, doubled."""
_EULER = OneQubitEulerDecomposer("U")


def circuit_of_matrix(matrix: Array, definition: Any = None) -> Any:
    """A circuit for the unitary, with its global phase: `definition`, if that is exact."""
    matrix = _nearest_unitary(matrix)
    if definition is not None and (body := _with_phase(definition, matrix)) is not None:
        return body
    if (body := _with_phase(_synthesised(matrix), matrix)) is not None:
        return body
    # Qiskit rounds a matrix that is near a special one. Two generic factors are near none.
    generic = random_unitary(len(matrix), seed=0).data
    product = _synthesised(generic).compose(_synthesised(matrix @ generic.conj().T))
    if (body := _with_phase(product, matrix)) is None:
        raise QiskitError(f"Qiskit writes its matrix less exactly than {ANGLE_TOLERANCE:g}")
    return body


def add_generic_unitary(
    gates: GateList, operation: Any, qubits: Sequence[int], rule: AngleRule, origin: str
) -> bool:
    """If `operation` is a generic unitary on two qubits, add it up to a phase, and say so.

    That takes 3 CX and 15 rotations, the fewest. Qiskit's definition has 20, and is slow to read.
    """
    if type(operation) is not UnitaryGate or len(qubits) != 2 or rule.literal:
        return False
    matrix = operation.to_matrix()
    try:
        parts = TwoQubitWeylDecomposition(matrix, fidelity=None) if _is_finite(matrix) else None
    except QiskitError:
        return False
    if parts is None or not _is_generic_and_exact(parts, matrix):
        return False

    def rotate(qubit: int, theta: float, phi: float, lam: float) -> None:
        add_rotation(gates, "u", (theta, phi, lam), qubit, origin=origin, rule=rule)

    # Figure 6 of Vatan and Williams, Phys. Rev. A 69, 032315, with its outer Rz gates absorbed.
    low, high, quarter = *qubits, math.pi / 2
    rotate(low, *_EULER.angles(parts.K2r))
    theta, phi, lam = _EULER.angles(parts.K2l)
    rotate(high, theta, phi - quarter, lam)
    gates.add(CX, high, low)
    rotate(low, 0, 0, quarter - 2 * parts.c)
    rotate(high, 2 * parts.a - quarter, 0, 0)
    gates.add(CX, low, high)
    rotate(high, quarter - 2 * parts.b, 0, 0)
    gates.add(CX, high, low)
    theta, phi, lam = _EULER.angles(parts.K1r)
    rotate(low, theta, phi, lam + quarter)
    rotate(high, *_EULER.angles(parts.K1l))
    return True


def _is_finite(matrix: Array) -> bool:
    return cmath.isfinite(matrix.sum())


def _is_generic_and_exact(parts: Any, matrix: Array) -> bool:
    """The parts stand for (K1l ⊗ K1r) exp(i (a XX + b YY + c ZZ)) (K2l ⊗ K2r)."""
    a, b, c = parts.a, parts.b, parts.c
    if min(abs(math.remainder(angle, math.pi / 8)) for angle in (a, b, c)) < _GENERIC:
        return False
    even, odd = (cmath.exp(1j * (parts.global_phase + sign * c)) for sign in (1, -1))
    p, q = even * math.cos(a - b), even * 1j * math.sin(a - b)
    r, s = odd * math.cos(a + b), odd * 1j * math.sin(a + b)
    middle = np.array([p, 0, 0, q, 0, r, s, 0, 0, s, r, 0, q, 0, 0, p]).reshape(4, 4)
    product = _tensor(parts.K1l, parts.K1r) @ middle @ _tensor(parts.K2l, parts.K2r)
    return bool(abs(product - matrix).max() <= _EXACT)


def _tensor(high: Array, low: Array) -> Array:
    """`np.kron`, in a fifth of its time."""
    return (high[:, None, :, None] * low[:, None]).reshape(4, 4)


def principal_angle(angle: float) -> float:
    """The same phase, above -pi and up to pi."""
    reduced = angle if abs(angle) <= math.pi else math.atan2(math.sin(angle), math.cos(angle))
    return math.pi if reduced < _BRANCH_CUT - math.pi else reduced


def power_of(gate: Any, exponent: float) -> Any:
    """For a fraction this is the principal root: each eigenvalue's principal angle is scaled."""
    is_whole = exponent % 1 == 0
    if standard_name(gate) == "global_phase":
        angle = float(gate.params[0])
        return GlobalPhaseGate(exponent * (angle if is_whole else principal_angle(angle)))
    if gate.num_qubits > MOST_MATRIX_QUBITS:
        raise QiskitError(f"a power of more than {MOST_MATRIX_QUBITS} qubits")
    try:
        with np.errstate(all="ignore"):
            # Qiskit's own power of a rotation scales its angle, which keeps the gate simple.
            own = gate.power(exponent) if is_qiskits_own(gate) and standard_name(gate) else None
            if own is not None and is_whole:
                return own
            root = Operator(gate).power(exponent, assume_unitary=True).data
            if own is not None and np.allclose(own.to_matrix(), root, 0, _BRANCH_CUT):
                return own
            return UnitaryGate(root)
    except ValueError as error:  # rounding has left a huge power not unitary
        raise QiskitError(str(error)) from None


def _nearest_unitary(matrix: Array) -> Array:
    """Qiskit takes a matrix that is typed in with a few digits, and then cannot synthesise it."""
    error = abs(matrix.conj().T @ matrix - np.eye(len(matrix))).max()
    if not error <= _UNITARY:
        raise QiskitError("its matrix is not unitary")
    if error <= _EXACT:
        return matrix
    left, _, right = np.linalg.svd(matrix)
    return left @ right


def _synthesised(matrix: Array) -> Any:
    return UnitaryGate(matrix, check_input=False).definition


def _with_phase(body: Any, matrix: Array) -> Any:
    """`body` with the global phase that makes it `matrix`, or None if none does."""
    actual = _matrix_of(body)
    phase = float(np.angle(np.vdot(actual, matrix)))
    if not abs(actual * np.exp(1j * phase) - matrix).max() <= ANGLE_TOLERANCE:
        return None
    if abs(phase) > _BRANCH_CUT:
        body = body.copy()
        body.global_phase += phase
    return body


def _matrix_of(body: Any) -> Array:
    """`Operator` takes 1.5 ms for a gate on two qubits, and quantum volume has hundreds."""
    if body.num_qubits != 2 or not all(i.is_standard_gate() and i.qubits for i in body.data):
        return Operator(body).data
    low, total = body.qubits[0], np.eye(4, dtype=complex)
    for inner in body.data:
        matrix, is_low_first = inner.matrix, inner.qubits[0] == low
        if len(matrix) == 2:
            total = (matrix @ total.reshape((2, 2, 4) if is_low_first else (2, 8))).reshape(4, 4)
        else:
            total = (matrix if is_low_first else matrix[[0, 2, 1, 3]][:, [0, 2, 1, 3]]) @ total
    return total * np.exp(1j * float(body.global_phase))
