"""Turn a gate list into rotation form."""

import math

import numpy as np

from pbcexp.base import limits
from pbcexp.base.packed_kernels import unpack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Circuit
from pbcexp.rotations.form import (
    PAULI_TURN,
    S_TURN,
    T_TURN,
    Assignment,
    Event,
    Measurement,
    Rotation,
    RotationForm,
)
from pbcexp.rotations.tableau_kernels import pull_back


def rotation_form(circuit: Circuit, *, any_input: bool = False) -> RotationForm:
    """With `any_input`, all but the helper qubits start unknown, and the last Clifford is kept."""
    codes = circuit.ops[:, 0]
    is_event = (codes >= op.MEASURE) | (codes == op.T) | (codes == op.TDG)
    rest = circuit.ops[is_event | (circuit.ops[:, 4] != op.ALWAYS)]
    shape = (
        3 * int(np.count_nonzero((rest[:, 0] < op.XOR) | (rest[:, 0] == op.RZ))),
        2 * words_for(circuit.n_qubits) + 1,
    )
    limits.check_memory(
        "The rotation form",
        shape[0] * (24 * shape[1] + 300),  # the table, its bytes, and the objects made of them
        advice="Use fewer conditioned gates.",
    )
    table = np.zeros(shape, np.int64)
    tableau = pull_back(circuit.ops, circuit.n_qubits, table)
    axes = iter(unpack(table))
    events: list[Event] = []
    for code, a, b, c, guard in rest.tolist():
        if code in (op.XOR, op.AND):
            events.append(Assignment(code, a, b, c))
        elif code == op.RZ:
            _, z, _ = next(axes), next(axes), next(axes)
            angle = circuit.angles[b][0]  # sin and cos reduce a huge angle exactly
            turns = math.atan2(math.sin(angle), math.cos(angle)) * 4 / math.pi
            events.append(Rotation(z, turns, guard))
        else:
            events += _events(code, b, guard, x=next(axes), z=next(axes), other=next(axes))
    return RotationForm(
        circuit.n_qubits,
        circuit.registers,
        circuit.n_bits,
        tuple(events),
        n_inputs=circuit.n_qubits - circuit.n_helpers if any_input else 0,
        frame=tuple(unpack(tableau)) if any_input else (),
        first_angle=_first_angle(circuit),
    )


def _first_angle(circuit: Circuit) -> str:
    if not circuit.angles:
        return ""
    angle, origin = circuit.angles[0]
    return (
        f"Gate {origin} is not Clifford+T: it needs a rotation by {angle:.10g}, which is no "
        "multiple of pi/4"
    )


def _events(code: int, bit: int, guard: int, *, x: Pauli, z: Pauli, other: Pauli) -> list[Event]:
    if code in (op.T, op.TDG):
        return [Rotation(z.negated(code == op.TDG), T_TURN, guard)]
    if code == op.MEASURE:
        return [Measurement(z, bit, guard)]
    if code == op.RESET:  # the scratch bit stays 0 if the guard skips the measurement
        return [Measurement(z, bit, guard), Rotation(x, PAULI_TURN, bit)]
    if code in (op.X, op.Z):
        return [Rotation(x if code == op.X else z, PAULI_TURN, guard)]
    if code in (op.S, op.SDG):
        axes = [z.negated(code == op.SDG)]
    elif code == op.H:
        axes = [z, x, z]
    else:
        axes = [z, other, z.times(other).negated()]
    return [Rotation(axis, S_TURN, guard) for axis in axes]
