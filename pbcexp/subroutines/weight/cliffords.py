"""Write a Clifford as rotations of weight 1 and 2, by folding its tableau a qubit at a time."""

from collections.abc import Sequence

import numpy as np

from pbcexp.base.pauli import Pauli
from pbcexp.rotations.form import PAULI_TURN, S_TURN, Rotation
from pbcexp.subroutines.weight.columns import Columns, pauli_of

_X, _Z = 1, 2
_PARTNER_PRICE = 4


def untangling_turns(frame: Sequence[Pauli]) -> list[Pauli]:
    """Axes of turns that bring each pair of rows of `frame` onto a qubit, whichever that is."""
    return _untangle(Columns(frame, len(frame) // 2), in_place=False)


def clifford_rotations(frame: Sequence[Pauli]) -> list[Rotation]:
    """The Clifford C, up to a phase, for which `frame` lists C† X_q C and C† Z_q C."""
    columns = Columns(frame, len(frame) // 2)
    rotations = [Rotation(axis, S_TURN) for axis in _untangle(columns, in_place=True)]
    rows = iter(columns.paulis())
    for qubit, (x, z) in enumerate(zip(rows, rows, strict=True)):
        wanted_x, wanted_z = Pauli(1 << qubit, 0), Pauli(0, 1 << qubit)
        if z.unsigned() != wanted_z:
            axis = wanted_z.times(z, 3)
            rotations.append(Rotation(axis.negated(), S_TURN))
            x, z = x.pulled_through([axis]), z.pulled_through([axis])
        if x.unsigned() != wanted_x:
            rotations.append(Rotation(wanted_z.negated(), S_TURN))
            x = x.pulled_through([wanted_z])
        if x.sign or z.sign:
            rotations.append(Rotation(pauli_of([(qubit, z.sign * _X + x.sign * _Z)]), PAULI_TURN))
    return rotations


def _untangle(columns: Columns, *, in_place: bool) -> list[Pauli]:
    turns: list[Pauli] = []
    done = np.zeros(columns.n_qubits, np.int64)
    for _ in range(columns.n_qubits):
        weights = columns.weights
        pair = int(np.argmin(weights[::2] + weights[1::2] + done))
        first, second = sorted((2 * pair, 2 * pair + 1), key=weights.__getitem__)
        if in_place and not columns.letters(first)[pair]:
            first, second = second, first
        letters = columns.letters(first)
        if in_place and not letters[pair]:
            other = int(np.flatnonzero(letters)[0])
            turns.append(pauli_of([(other, int(letters[other]) % 3 + 1), (pair, _Z)]))
            columns.turn(turns[-1])
        if weights[first] + weights[second] > 2:
            stakes = columns.stakes(1), columns.stakes(_PARTNER_PRICE, [second])
            turns += columns.fold(first, stakes, keep=(pair if in_place else -1, 0))
            letters = columns.letters(first)
            qubit = int(np.flatnonzero(letters)[0])
            turns += columns.fold(second, stakes, keep=(qubit, int(letters[qubit])))
        columns.freeze(first)
        columns.freeze(second)
        done[pair] = 1 << 40
    return turns
