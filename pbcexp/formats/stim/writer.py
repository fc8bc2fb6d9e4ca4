"""Write a subroutine as Stim's text. Without TPP and R_PAULI, which are Clifft's, Stim reads it."""

import heapq
from collections.abc import Iterator

from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli
from pbcexp.circuits import gate_kernels as op
from pbcexp.rotations.form import PAULI_TURN, S_TURN, T_TURN, Measurement, Rotation
from pbcexp.subroutines.export.conditions import TRUE, Step, resolve
from pbcexp.subroutines.export.gates import clifford_gates
from pbcexp.subroutines.export.record import (
    in_bit_order,
    note_on_order,
    refusal,
    require_measured_outputs,
    sparse,
)
from pbcexp.subroutines.subroutine import Subroutine
from pbcexp.subroutines.weight.columns import factors_of

_NAMES = {op.H: "H", op.S: "S", op.SDG: "S_DAG", op.X: "X", op.Z: "Z", op.CZ: "CZ"}


def write_stim(subroutine: Subroutine) -> str:
    form = subroutine.form
    require_measured_outputs(form, "stim")
    steps = resolve(in_bit_order(form), form.n_outputs, overwrites=False).steps
    lines = [f"I {form.n_qubits - 1}"] if form.n_qubits else []  # Stim counts the qubits it sees
    if note := note_on_order(subroutine):
        lines.append(f"# {note}")
    lines += _clifford("change of basis", subroutine.basis)
    lines += ["# rotations and measurements", *_lines(steps, form.n_qubits, form.n_outputs)]
    lines += _clifford("last Clifford", subroutine.final)
    return "\n".join(lines) + "\n"


def _clifford(title: str, rotations: tuple[Rotation, ...]) -> list[str]:
    gates = clifford_gates(rotations)
    lines = [f"{_NAMES[code]} {a}" + f" {b}" * (code == op.CZ) for code, a, b in gates]
    return [f"# {title}", *lines] if lines else []


def _lines(steps: list[Step], n_qubits: int, n_outputs: int) -> Iterator[str]:
    """The record holds the circuit's own measurements alone.

    Any other outcome, such as that inside a reset, is copied onto a spare qubit, which controls
    the corrections and is then reset.
    """
    last_use = {term: at for at, step in enumerate(steps) for term in step.condition}
    entries: dict[int, int] = {}  # measurement -> its place in the record
    holders: dict[int, int] = {}  # measurement -> its spare qubit
    free: list[int] = []
    number = 0
    for at, (operation, condition) in enumerate(steps):
        used = sorted(term for term in condition if isinstance(term, int))
        is_pauli = isinstance(operation, Rotation) and operation.turns == PAULI_TURN
        if condition != TRUE and not (is_pauli and len(used) == len(condition - TRUE)):
            why = "under its condition (it can condition only Paulis, on parities of outcomes)"
            raise refusal("stim", operation, why, "Use format=qpy or format=qasm.")
        if isinstance(operation, Measurement):
            if operation.bit < n_outputs:
                entries[number] = len(entries)
                yield f"MPP {'!' * operation.axis.sign}{sparse(operation.axis)}"
            else:
                spare = holders[number] = heapq.heappop(free) if free else n_qubits + len(holders)
                yield from [f"X {spare}"] * operation.axis.sign
                yield from (f"{'IXZY'[a]}CX {q} {spare}" for q, a in factors_of(operation.axis))
                used = [number]
            number += 1
        elif is_pauli:
            if condition >= TRUE:
                yield from _pauli(operation.axis, "", "")
            for term in used:
                control = (
                    holders[term] if term in holders else f"rec[{entries[term] - len(entries)}]"
                )
                yield from _pauli(operation.axis, "C", f"{control} ")
        else:
            yield _rotation(operation)
        for term in used:
            if term in holders and last_use.get(term, at) == at:
                heapq.heappush(free, holders[term])
                yield f"R {holders.pop(term)}"


def _pauli(axis: Pauli, prefix: str, control: str) -> Iterator[str]:
    """Y is written as X and Z, since Clifft has no CY from a record."""
    for letter, bits in (("X", axis.x), ("Z", axis.z)):
        yield from (f"{prefix}{letter} {control}{q}" for q in ones(bits))


def _rotation(rotation: Rotation) -> str:
    axis = rotation.axis
    if rotation.turns in (T_TURN, S_TURN):
        return f"{'T' if rotation.turns == T_TURN else 'S'}PP{'_DAG' * axis.sign} {sparse(axis)}"
    return f"R_PAULI({(-1) ** axis.sign * rotation.turns / 4!r}) {sparse(axis)}"
