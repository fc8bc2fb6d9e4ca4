"""Turn a gate list into rotation form."""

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


def rotation_form(circuit: Circuit) -> RotationForm:
    codes = circuit.ops[:, 0]
    is_event = (codes >= op.MEASURE) | (codes == op.T) | (codes == op.TDG)
    rest = circuit.ops[is_event | (circuit.ops[:, 4] != op.ALWAYS)]
    shape = 3 * int(np.count_nonzero(rest[:, 0] < op.XOR)), 2 * words_for(circuit.n_qubits) + 1
    limits.check_memory(
        "The rotation form",
        shape[0] * (24 * shape[1] + 300),  # the table, its bytes, and the objects made of them
        advice="Use fewer conditioned gates.",
    )
    table = np.zeros(shape, np.int64)
    pull_back(circuit.ops, circuit.n_qubits, table)
    axes = iter(unpack(table))
    events: list[Event] = []
    for code, a, b, c, guard in rest.tolist():
        if code >= op.XOR:
            events.append(Assignment(code, a, b, c))
        else:
            events += _events(code, b, guard, x=next(axes), z=next(axes), other=next(axes))
    return RotationForm(circuit.n_qubits, circuit.registers, circuit.n_bits, tuple(events))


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
