"""Descents by FastTODD's moves, with restarts, kicks and windows to leave their dead ends."""

from collections.abc import Callable

import numpy as np

from pbcexp.base.gf2 import combine
from pbcexp.passes.search.budget import STEP, Budget
from pbcexp.passes.search.todd.move_kernels import NOISE
from pbcexp.passes.search.todd.moves import Space, step
from pbcexp.passes.search.todd.windows import window

FEWEST_DEPENDENT = 3
"""A set with fewer points than this beyond its rank is not searched."""
MOST_WITHOUT_WINDOWS = 100
MOST_KICKED = 300
"""Above this many points, a kick costs as much as a restart and gains less."""
WINDOW_SIZES, WINDOW_WORK = (40, 64), 120 * STEP
"""Kicks are quick and rewarding among about this many points."""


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
        # In a huge layer, showing that no move is left could take all that windows need.
        with self._budget.at_most(self._budget.left // (4 if work else 1)):
            self._descend(self._start, NOISE)
        work = min(work, self._budget.left)
        # Most layers cannot be improved at all, and should not take long to show it.
        if len(self.best) == len(self._start):
            self.explore(work // 32, patience=work // 64)
        if len(self.best) < len(self._start):
            self.explore(work, patience=work // 8)
        return self.best

    def explore(self, work: int, *, patience: int) -> list[int]:
        """Spend `work`. Leave any line of search that has saved nothing for `patience` of it."""
        budget, size = self._budget, len(self._start)
        with budget.at_most(work):
            if size > MOST_WITHOUT_WINDOWS:
                with budget.at_most(budget.left * (7 if size > MOST_KICKED else 4) // 8):
                    points = self._persist(self._start, self._through_a_window, patience)
                self._persist(self._descend(points, NOISE), self._after_a_kick, patience)
            while self.best and not budget.is_spent:
                points = self._persist(self._start, self._after_a_restart, patience // 8)
                self._persist(points, self._after_a_kick, patience)
        return self.best

    def _persist(
        self, points: list[int], vary: Callable[[list[int]], list[int] | None], patience: int
    ) -> list[int]:
        """Take each variation that is no larger."""
        budget, since = self._budget, self._budget.spent
        while points and budget.spent <= since + patience and not budget.is_spent:
            if (found := vary(points)) is None:
                break
            if len(found) < len(points):
                since = budget.spent
            if len(found) <= len(points):
                points = found
        return points

    def _after_a_restart(self, _: list[int]) -> list[int]:
        greed = 0 if len(self._start) <= MOST_KICKED else NOISE // 4
        return self._descend(self._start, int(self._rng.choice([greed, NOISE])))

    def _after_a_kick(self, points: list[int]) -> list[int] | None:
        """Add the 16 points of an affine space of dimension 4, which together are a Clifford.

        It is laid through five points that are there or free, so it adds at most six.
        """
        rng, free = self._rng, self._space.free
        choices = [0, *points]
        for _ in range(4 if free else 0):
            choices.append(int.from_bytes(rng.bytes(free // 8 + 1), "little") % (1 << free))
        if len(choices) < 5 or len(points) > MOST_KICKED:
            return None
        corner, *others = (choices[at] for at in rng.permutation(len(choices))[:5])
        flat = [corner]
        for other in others:
            flat += [point ^ corner ^ other for point in flat]
        return self._descend(self._space.costly(points + flat), 0)

    def _through_a_window(self, points: list[int]) -> list[int]:
        """Search the points in a small subspace by themselves."""
        rng, budget = self._rng, self._budget
        basis, inside = window(points, int(rng.integers(*WINDOW_SIZES)), rng)
        budget.spend(300 * len(points) * len(basis))
        if len(inside) < len(basis) + FEWEST_DEPENDENT:
            return points
        fewer = Descents(inside, Space(len(basis)), rng, budget).explore(
            WINDOW_WORK, patience=WINDOW_WORK // 2
        )
        # The old points cancel against themselves.
        return self._note(self._space.costly(points + [combine(p, basis) for p in inside + fewer]))

    def _descend(self, points: list[int], greed: int) -> list[int]:
        while points:
            fewer = step(points, self._space, greed, self._rng, self._budget)
            if fewer is None:
                break
            points = fewer
            if len(points) < len(self.best):
                self._report(len(points))
        return self._note(points)

    def _note(self, points: list[int]) -> list[int]:
        if len(points) <= len(self.best) and points != self.best:
            weight = sum(map(self._weigh, points))
            self._budget.spend(100 * len(points) * self._space.n)
            if (len(points), weight) < (len(self.best), self._weight):
                self.best, self._weight = points, weight
                self._report(len(points))
        return points
