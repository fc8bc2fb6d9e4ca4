"""The Clifford frame of a narrow schedule: "The frame" in `docs/method/narrow.md`.

Every qubit is dormant (in |0>, and not on the device) or active. `Frame.table` holds the events
that remain, then the candidates for measurement, then one scratch row, all written in the
current frame. An active qubit starts as Rx|0> here, and X and Z are exchanged on the way out.
"""

from typing import NamedTuple

from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import (
    add_phase,
    anticommute,
    bit_at,
    clear_row,
    copy_row,
    flip_bit,
    lowest_bit,
    multiply,
    popcount,
)
from pbcexp.compilers.narrow.graph_kernels import NONE, add_row

PREPARE, ROTATE, MEASURE, TOSS = range(4)  # kinds of operation
LIVE, GONE, POOLED = range(3)  # what a row is; a pooled one is live too
DORMANT, LEADS, TAKEN = range(3)  # the rows of `Frame.sets`; TAKEN is a set of device qubits
N_OPERATIONS, N_BITS, WIDTH, N_PENDING = range(4)  # the entries of `Frame.counters`


class Frame(NamedTuple):
    table: Array
    signs: Array
    """For each row, the record's bits whose parity negates it."""
    status: Array
    sets: Array
    owner: Array
    """For an active qubit its device qubit. For a lead, the one pooled row with X on it."""
    pending: Array
    """A stack of rows that commute with all remaining events, and are not yet pooled."""
    counters: Array
    operations: Array
    """Rows (kind, event, device qubit, width after it), with their axes and signs below."""
    out_axes: Array
    out_signs: Array


@borrowing_kernel
def dormant_x(frame: Frame, row: int) -> int:
    """A dormant qubit on which a row has X or Y, or NONE."""
    for word in range(frame.sets.shape[1]):
        found = frame.table[row, word] & frame.sets[DORMANT, word]
        if found:
            return 64 * word + lowest_bit(found)
    return NONE


@borrowing_kernel
def matches_pool(frame: Frame, row: int) -> bool:
    """Whether a product of pooled rows, left in the scratch row, has this row's dormant X part."""
    table, sets, scratch = frame.table, frame.sets, len(frame.table) - 1
    clear_row(table, scratch)
    for word in range(sets.shape[1]):
        leads = table[row, word] & sets[LEADS, word]
        while leads:
            add_row(table, scratch, table, frame.owner[64 * word + lowest_bit(leads)])
            leads &= leads - 1
    left = 0
    for word in range(sets.shape[1]):
        left |= (table[row, word] ^ table[scratch, word]) & sets[DORMANT, word]
    return left == 0


@borrowing_kernel
def settle(frame: Frame) -> None:
    """Measure each pending row if that frees a qubit. If it would be a coin, pool it for later.

    A coin is put off because tossing it can destroy a stabilizer that a later row needs.
    """
    table, counters = frame.table, frame.counters
    while counters[N_PENDING]:
        counters[N_PENDING] -= 1
        row = frame.pending[counters[N_PENDING]]
        is_certain_or_quantum = matches_pool(frame, row)
        add_row(table, row, table, len(table) - 1)
        if is_certain_or_quantum:
            frame.status[row] = GONE
            collapse(frame, row)
            continue
        lead = dormant_x(frame, row)
        for other in range(len(table) - 1):
            if frame.status[other] == POOLED and bit_at(table, other, lead):
                add_row(table, other, table, row)
        frame.status[row], frame.owner[lead] = POOLED, row
        flip_bit(frame.sets, LEADS, lead)


@borrowing_kernel
def activate(frame: Frame, event: int) -> None:
    """Make a rotation with X on a dormant qubit act on that qubit alone, as its preparation."""
    qubit, scratch, place = dormant_x(frame, event), len(frame.table) - 1, 0
    copy_row(frame.table, scratch, frame.table, event)
    copy_row(frame.signs, scratch, frame.signs, event)
    _pivot(frame, qubit)
    while bit_at(frame.sets, TAKEN, place):
        place += 1
    flip_bit(frame.sets, TAKEN, place)
    flip_bit(frame.sets, DORMANT, qubit)
    frame.owner[qubit] = place
    frame.counters[WIDTH] += 1
    emit(frame, PREPARE, event, place)


