"""Write a subroutine as the JSON lines of the bicycle architecture compiler.

Its README and its Qiskit parser (github.com/qiskit-community/bicycle-architecture-compiler) define
the angle phi by exp(+i phi P / 2), which is the opposite sign to Qiskit's. Entry i of a basis is
qubit i.
"""

import json
import math
from decimal import Context, Decimal

from pbcexp.rotations.form import T_TURN, Measurement, Rotation
from pbcexp.subroutines.export.record import unconditioned
from pbcexp.subroutines.subroutine import Subroutine

# The compiler reads angles with 96 binary places, and takes for one T gate only its own pi/4,
# which is rounded down. A double's 17 digits would send every T gate through angle synthesis.
_T_ANGLE = str(Context(prec=36).divide(Decimal(0xC90FDAA2_2168C234_C4C6628B), Decimal(1 << 96)))


def write_bicycle(subroutine: Subroutine) -> str:
    n_qubits = subroutine.form.n_qubits
    entries = (_entry(operation, n_qubits) for operation in unconditioned(subroutine, "bicycle"))
    return "".join(json.dumps(entry, separators=(",", ":")) + "\n" for entry in entries)


def _entry(operation: Rotation | Measurement, n_qubits: int) -> dict[str, object]:
    basis, negative = list(operation.axis.letters().ljust(n_qubits, "I")), operation.axis.sign
    if isinstance(operation, Measurement):
        return {"Measurement": {"basis": basis, "flip_result": bool(negative)}}
    if operation.turns == T_TURN:
        angle = _T_ANGLE if negative else f"-{_T_ANGLE}"
    else:
        angle = f"{Decimal(repr((2 * negative - 1) * operation.turns * math.pi / 4)):f}"
    return {"Rotation": {"basis": basis, "angle": angle}}
