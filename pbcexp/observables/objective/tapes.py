"""Light cones that are too wide for a state, but in which a term spreads into few Paulis.

Which Paulis occur does not depend on the angles. So they are found once, and each gets a place in
an array of weights. What is left is a tape of operations on those places.
"""

from array import array
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.observables.objective.tape_kernels import ADD, mark_needed, play, rewind
from pbcexp.observables.staircase import Staircase


class Tape(NamedTuple):
    """Place 0 starts at `start` and the others at 0. The mean ends in the place `end`."""

    rows: Array
    n_places: int
    start: float
    end: int


def record(stairs: Staircase, most_work: float) -> Tape | None:
    """The tape of the first readout, or None if that takes more work, in Paulis handled.

    The key x + 2^n z stands for X^x Z^z, times i if that is not Hermitian.
    """
    n, readout, rotations = stairs.n_qubits, stairs.readouts[0], list[Any](stairs.events)
    rows, n_places, work = array("i"), 2, 0  # place 1 stays 0
    places = {} if readout is None else {readout.x | readout.z << n: 0}
    reached = list(accumulate((r.axis.x.bit_length() for r in rotations), max, initial=0))
    for at in reversed(range(len(rotations))):
        if (work := work + len(places)) > most_work:
            return None
        (x, z, phase), angle = rotations[at].axis, int(rotations[at].turns)
        crossing, shift = z | x << n, x | z << n
        moving = [key for key in places if (key & crossing).bit_count() & 1]
        # O becomes cos(angle) O + sin(angle) i P O.
        for key in [key for key in moving if key < key ^ shift or key ^ shift not in places]:
            if (other := places.get(key ^ shift)) is None:
                places[key ^ shift] = other = n_places
                n_places += 1
            own = places[key]
            power = phase + 1 + ((key & key >> n).bit_count() & 1) + 2 * (key & z).bit_count()
            if power & 2:
                own, other = other, own
            rows.extend((own, other, angle))
        if reached[at] < reached[at + 1]:
            places = _on_zero(places, reached[at], n, rows)
    start = -1.0 if readout is not None and readout.phase & 2 else 1.0
    return _pruned(np.array(rows, np.int32).reshape(-1, 3), n_places, start, places.get(0, 1))


def _on_zero(places: dict[int, int], qubit: int, n: int, rows: Any) -> dict[int, int]:
    """Before the first rotation that reaches it, a qubit is |0>: its X is 0 and its Z is 1."""
    x, without_z, kept = 1 << qubit, ~(1 << n + qubit), dict[int, int]()
    for key, place in places.items():
        if not key & x and (target := kept.setdefault(key & without_z, place)) != place:
            rows.extend((place, target, ADD))
    return kept


def _pruned(rows: Array, n_places: int, start: float, end: int) -> Tape:
    """Without the Paulis that vanish before they reach the identity."""
    is_needed, is_kept = np.zeros(n_places, bool), np.zeros(len(rows), bool)
    is_needed[end] = True
    mark_needed(rows, is_needed, is_kept)
    is_needed[0] = True
    rows, numbers = rows[is_kept], is_needed.cumsum() - 1
    rows[:, :2] = numbers[rows[:, :2]]
    return Tape(rows, int(is_needed.sum()), start, int(numbers[end]))


class Tapes:
    def __init__(self, tapes: dict[int, Tape]) -> None:
        """By the number of each one's term."""
        self._numbers, own = np.array(list(tapes)), list(tapes.values())
        edges = np.cumsum([0, *(tape.n_places for tape in own)]).tolist()
        self._n_places, self._firsts = edges[-1], np.array(edges[:-1])
        self._starts = np.array([tape.start for tape in own])
        self._ends = self._firsts + [tape.end for tape in own]
        shifts = (np.array([first, first, 0], np.int32) for first in edges)
        self._rows = np.concatenate([t.rows + s for t, s in zip(own, shifts, strict=False)])

    def run(self, angles: Array, factors: Array, means: Array, slopes: Array) -> None:
        """Write the terms' means. With `factors`, add the slopes of the terms' weighted sum."""
        weights, tape = np.zeros(self._n_places), (self._rows, np.cos(angles), np.sin(angles))
        weights[self._firsts] = self._starts
        play(*tape, weights)
        means[self._numbers] = weights[self._ends]
        if len(factors):
            effects = np.zeros(self._n_places)
            effects[self._ends] = factors[self._numbers]
            rewind(*tape, weights, effects, slopes)