@borrowing_kernel
def collapse(frame: Frame, row: int) -> None:
    """Measure a row, so that it becomes a signed string of Z on dormant qubits."""
    table, sets, counters = frame.table, frame.sets, frame.counters
    scratch, words = len(table) - 1, sets.shape[1]
    qubit = dormant_x(frame, row)
    is_coin, has_z = qubit != NONE, False
    for word in range(0 if is_coin else 2 * words):
        found = table[row, word] & ~sets[DORMANT, word % words]
        if found:
            qubit, has_z = 64 * (word % words) + lowest_bit(found), word >= words
    if qubit == NONE:
        return
    # The scratch row becomes the stabilizer that the outcome leaves.
    copy_row(table, scratch, table, row)
    table[scratch, 2 * words] = 3 * _count_y(table, scratch) & 3
    clear_row(frame.signs, scratch)
    if is_coin:
        emit(frame, TOSS, scratch, 0)
    else:
        counters[WIDTH] -= 1
        emit(frame, MEASURE, scratch, frame.owner[qubit])
    counters[N_BITS] += 1
    flip_bit(frame.signs, scratch, counters[N_BITS])
    if has_z:
        _hadamard(frame, qubit)
    _pivot(frame, qubit)
    _hadamard(frame, qubit)
    if not is_coin:
        flip_bit(sets, TAKEN, frame.owner[qubit])
        flip_bit(sets, DORMANT, qubit)


@borrowing_kernel
def emit(frame: Frame, kind: int, row: int, place: int) -> None:
    """Write an operation down, with the row's active part on the device's qubits."""
    table, at, words = frame.table, frame.counters[N_OPERATIONS], frame.sets.shape[1]
    frame.counters[N_OPERATIONS] += 1
    frame.operations[at, 0], frame.operations[at, 1] = kind, row
    frame.operations[at, 2], frame.operations[at, 3] = place, frame.counters[WIDTH]
    if kind in (PREPARE, TOSS):
        return
    for word in range(2 * words):
        factors = table[row, word] & ~frame.sets[DORMANT, word % words]
        while factors:
            on_device = frame.owner[64 * (word % words) + lowest_bit(factors)]
            flip_bit(frame.out_axes, at, on_device + 64 * words * (word < words))
            factors &= factors - 1
    n_y = _count_y(table, row)
    frame.out_axes[at, 2 * words] = n_y & 3
    copy_row(frame.out_signs, at, frame.signs, row)
    frame.out_signs[at, 0] ^= (table[row, 2 * words] + n_y) >> 1 & 1  # the exchange negates Y


@borrowing_kernel
def _count_y(table: Array, row: int) -> int:
    words, count = table.shape[1] // 2, 0
    for word in range(words):
        count += popcount(table[row, word] & table[row, words + word])
    return count


@borrowing_kernel
def _pivot(frame: Frame, qubit: int) -> None:
    """Change the frame so that the scratch row becomes X on `qubit`, and Z there stays Z."""
    table, scratch = frame.table, len(frame.table) - 1
    z_at = 64 * frame.sets.shape[1] + qubit
    is_dormant = bit_at(frame.sets, DORMANT, qubit)
    for row in range(scratch):
        if frame.status[row] == GONE:
            continue
        crosses = anticommute(table, row, table, scratch)
        if bit_at(table, row, qubit):
            if is_dormant and frame.status[row] == POOLED:
                _unpool(frame, row)
            multiply(table, row, table, scratch)
            add_phase(table, row, 2 * crosses)
            add_row(frame.signs, row, frame.signs, scratch)
            flip_bit(table, row, qubit)
        if bit_at(table, row, z_at) != crosses:
            flip_bit(table, row, z_at)


@borrowing_kernel
def _unpool(frame: Frame, row: int) -> None:
    for word in range(frame.sets.shape[1]):
        frame.sets[LEADS, word] &= ~frame.table[row, word]
    frame.status[row] = LIVE
    frame.pending[frame.counters[N_PENDING]] = row
    frame.counters[N_PENDING] += 1


@borrowing_kernel
def _hadamard(frame: Frame, qubit: int) -> None:
    table, bit = frame.table, 1 << (qubit & 63)
    x_at, z_at, phase_at = qubit >> 6, frame.sets.shape[1] + (qubit >> 6), table.shape[1] - 1
    for row in range(len(table)):
        x, z = table[row, x_at] & bit, table[row, z_at] & bit
        table[row, x_at] ^= x ^ z
        table[row, z_at] ^= x ^ z
        table[row, phase_at] ^= 2 * (x & z != 0)
