"""Count discards and errors, in batches that grow for as long as that pays."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from threading import Event

import numpy as np

from pbcexp.backends.exact.noisy.batch import Batch, fitting_threads, in_order, lone_shot_work
from pbcexp.backends.exact.noisy.counts import ErrorCounts
from pbcexp.backends.exact.noisy.steps import Steps
from pbcexp.base.seeds import derive

MOST_IN_BATCH = 1 << 36
"""A gap between faults is 1/shots of a hazard, and doubles must still resolve it."""
BATCH_WORK = 3e8
"""About nanoseconds. A batch is what Ctrl-C loses, so it should take no longer than this."""
GROWTH = 4
"""A batch may take this many times what the one before it suggests."""
MOST_BATCH_WORK, MOST_LONE_SHOTS = 3e9, 500
"""Where shots share most of their work, batches grow on to the larger of these two costs."""
SHARING = 0.75
"""They share most of it if the work grows more slowly than this power of their number."""
FIRST_OF_A_SEARCH = 256
"""The first batch when counting stops at a number of errors, which may come very soon."""


@dataclass(frozen=True)
class Counter:
    steps: Steps
    seed: int
    observable: int | None
    most_gib: float

    def batches(self, shots: int, max_errors: int | None) -> Iterator[ErrorCounts]:
        errors = 0
        for counts in self._planned(shots, max_errors):
            yield counts
            errors += counts.errors
            if max_errors and errors >= max_errors:
                return

    def _planned(self, shots: int, max_errors: int | None) -> Iterator[ErrorCounts]:
        """One batch after another while their size changes, and then many on threads."""
        lone = lone_shot_work(self.steps)
        size = max(1, int(min(BATCH_WORK / lone, FIRST_OF_A_SEARCH if max_errors else math.inf)))
        done, errors, last = 0, 0, (size / GROWTH, math.inf)
        while done < shots:
            size = min(size, shots - done, MOST_IN_BATCH)
            fitting_threads(self.steps, size, self.most_gib)
            counts, work = self._count(done, size, Event())
            yield counts
            done, errors, room = done + size, errors + counts.errors, BATCH_WORK / (1 + work)
            is_shared = work < last[1] * (size / last[0]) ** SHARING
            may_grow = room > 1 or (
                is_shared and work < max(MOST_BATCH_WORK, MOST_LONE_SHOTS * lone)
            )
            if not may_grow or size == MOST_IN_BATCH:
                break
            last, size = (size, work), int(size * GROWTH * max(1, room))
            if max_errors:  # little more than the errors so far suggest
                size = min(size, done // 16 + 1 + done * (max_errors - errors) // (errors + 1))
        firsts = range(done, shots, size)
        jobs = (partial(self._count, first, min(size, shots - first)) for first in firsts)
        n_threads = fitting_threads(self.steps, size, self.most_gib) if len(firsts) > 1 else 1
        for counts, _ in in_order(jobs, n_threads):
            yield counts

    def _count(self, first_shot: int, shots: int, cancelled: Event) -> tuple[ErrorCounts, int]:
        steps = self.steps
        batch = Batch(steps, shots, derive(self.seed, "count", first_shot), cancelled)
        kept, errors, each = 0, 0, np.zeros(steps.n_outputs, np.int64)
        targets = steps.first_output + np.arange(steps.n_outputs)
        for vectors, sizes in batch.finished():
            flips = vectors[:, targets >> 6] >> (targets & 63) & 1
            kept, errors = kept + int(sizes.sum()), errors + int(sizes @ flips.any(axis=1))
            each += sizes @ flips
        errors = errors if self.observable is None else int(each[self.observable])
        return ErrorCounts(shots, shots - kept, errors, tuple(each.tolist())), batch.work
