"""Short keys: of a key's coordinates, only as many as determine the others.

At each step all keys lie in one subspace, whose dimension is often a small part of 2n. Each vector
of its reduced echelon basis gets a *slot*, a bit of the short key, which holds the coordinate at
that vector's pivot. A slot is used again once its coordinate has vanished.
"""

import math
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import repeat
from typing import NamedTuple

from pbcexp.base.gf2 import ones
from pbcexp.observables.propagation.steps import (
    FIRST_X,
    IMAGINARY,
    MERGE,
    ONE,
    Matrix,
    Step,
    Walk,
)
from pbcexp.observables.propagation.term_kernels import PENALTIES_PER_OCTAVE

MOST_PENALTY = 7
_LOG_WITHOUT_PENALTY = -2.5
"""Below this log(1 - 2p), a penalty rounds to 0."""


class Row(NamedTuple):
    """A `Step` on short keys."""

    new_slot: int
    filling: int
    """The new slot is set in the keys for which this holds. No key then has its partner yet."""
    chosen: int
    guard: int
    shift: int
    signs: int
    side: int
    surviving: int
    penalties: tuple[int, ...]
    """Three masks, for the binary digits of each slot's penalty."""
    matrix: Matrix
    n_slots: int
    """How many have been in use so far."""
    is_closing: bool = False
    """Whether it only forgets a Z, after the row of its step."""

    @property
    def masks(self) -> tuple[int, ...]:
        """In the order of `term_kernels`."""
        return (*self[:8], *self.penalties)


def short_rows(walk: Walk, *, with_penalties: bool) -> Iterator[Row]:
    """The steps on short keys. The first key has no slots but ONE and IMAGINARY."""
    slots = _Slots(walk)
    penalties = _penalties(walk) if with_penalties else repeat({})
    for step, of_xs in zip(walk.steps, penalties, strict=False):
        yield slots.row(step, of_xs)
        if z := step.forgotten:
            if z in slots.at_pivot:
                yield slots.row(Step(ONE, ONE, z, 0, MERGE, z, z), of_xs)._replace(is_closing=True)
            slots.vectors = {slot: vector & ~z for slot, vector in slots.vectors.items()}


class _Slots:
    def __init__(self, walk: Walk) -> None:
        self._xs = (1 << walk.n_qubits) - 1 << FIRST_X
        self._first_bit = FIRST_X + 2 * walk.n_qubits
        self.vectors = {ONE: walk.key & ~IMAGINARY, IMAGINARY: IMAGINARY}
        """Slot -> basis vector. Slots and pivots are masks of one bit."""
        self.at_pivot = {ONE: ONE, IMAGINARY: IMAGINARY}
        self.count = 2
        self._free: list[int] = []

    def row(self, step: Step, penalties: dict[int, int]) -> Row:
        for place in ones((step.shift | step.vanishing) >> self._first_bit):
            if (bit := 1 << self._first_bit + place) not in self.at_pivot:
                self._add(bit, bit)
        rest, shift, new_slot, filling = step.shift, 0, 0, 0
        for slot in [slot for pivot, slot in self.at_pivot.items() if step.shift & pivot]:
            rest, shift = rest ^ self.vectors[slot], shift | slot
        if rest:
            # With the highest X as pivot, or else the lowest Z, the qubit that closes next has
            # slots of its own whenever its coordinates vary freely.
            pivot = 1 << (rest & self._xs).bit_length() - 1 if rest & self._xs else rest & -rest
            filling = self._mask(pivot)
            for slot in ones(filling):
                self.vectors[1 << slot] ^= rest
            new_slot = self._add(pivot, rest)
            shift |= new_slot if step.shift & pivot else 0
        chosen, guard, signs, side, vanishing = map(
            self._mask, (step.chosen, step.guard, step.signs, step.side, step.vanishing)
        )
        if step.vanishing in self.at_pivot:
            heappush(self._free, slot := self.at_pivot.pop(step.vanishing))
            del self.vectors[slot]
        side = side or (1 << shift.bit_length()) >> 1
        masks = new_slot, filling, chosen, guard, shift, signs, side, vanishing ^ ONE
        return Row(*masks, self._digits(penalties), step.matrix, self.count)

    def _add(self, pivot: int, vector: int) -> int:
        if not self._free:
            self._free, self.count = [1 << self.count], self.count + 1
        slot = self.at_pivot[pivot] = heappop(self._free)
        self.vectors[slot] = vector
        return slot

    def _mask(self, mask: int) -> int:
        if not mask or mask in self.at_pivot:
            return self.at_pivot.get(mask, 0)
        return sum([s for s, vector in self.vectors.items() if (vector & mask).bit_count() & 1])

    def _digits(self, penalties: dict[int, int]) -> tuple[int, int, int]:
        of = [0] * (MOST_PENALTY + 1)
        for pivot in self.at_pivot.keys() & penalties.keys():
            of[penalties[pivot]] |= self.at_pivot[pivot]
        return sum(of[1::2]), sum(of[2:4] + of[6:]), sum(of[4:])


def _penalties(walk: Walk) -> Iterator[dict[int, int]]:
    """After each step, the penalty of each X coordinate that has one.

    Only terms that lose all their X count in the end. If the steps to come flip one with chance p,
    a term that has it is p / (1 - p) times as likely to end without it as one that has not. The
    root of that is a ratio of amplitudes, and the penalty is its logarithm. A rotation is taken to
    choose half of the terms, so 1 - 2p is the product of the squared cosines.
    """
    logs, found = [0.0] * walk.n_qubits, dict[int, int]()
    changes = []
    for step in reversed(walk.steps):
        log = math.log(max(1 - step.matrix[3] ** 2, 1e-3))
        changes.append(before := dict[int, int]())
        for qubit in ones(step.shift >> FIRST_X & (1 << walk.n_qubits) - 1):
            if logs[qubit] > _LOG_WITHOUT_PENALTY:
                x = 1 << FIRST_X + qubit
                before[x], logs[qubit] = found.get(x, 0), logs[qubit] + log
                octaves = -math.log2(max(math.tanh(-logs[qubit] / 2), 1e-9)) / 2
                found[x] = min(round(PENALTIES_PER_OCTAVE * octaves), MOST_PENALTY)
    for before in reversed(changes):
        found |= before
        yield found
