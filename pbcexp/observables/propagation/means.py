"""Values that may be approximate: their rigorous bounds, and whether they have settled."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

RUNGS, RUNG_RATIO = 4, 4
"""All the values at fewer terms together cost a third of the last."""
MOST_LOST = 0.25
"""With more of the squared weight gone, a value stays near 0 whether or not the truth is there."""
LAST_MOVE, MOVE_BEFORE = 2e-3, 1e-2
"""How far a settled value may have moved between rungs, as shares of its scale.

Of 91 runs on Ising, Heisenberg and random circuits, 35 passed: 34 of them within 1e-3 of the
reference, and one 7e-3 from it.
"""


class Rung(NamedTuple):
    """The value that `max_terms` gave."""

    max_terms: int
    value: float


def ladder(max_terms: int | None) -> list[int]:
    """The limits at which a value is worked out, the lowest first.

    >>> ladder(100_000), ladder(5)
    ([1562, 6250, 25000, 100000], [1, 5])
    """
    if max_terms is None:
        return []
    return sorted({max(1, max_terms // RUNG_RATIO**rung) for rung in range(RUNGS)})


class Mean(NamedTuple):
    value: float
    low: float
    high: float
    """The truth is from `low` to `high` for certain."""
    fewer: tuple[float, ...] = ()
    """The values on the lower rungs, the lowest first. On rungs that are left out it is `value`."""
    lost: float = 0.0
    """The share of the squared weight that was dropped; in a sum, weighted like the values."""

    @staticmethod
    def exactly(value: float) -> "Mean":
        return Mean(value + 0.0, value + 0.0, value + 0.0)

    @property
    def is_exact(self) -> bool:
        return self.low == self.high

    def on_rung(self, rung: int) -> float:
        return self.fewer[rung] if rung < len(self.fewer) else self.value

    def times(self, other: "Mean") -> "Mean":
        ends = [a * b + 0.0 for a in (self.low, self.high) for b in (other.low, other.high)]
        rungs = range(max(len(self.fewer), len(other.fewer)))
        fewer = tuple(self.on_rung(rung) * other.on_rung(rung) for rung in rungs)
        return Mean(
            self.value * other.value + 0.0, min(ends), max(ends), fewer, max(self.lost, other.lost)
        )


def weighted_sum(terms: Iterable[tuple[float, Mean]]) -> Mean:
    terms = list(terms)
    rungs = range(max((len(mean.fewer) for _, mean in terms), default=0))
    return Mean(
        sum((w * mean.value for w, mean in terms), 0.0),
        sum((w * (mean.low if w > 0 else mean.high) for w, mean in terms), 0.0),
        sum((w * (mean.high if w > 0 else mean.low) for w, mean in terms), 0.0),
        tuple(sum(w * mean.on_rung(rung) for w, mean in terms) for rung in rungs),
        sum(abs(w) * mean.lost for w, mean in terms),
    )


def has_settled(mean: Mean, scale: float) -> bool:
    """A rule of thumb. `scale` is the sum of the magnitudes of the inexact terms' weights."""
    if max(mean.high - mean.value, mean.value - mean.low) <= LAST_MOVE * scale:
        return True
    moves = [abs(b - a) for a, b in pairwise((*mean.fewer, mean.value))]
    if len(moves) < RUNGS - 1 or mean.lost > MOST_LOST * scale:
        return False
    return moves[-1] <= LAST_MOVE * scale and moves[-2] <= MOVE_BEFORE * scale
