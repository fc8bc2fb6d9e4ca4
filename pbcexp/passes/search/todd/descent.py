"""Descents by FastTODD's moves, with restarts and kicks to leave their dead ends."""

from collections.abc import Callable

import numpy as np

from pbcexp.passes.search.budget import Budget
from pbcexp.passes.search.todd.move_kernels import NOISE
from pbcexp.passes.search.todd.moves import Space, step

MOST_KICKED = 300
"""Above this many points, a kick costs as much as a restart and gains less."""


class Descents:
    """The search on one set of points. `best` is valid at every moment.

    Of two sets of one size, the one with the smaller sum of `weigh` is the better.
    """

    def __init__(
        self,
        points: list[int],
        space: Space,
        rng: np.random.Generator,
        budget: Budget,
        *,
        weigh: Callable[[int], int] = int.bit_count,
        report: Callable[[int], None] = lambda size: None,
    ) -> None:
        self.best = self._start = points
        self._space, self._rng, self._budget = space, rng, budget
        self._weigh, self._report = weigh, report
        self._weight = sum(map(weigh, points))

    def run(self, work: int) -> list[int]:
        """One greedy descent, and then others until `work` more is done."""
        budget = self._budget
        self._descend(self._start, NOISE)
        # Most layers cannot be improved at all, and should not take long to show it.
        with budget.at_most(work // 32):
            self._explore(work // 32)
        if len(self.best) < len(self._start):
            with budget.at_most(work - work // 32):
                self._explore(work // 6)
        return self.best

    def _explore(self, patience: int) -> None:
        """Kick each restart's result until it has not shrunk for `patience` of work."""
        budget, rng = self._budget, self._rng
        while self.best and not budget.is_spent:
            is_small = len(self._start) <= MOST_KICKED
            greed = int(rng.choice([0, NOISE] if is_small else [NOISE // 4, NOISE]))
            current, since = self._descend(self._start, greed), budget.spent
            while is_small and self.best and budget.spent < since + patience:
                if budget.is_spent:
                    return
                found = self._descend(self._kicked(current), 0)
                if len(found) < len(current):
                    since = budget.spent
                if len(found) <= len(current):
                    current = found

    def _descend(self, points: list[int], greed: int) -> list[int]:
        while points:
            fewer = step(points, self._space, greed, self._rng, self._budget)
            if fewer is None:
                break
            points = fewer
            if len(points) < len(self.best):
                self._report(len(points))
        if len(points) <= len(self.best) and points != self.best:
            weight = sum(map(self._weigh, points))
            self._budget.spend(100 * len(points) * self._space.n)
            if (len(points), weight) < (len(self.best), self._weight):
                self.best, self._weight = points, weight
        return points

    def _kicked(self, points: list[int]) -> list[int]:
        """Add the 16 points of an affine space of dimension 4, which together are a Clifford.

        It is laid through five points that are there or free, so it adds at most six.
        """
        rng, free = self._rng, self._space.free
        gratis = [
            int.from_bytes(rng.bytes(free // 8 + 1), "little") % (1 << free) for _ in range(4)
        ]
        choices = [0, *points, *gratis[: 4 if free else 0]]
        corner, *others = (choices[at] for at in rng.permutation(len(choices))[:5])
        if len(others) < 4:
            return points
        flat = [corner]
        for other in others:
            flat += [point ^ corner ^ other for point in flat]
        return self._space.costly(points + flat)
