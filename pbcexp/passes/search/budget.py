"""How long a search may go on."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pbcexp.passes.search.interrupts import Watch

STEP = 1_000_000
"""The unit that the progress bar and the docs use. A unit of work takes about a nanosecond."""
MOST_WORK = 100_000 * STEP
"""For one search at effort 1."""


def allowance(size: int) -> int:
    """The work that `size` rotations are worth at effort 1."""
    return min(MOST_WORK, 2 * STEP * size * min(size, 50))


class Budget:
    """Counts work, not time, so that a seed gives the same result on every machine."""

    def __init__(self, limit: int, watch: Watch, bar: Any = None) -> None:
        self.limit, self.spent, self.deadline = limit, 0, math.inf
        self._watch, self._bar = watch, bar

    @property
    def left(self) -> int:
        return max(0, self.limit - self.spent)

    @property
    def is_spent(self) -> bool:
        return not self.left or self._watch.interrupted or time.monotonic() > self.deadline

    def spend(self, work: int) -> None:
        before, self.spent = self.spent, self.spent + work
        if self._bar is not None and (steps := self.spent // STEP - before // STEP):
            self._bar.update(max(0, min(steps, self._bar.total - self._bar.n)))

    def show(self, t: int) -> None:
        if self._bar is not None:
            self._bar.set_postfix_str(f"t={t}", refresh=False)

    @contextmanager
    def at_most(self, work: int) -> Iterator[None]:
        """A tighter limit for the length of a block."""
        limit, self.limit = self.limit, min(self.limit, self.spent + work)
        try:
            yield
        finally:
            self.limit = limit
