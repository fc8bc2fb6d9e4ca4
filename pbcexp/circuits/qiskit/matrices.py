"""Gates that are given by a matrix, and roots of gates, as exact circuits."""

import math
from typing import Any

import numpy as np
from qiskit.circuit.library import GlobalPhaseGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, random_unitary

from pbcexp.base.jit import Array
from pbcexp.circuits.angles import ANGLE_TOLERANCE
from pbcexp.circuits.qiskit.modifiers import is_qiskits_own, standard_name

MOST_MATRIX_QUBITS = 6
"""The widest gate that is taken by way of its matrix. It becomes about 8,000 rotations."""

_BRANCH_CUT = math.pi * 1e-12
"""As in Qiskit's `Operator.power`, a phase this close to -pi counts as pi."""


def circuit_of_matrix(matrix: Array, definition: Any = None) -> Any:
    """A circuit for the unitary, with its global phase: `definition`, if that is exact."""
    if definition is not None and (body := _with_phase(definition, matrix)) is not None:
        return body
    if (body := _with_phase(_synthesised(matrix), matrix)) is not None:
        return body
    # Qiskit rounds a matrix that is near a special one. Two generic factors are near none.
    generic = random_unitary(len(matrix), seed=0).data
    product = _synthesised(generic).compose(_synthesised(matrix @ generic.conj().T))
    if (body := _with_phase(product, matrix)) is None:
        raise QiskitError(f"its matrix is not unitary to within {ANGLE_TOLERANCE:g}")
    return body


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
