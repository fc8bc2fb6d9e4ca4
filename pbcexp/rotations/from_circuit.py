"""Turn a gate list into rotation form."""

import math
from typing import Any

import numpy as np

from pbcexp.base import limits
from pbcexp.base.packed_kernels import unpack, words_for
from pbcexp.circuits.circuit import Circuit
from pbcexp.rotations import tableau_kernels as kernels
from pbcexp.rotations.form import (
    PAULI_TURN,
    S_TURN,
    T_TURN,
    Assignment,
    Measurement,
    Rotation,
    RotationForm,
)

_TURNS = np.array([T_TURN, S_TURN, PAULI_TURN])


def rotation_form(circuit: Circuit, *, any_input: bool = False) -> RotationForm:
    """With `any_input`, all but the helper qubits start unknown, and the last Clifford is kept."""
    n_events, width = kernels.count_events(circuit.ops), 2 * words_for(circuit.n_qubits) + 1
    limits.check_memory(
        "The rotation form",
        n_events * (24 * width + 300),  # the table, its bytes, and the objects made of them
        advice="Use fewer conditioned gates.",
    )
    axes, table = np.zeros((n_events, width), np.int64), np.zeros((3, n_events), np.int64)
    tableau = kernels.pull_back(circuit.ops, circuit.n_qubits, axes, table)
    frame = tuple(unpack(tableau)) if any_input else ()
    del tableau
    kinds, details, guards = table
    seconds = np.where(kinds <= kernels.HALF, _TURNS.take(kinds, mode="clip"), details).tolist()
    for at in np.flatnonzero(kinds == kernels.OTHER_ANGLE).tolist():
        angle = circuit.angles[seconds[at]][0]  # sin and cos reduce a huge angle exactly
        seconds[at] = math.atan2(math.sin(angle), math.cos(angle)) * 4 / math.pi
    classes = map((Rotation, Measurement).__getitem__, (kinds == kernels.MEASUREMENT).tolist())
    fields = zip(unpack(axes), seconds, guards.tolist(), strict=True)
    events: list[Any] = list(map(tuple.__new__, classes, fields))  # skips a Python call for each
    for at in np.flatnonzero(kinds == kernels.ASSIGNMENT).tolist():
        events[at] = Assignment(*circuit.ops[seconds[at], :4].tolist())
    return RotationForm(
        circuit.n_qubits,
        circuit.registers,
        circuit.n_bits,
        tuple(events),
        n_inputs=circuit.n_qubits - circuit.n_helpers if any_input else 0,
        frame=frame,
        first_angle=_first_angle(circuit),
        noise=circuit.noise,
        detectors=circuit.detectors,
        observables=circuit.observables,
    )


def _first_angle(circuit: Circuit) -> str:
    if not circuit.angles:
        return ""
    angle, origin = circuit.angles[0]
    return (
        f"Gate {origin} is not Clifford+T: it needs a rotation by {angle:.10g}, which is no "
        "multiple of pi/4"
    )
