"""One greedy schedule: "The schedule" in `docs/method/narrow.md`."""

from typing import NamedTuple

from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import clear_row, flip_bit, lowest_bit, popcount
from pbcexp.compilers.narrow.frame_kernels import (
    GONE,
    N_PENDING,
    ROTATE,
    Frame,
    activate,
    collapse,
    dormant_x,
    emit,
    matches_pool,
    settle,
)
from pbcexp.compilers.narrow.graph_kernels import NONE, add_row, find_blocker, last_common_bit

REMAINING, READY, GOALS, MEASUREMENTS = range(4)  # the rows of `Graph.sets`


class Graph(NamedTuple):
    """Matrices with a row and a bit for each event, as `graph_kernels` describes them."""

    before: Array
    after: Array
    ancestors: Array
    steered: Array
    """For each measurement, the rotations that its outcome inverts. It may have no rows."""
    sets: Array
    clashes: Array
    blocks: Array


@borrowing_kernel
def run_schedule(frame: Frame, graph: Graph, biases: Array, loyalty: float) -> None:
    """Run every event. A measurement's outcome is left as its row of `frame.signs`."""
    n_events, sets = len(graph.before), graph.sets
    for event in range(n_events):
        if last_common_bit(graph.before, event, sets, REMAINING) == NONE:
            flip_bit(sets, READY, event)
        if last_common_bit(graph.after, event, sets, REMAINING) == NONE:
            sets[GOALS, event >> 6] |= 1 << (event & 63)
    for k in range(len(graph.clashes)):
        if last_common_bit(graph.clashes, k, sets, REMAINING) == NONE:
            _offer(frame, n_events + k)
    settle(frame)
    for _ in range(n_events):
        event = last_common_bit(sets, READY, sets, MEASUREMENTS)
        if event != NONE:
            _measure(frame, graph, event)
        else:
            event = _free_rotation(frame, sets)
            if event == NONE:
                event = _most_urgent(graph, biases, loyalty)
                activate(frame, event)
            else:
                if dormant_x(frame, event) != NONE:
                    collapse(frame, len(frame.table) - 1)
                emit(frame, ROTATE, event, 0)
        _retire(frame, graph, event)
        settle(frame)


@borrowing_kernel
def _offer(frame: Frame, row: int) -> None:
    frame.pending[frame.counters[N_PENDING]] = row
    frame.counters[N_PENDING] += 1


@borrowing_kernel
def _measure(frame: Frame, graph: Graph, event: int) -> None:
    collapse(frame, event)
    frame.signs[event, 0] ^= frame.table[event, frame.table.shape[1] - 1] >> 1
    for word in range(graph.steered.shape[1] if len(graph.steered) else 0):
        rotations = graph.steered[event, word]
        while rotations:
            add_row(frame.signs, 64 * word + lowest_bit(rotations), frame.signs, event)
            rotations &= rotations - 1


@borrowing_kernel
def _free_rotation(frame: Frame, sets: Array) -> int:
    """A ready rotation that adds no width, once the coin in the scratch row is tossed."""
    for word in range(sets.shape[1]):
        ready = sets[READY, word]
        while ready:
            event = 64 * word + lowest_bit(ready)
            if matches_pool(frame, event):
                return event
            ready &= ready - 1
    clear_row(frame.table, len(frame.table) - 1)
    return NONE


@borrowing_kernel
def _most_urgent(graph: Graph, biases: Array, loyalty: float) -> int:
    """Take the goal with the least left to do, then the same among its parents, until one is ready.

    `loyalty` favours an event whose ancestors are partly done, since their qubits are waiting.
    """
    sets, options, row = graph.sets, graph.sets, GOALS
    while True:
        best, least = NONE, 0.0
        for word in range(sets.shape[1]):
            events = options[row, word] & sets[REMAINING, word]
            while events:
                event = 64 * word + lowest_bit(events)
                events &= events - 1
                left = total = 1
                for at in range(word + 1):
                    left += popcount(graph.ancestors[event, at] & sets[REMAINING, at])
                    total += popcount(graph.ancestors[event, at])
                score = biases[event] * left / (1 + loyalty * (1 - left / total))
                if best == NONE or score < least:
                    best, least = event, score
        if best == NONE:
            return row
        options, row = graph.before, best


@borrowing_kernel
def _retire(frame: Frame, graph: Graph, event: int) -> None:
    sets = graph.sets
    frame.status[event] = GONE
    flip_bit(sets, REMAINING, event)
    flip_bit(sets, READY, event)
    for word in range(event >> 6, sets.shape[1]):
        children = graph.after[event, word]
        while children:
            child = 64 * word + lowest_bit(children)
            children &= children - 1
            if last_common_bit(graph.before, child, sets, REMAINING) == NONE:
                flip_bit(sets, READY, child)
    k = graph.blocks[event]
    if k != NONE and not find_blocker(frame.table, graph.clashes, sets, graph.blocks, k):
        _offer(frame, len(graph.before) + k)
