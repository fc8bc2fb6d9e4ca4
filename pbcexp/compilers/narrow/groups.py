"""Split the events into groups that share no qubit and no outcome, each ready to schedule."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from pbcexp.base import limits
from pbcexp.base.gf2 import ones
from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.compilers.narrow import graph_kernels as kernels
from pbcexp.compilers.narrow.events import SignedEvents
from pbcexp.compilers.narrow.frame_kernels import DORMANT, N_BITS, Frame
from pbcexp.compilers.narrow.order_kernels import (
    GOALS,
    MEASUREMENTS,
    REMAINING,
    Graph,
    run_schedule,
)

Links = list[tuple[int, int]]
"""Pairs of a rotation and a measurement that must come before it."""


@dataclass(frozen=True)
class Group:
    events: Array
    """Their numbers among all events."""
    n_rotations: int
    table: Array
    graph: Graph
    inputs: Array
    """The rows of the rotations that given bits invert. The record starts with a bit for each."""

    def run(self, biases: Array, loyalty: float) -> Frame:
        """One greedy schedule. An event with a low bias is preferred."""
        n_events, n_rows, words = len(self.events), len(self.table), self.table.shape[1] // 2
        most_operations, n_inputs = n_events + self.n_rotations, len(self.inputs)
        bit_words = words_for(n_inputs + n_events + 1)
        frame = Frame(
            table=self.table.copy(),
            signs=np.zeros((n_rows, bit_words), np.int64),
            status=np.zeros(n_rows, np.int64),
            sets=np.zeros((3, words), np.int64),
            owner=np.zeros(64 * words, np.int64),
            pending=np.zeros(n_rows, np.int64),
            counters=np.zeros(4, np.int64),
            operations=np.zeros((most_operations, 4), np.int64),
            out_axes=np.zeros((most_operations, 2 * words + 1), np.int64),
            out_signs=np.zeros((most_operations, bit_words), np.int64),
        )
        frame.sets[DORMANT] = -1
        if n_inputs:
            bits = np.arange(1, 1 + n_inputs)
            frame.signs[self.inputs, bits >> 6], frame.counters[N_BITS] = 1 << (bits & 63), n_inputs
        changing = {
            name: getattr(self.graph, name).copy() for name in ("sets", "clashes", "blocks")
        }
        graph = self.graph._replace(**changing)
        run_schedule(frame, graph, biases, loyalty)
        return frame


def independent_groups(events: SignedEvents, n_qubits: int) -> Iterator[Group]:
    if not events.axes:
        return
    table = pack(events.axes, words_for(n_qubits))
    roots, labels = np.arange(max(1, n_qubits)), np.zeros(len(table), np.int64)
    kernels.label_groups(table, roots, labels)
    waits, has_input = {}, np.zeros(len(table), np.bool_)
    if events.given:
        waits, has_input[list(events.given.signs)] = events.given.waits(), True
    needs = chain(events.inverted_by.items(), waits.items())
    if links := [(event, other) for event, parity in needs for other in ones(parity >> 1)]:
        roots, labels = _joined(roots, labels, links)
    is_rotation = np.array(events.turns) != 0
    # Groups with no rotation have no width, so several can go together, which saves calls.
    is_plain = np.bincount(labels, is_rotation, len(roots)) == 0
    names = np.where(is_plain, len(roots) + np.cumsum(is_plain) // 128, np.arange(len(roots)))
    roots, labels = names[roots], names[labels]
    by_root = np.argsort(roots, kind="stable")
    place_of = np.empty(len(roots), np.int64)
    place_of[by_root] = np.arange(len(roots)) - np.searchsorted(roots[by_root], roots[by_root])
    sizes = np.bincount(roots)
    by_label = np.argsort(labels, kind="stable")
    for rows in np.split(by_label, np.flatnonzero(np.diff(labels[by_label])) + 1):
        n = int(sizes[labels[rows[0]]])
        _check_size(len(rows), n)
        own = np.zeros((len(rows) + 2 * n + 1, 2 * words_for(n) + 1), np.int64)
        kernels.restrict(table, rows, place_of, own)
        steering, waiting = _local_links(events.inverted_by, rows), _local_links(waits, rows)
        graph = _graph(own, n, is_rotation[rows], steering, waiting)
        n_rotations = int(np.count_nonzero(is_rotation[rows]))
        yield Group(rows, n_rotations, own, graph, has_input[rows].nonzero()[0])


def _joined(roots: Array, labels: Array, links: Links) -> tuple[Array, Array]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    edges = coo_array((np.ones(len(links)), tuple(labels[np.array(links)].T)), (len(roots),) * 2)
    names = connected_components(edges, directed=False)[1].astype(np.int64)
    return names[roots], names[labels]


def _check_size(n_events: int, n_qubits: int) -> None:
    limits.check_memory(
        f"A schedule of {n_events:,} linked rotations and measurements",
        (n_events + 2 * n_qubits) * (n_events + n_qubits),
        advice="Shorten the circuit, or use optimize=full.",
    )


def _local_links(needs: dict[int, int], rows: Array) -> Links:
    if not needs:
        return []
    local = {event: at for at, event in enumerate(rows.tolist())}
    return [
        (at, local[other])
        for event, at in local.items()
        for other in ones(needs.get(event, 0) >> 1)
    ]


def _graph(table: Array, n: int, is_rotation: Array, links: Links, waits: Links) -> Graph:
    n_events, words = len(is_rotation), words_for(len(is_rotation))
    before, after, ancestors = (np.zeros((n_events, words), np.int64) for _ in range(3))
    steered = np.zeros((n_events * bool(links), words), np.int64)
    for rotation, measurement in links + waits:
        before.view(np.uint8)[rotation, measurement >> 3] |= 1 << (measurement & 7)
    for rotation, measurement in links:
        steered.view(np.uint8)[measurement, rotation >> 3] |= 1 << (rotation & 7)
    members = np.zeros((4, 64 * words), np.bool_)
    members[REMAINING, :n_events] = True
    members[GOALS, :n_events] = members[MEASUREMENTS, :n_events] = ~is_rotation
    sets = np.packbits(members, 1, bitorder="little").view(np.int64)
    clashes, blocks = np.zeros((2 * n, words), np.int64), np.full(n_events, kernels.NONE)
    kernels.build_graph(table, clashes, before, after, ancestors)
    kernels.find_blockers(table, clashes, sets, blocks)
    return Graph(before, after, ancestors, steered, sets, clashes, blocks)
