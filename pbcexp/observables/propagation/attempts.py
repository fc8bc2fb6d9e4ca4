"""Propagate with growing effort, and spend a share of each attempt on a better order.

Efforts are rough times in nanoseconds, from counts. No clock is read, so values are repeatable.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.narrow.schedule import schedule
from pbcexp.cores.packed import PACKED
from pbcexp.observables.cones import axes, is_unitary, x_span
from pbcexp.observables.propagation.means import Mean
from pbcexp.observables.propagation.order_kernels import anneal
from pbcexp.observables.propagation.packed import TERM_NANOSECONDS, PackedWalk
from pbcexp.observables.propagation.small import SMALL_TERM_NANOSECONDS, small_mean
from pbcexp.observables.propagation.steps import walk_back
from pbcexp.observables.staircase import Staircase, staircase
from pbcexp.rotations.form import Event, Measurement, RotationForm

MOST_NANOSECONDS = 3.2e9
"""For the last exact attempt. With those before it, a refusal takes at most about 5 seconds."""
FEW_EVENTS, _FEW_QUBITS = 64, 20
_SMALL_WORK, _SMALL_TERMS = 30_000, 3_000
"""Up to here a dictionary takes no longer than preparing the kernels' tables."""
_LEAST_NANOSECONDS, _GROWTH = 1e7, 4
_STEPS_AT_THE_PEAK = 30
"""An exact attempt ends early at a number of terms that it could not take through so many steps."""
SEARCH_SHARE, _MOST_SEARCH_NANOSECONDS = 0.25, 2e9
_FIRST_TRIES, _HEAT = 500, 0.02
"""At a heat of 0.2, the orders lost up to three times as much weight at 12,000 terms."""


class Propagation:
    """The mean of `readout` after `events`, and in `spent` the effort that it has taken."""

    def __init__(self, events: Sequence[Event], readout: Pauli, n_qubits: int) -> None:
        self._events, self._readout = events, readout
        self._may_reorder = len(events) > 1 and is_unitary(events)
        order = list(range(len(events)))
        is_large = len(events) > FEW_EVENTS and len(x_span(axes(events))) > _FEW_QUBITS
        if self._may_reorder and is_large:
            # Where few magic qubits are alive at once, so are few Paulis.
            form = RotationForm(n_qubits, (1,), 1, (*events, Measurement(readout, 0)))
            order = schedule(form, effort=0).order
        self._order, self._cost, self._tries = np.array(order, np.int64), math.inf, 0
        self.stairs = self._staircase()
        self._packed: dict[bool, PackedWalk] = {}
        self.spent = 0.0

    def small(self, most_nanoseconds: float, most_terms: float) -> float | None:
        """The exact mean, if it has few terms."""
        n_qubits = self.stairs.n_qubits
        most_work = _SMALL_WORK + len(self._events) * n_qubits
        found, work = small_mean(
            walk_back(self.stairs),
            min(most_work, most_nanoseconds / SMALL_TERM_NANOSECONDS),
            min(most_terms, _SMALL_TERMS + n_qubits),
        )
        self.spent += work * SMALL_TERM_NANOSECONDS
        return found

    def exact(self, most_nanoseconds: float, most_terms: int) -> float | None:
        """The exact mean, or None if it is beyond these limits."""
        efforts, effort = [], min(most_nanoseconds, MOST_NANOSECONDS)
        while effort >= _LEAST_NANOSECONDS:
            efforts.append(effort)
            effort /= _GROWTH
        for effort in reversed(efforts):
            walk = self._walk(effort, may_drop=False)
            peak = int(effort / TERM_NANOSECONDS / _STEPS_AT_THE_PEAK)
            found = walk.mean(min(peak, most_terms), effort)
            self.spent += walk.spent
            if found:
                return found.value
        return None

    def approximate(self, limits: list[int]) -> Mean:
        """The mean with the last of these limits on the terms, and with each before it."""
        values = []
        for limit in limits:
            walk = self._walk(limit * len(self._events) * TERM_NANOSECONDS, may_drop=True)
            value, dropped, squares = walk.mean(limit) or (0.0, math.inf, 1.0)
            self.spent += walk.spent
            values.append(min(max(value, -1.0), 1.0))
            if not dropped:
                break
        low, high = (min(max(value + error, -1.0), 1.0) for error in (-dropped, dropped))
        return Mean(values[-1], low, high, tuple(values[:-1]), squares)

    def _walk(self, effort: float, *, may_drop: bool) -> PackedWalk:
        """In the best order that a share of `effort` finds, whatever was searched before."""
        n_qubits = self.stairs.n_qubits
        one_try = len(self._events) * (25 + n_qubits * words_for(n_qubits) / 4)
        worth = min(SEARCH_SHARE * effort, _MOST_SEARCH_NANOSECONDS) / max(one_try, 1)
        if self._may_reorder and self._search(worth):
            self.stairs, self._packed = self._staircase(), {}
        if may_drop not in self._packed:
            self._packed[may_drop] = PackedWalk(walk_back(self.stairs), may_drop=may_drop)
        return self._packed[may_drop]

    def _search(self, most_tries: float) -> bool:
        """Anneal in rounds, each as long as all before it. Say whether the order has changed."""
        before = self._order
        while self._tries + (tries := max(self._tries + 1, _FIRST_TRIES)) <= most_tries:
            if not self._tries:
                self._cost = anneal(*self._tables, self._order, 0, _HEAT)
            order, self._tries = self._order.copy(), self._tries + tries
            if (cost := anneal(*self._tables, order, tries, _HEAT)) < self._cost:
                self._order, self._cost = order, cost
        return self._order is not before

    @cached_property
    def _tables(self) -> tuple[np.ndarray, np.ndarray]:
        # Not in a staircase's basis: that drops each Z on a qubit still at |0>, in one order only.
        width = max(axis.support.bit_length() for axis in axes(self._events))
        table = pack(axes(self._events), words_for(width))
        return table, PACKED.symplectic_products(table, table)

    def _staircase(self) -> Staircase:
        return staircase([self._events[event] for event in self._order.tolist()], [self._readout])
