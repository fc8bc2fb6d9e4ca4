"""The adaptive compiler's inner loop: Section 2 of the paper, on packed rows.

A row has the data qubits in its first `data_words` words of x and of z, and the magic qubits in
the rest. In place of a growing circuit, a shot keeps the pulled-back X and Z of each data qubit.
"""

from typing import NamedTuple

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import (
    add_phase,
    anticommute,
    bit_at,
    clear_row,
    copy_row,
    first_bit,
    flip_bit,
    lowest_bit,
    multiply,
)
from pbcexp.circuits.gate_kernels import ALWAYS, AND, XOR

GADGET, READOUT, S_ROTATION, PAULI = range(4)  # kinds of event, beside XOR and AND
AXIS, ROW, WORK = range(3)  # the rows of `Shot.rows`; ROW is the one to measure
EVENT, LISTED = range(2)  # the entries of `Shot.counters`


class Plan(NamedTuple):
    events: Array
    """Rows (kind, guard, target, left, right). A gadget's target is its magic qubit."""
    axes: Array
    data_words: int


class Shot(NamedTuple):
    frame: Array
    listed: Array
    """The readouts that the backend has measured, signed so that their eigenvalue is +1."""
    echelon: Array
    """The same group in echelon form, with each row's leading bit in `leads`."""
    leads: Array
    rows: Array
    bits: Array
    counters: Array


@kernel
def start(shot: Shot) -> None:
    frame = shot.frame
    n_qubits, words = len(frame) // 2, frame.shape[1] // 2
    for row in range(2 * n_qubits):
        clear_row(frame, row)
        flip_bit(frame, row, row if row < n_qubits else 64 * words + row - n_qubits)
    for bit in range(len(shot.bits)):
        shot.bits[bit] = bit == len(shot.bits) - 2  # the constants -2 and -1 index the last two
    for counter in range(len(shot.counters)):
        shot.counters[counter] = 0


@kernel
def advance(plan: Plan, shot: Shot, draws: Array) -> bool:
    """Run on until the backend has to measure `rows[ROW]` (True) or the shot ends (False).

    Event e's coin is 1 if `draws[e]` is below one half.
    """
    events, rows, bits, counters = plan.events, shot.rows, shot.bits, shot.counters
    while counters[EVENT] < len(events):
        at = counters[EVENT]
        kind, guard, target = events[at, 0], events[at, 1], events[at, 2]
        if kind in (XOR, AND):
            left, right = bits[events[at, 3]], bits[events[at, 4]]
            bits[target] = left ^ right if kind == XOR else left & right
        elif guard == ALWAYS or bits[guard]:
            _pull_back(plan.axes, at, shot.frame, rows)
            if kind == S_ROTATION:
                _rotate_frame(shot.frame, rows, AXIS)
            elif kind == PAULI:
                _rotate_frame(shot.frame, rows, AXIS)
                _rotate_frame(shot.frame, rows, AXIS)
            elif _needs_backend(plan, shot, 1 if draws[at] < 0.5 else 0):
                return True
        counters[EVENT] += 1
    return False


@kernel
def record(plan: Plan, shot: Shot, outcome: int) -> None:
    """Take the backend's outcome for `rows[ROW]`."""
    count = shot.counters[LISTED]
    if plan.events[shot.counters[EVENT], 0] == READOUT:
        copy_row(shot.listed, count, shot.rows, ROW)
        copy_row(shot.echelon, count, shot.rows, WORK)
        add_phase(shot.listed, count, 2 * outcome)
        add_phase(shot.echelon, count, 2 * outcome)
        shot.leads[count] = first_bit(shot.echelon, count, shot.echelon.shape[1] - 1)
        shot.counters[LISTED] += 1
    _apply_outcome(plan, shot, outcome)
    shot.counters[EVENT] += 1


@kernel
def _needs_backend(plan: Plan, shot: Shot, coin: int) -> bool:
    rows, frame, at = shot.rows, shot.frame, shot.counters[EVENT]
    words = rows.shape[1] // 2
    is_gadget = plan.events[at, 0] == GADGET
    copy_row(rows, ROW, rows, AXIS)
    if is_gadget:  # the CX from the data qubit to the magic qubit
        magic = 64 * plan.data_words + plan.events[at, 2]
        flip_bit(rows, ROW, 64 * words + magic)
        for row in range(len(frame)):
            if anticommute(frame, row, rows, AXIS):
                flip_bit(frame, row, magic)
    if _find_anticommuting(shot, plan.data_words):
        # ((-1)^coin P + Q)/sqrt2 acts on the state as the rotation about i (-1)^coin P Q does.
        _apply_outcome(plan, shot, coin)
        multiply(rows, ROW, rows, WORK)
        add_phase(rows, ROW, 1 + 2 * coin)
        _rotate_frame(frame, rows, ROW)
        return False
    for word in range(plan.data_words):
        rows[ROW, words + word] = 0
    if is_gadget:  # its own Z factor makes it independent, and part of no later product
        return True
    copy_row(rows, WORK, rows, ROW)
    for row in range(shot.counters[LISTED]):
        if bit_at(rows, WORK, shot.leads[row]):
            multiply(rows, WORK, shot.echelon, row)
    if first_bit(rows, WORK, 2 * words) >= 0:
        return True
    _apply_outcome(plan, shot, rows[WORK, 2 * words] >> 1)
    return False


@kernel
def _find_anticommuting(shot: Shot, data_words: int) -> bool:
    """Put into `rows[WORK]` the first listed Pauli that anticommutes with `rows[ROW]`, if any."""
    rows = shot.rows
    qubit = first_bit(rows, ROW, data_words)
    if qubit >= 0:
        clear_row(rows, WORK)
        flip_bit(rows, WORK, 64 * (rows.shape[1] // 2) + qubit)
        return True
    for row in range(shot.counters[LISTED]):
        if anticommute(rows, ROW, shot.listed, row):
            copy_row(rows, WORK, shot.listed, row)
            return True
    return False


@kernel
def _apply_outcome(plan: Plan, shot: Shot, outcome: int) -> None:
    at = shot.counters[EVENT]
    if plan.events[at, 0] == READOUT:
        shot.bits[plan.events[at, 2]] = outcome
    elif outcome:
        _rotate_frame(shot.frame, shot.rows, AXIS)


@kernel
def _pull_back(axes: Array, at: int, frame: Array, rows: Array) -> None:
    words, n_qubits = axes.shape[1] // 2, len(frame) // 2
    clear_row(rows, AXIS)
    add_phase(rows, AXIS, axes[at, 2 * words])
    for word in range(2 * words):
        first = 64 * word if word < words else n_qubits + 64 * (word - words)
        factors = axes[at, word]
        while factors:
            multiply(rows, AXIS, frame, first + lowest_bit(factors))
            factors &= factors - 1


@kernel
def _rotate_frame(frame: Array, rows: Array, axis: int) -> None:
    """Pull the frame through exp(-i pi/4 axis): Q becomes -i Q axis where they anticommute."""
    for row in range(len(frame)):
        if anticommute(frame, row, rows, axis):
            multiply(frame, row, rows, axis)
            add_phase(frame, row, 3)
