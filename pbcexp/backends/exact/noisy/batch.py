"""One batch of shots on its way through the kernels, and many batches on threads."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from functools import cached_property, partial
from threading import Event
from typing import TypeVar

import numba
import numpy as np

from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.backends.exact.narrow.methods import VECTOR, WIDEST_IN_LANES, _aligned
from pbcexp.backends.exact.noisy import fault_kernels as kernels
from pbcexp.backends.exact.noisy.fault_kernels import Crowds, Table
from pbcexp.backends.exact.noisy.lanes import walk_kernels as walk
from pbcexp.backends.exact.noisy.lanes.step_kernels import run_walk
from pbcexp.backends.exact.noisy.steps import Steps
from pbcexp.base import limits
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive

Result = TypeVar("Result")

_TABLE_WORDS, _LEAST_ROWS = 1 << 16, 1 << 12
"""A table of survivors is handed on when it is full, so no batch needs more memory."""


class Batch:
    """Each stage takes crowds, and yields those that survive it, with equal ones gathered.

    What is yielded holds only until the next is asked for.
    """

    def __init__(self, steps: Steps, shots: int, key: int, cancelled: Event) -> None:
        self._steps, self._shots, self._key, self._cancelled = steps, shots, key, cancelled
        self._n_streams = 0
        self.work = 0
        """About the nanoseconds so far. No clock is read, so it can steer the next batch."""

    def measured(self) -> Iterator[Crowds]:
        """The shots that pass every check, before the faults that flip outputs alone."""
        steps, mechanisms = self._steps, self._steps.mechanisms
        first = int(mechanisms.before[steps.n_fault_checks])
        everyone = Crowds(steps.start, np.array([self._shots]))
        for crowds in self._sifted(everyone, 0, first, steps.n_fault_checks):
            if len(steps.rows) == 1:
                yield crowds
            else:
                lanes = (0,) * _lanes(steps)
                run = partial(run_walk, self._walk, mechanisms, first, lanes)
                yield from self._stage(run, crowds)

    def finished(self) -> Iterator[Crowds]:
        mechanisms = self._steps.mechanisms
        first = int(mechanisms.before[self._steps.first_output])
        for crowds in self.measured():
            yield from self._sifted(crowds, first, len(mechanisms.chances), 0)

    def new_status(self) -> Array:
        self._n_streams += 1
        return np.array([derive(self._key, self._n_streams), 0, -1, 0, 0, 0], np.int64)

    def _sifted(self, crowds: Crowds, first: int, end: int, n_checks: int) -> Iterable[Crowds]:
        if first == end and not n_checks:
            return [crowds]
        depth, words = _depth(self._shots), crowds.vectors.shape[1]
        stack = np.zeros((depth, 2), np.int64), np.zeros((depth, words), np.int64)
        run = partial(kernels.sift, self._steps.mechanisms, first, end, n_checks, *stack)
        return self._stage(run, crowds)

    def _stage(self, run: Callable[..., bool], crowds: Crowds) -> Iterator[Crowds]:
        status, words, is_done = self.new_status(), crowds.vectors.shape[1], False
        wanted = max(
            4 * kernels.MOST_AT_ONCE, min(2 * self._shots, max(_LEAST_ROWS, _TABLE_WORDS // words))
        )
        size = 1 << wanted.bit_length() - 1
        rows = np.zeros(2 * size, np.int32)
        table = Table(np.empty((size, words), np.int64), np.empty(size, np.int64), rows)
        while not is_done:
            if self._cancelled.is_set():
                raise CancelledError
            is_done = run(crowds, table, status)
            self.work += int(status[kernels.WORK])
            status[kernels.WORK], count = 0, status[kernels.N_GATHERED]
            if count and (is_done or count + kernels.MOST_AT_ONCE > size):
                yield Crowds(table.vectors[:count], table.shots[:count])
                if not is_done:
                    rows[:] = status[kernels.N_GATHERED] = 0

    @cached_property
    def _walk(self) -> walk.Walk:
        steps, lanes, depth = self._steps, _lanes(self._steps), _depth(self._shots)
        size, (rows, ops, factors) = 2 * lanes << steps.block.width, steps.for_lanes
        stack, slots = np.zeros((depth, 2), np.int64), np.zeros((depth * lanes, walk.DUE + 1))
        stack[:, walk.STATE] = op.SCRATCH + size * np.arange(depth)
        slots[:, walk.VECTOR], slots[:, walk.DUE] = np.arange(len(slots)), np.inf
        vectors = np.zeros((len(slots), steps.start.shape[1]), np.int64)
        memory = _aligned(depth * size)
        return walk.Walk(rows, steps.effects, ops, factors, memory, stack, slots, vectors)


def lone_shot_work(steps: Steps) -> float:
    """The work for a shot that shares nothing, and is never discarded."""
    rows, ops, _ = steps.for_lanes
    widths = ops[rows[:, walk.OPERATION], op.WIDTH]
    n_splits = steps.mechanisms.hazards[-1] + len(widths) / _lanes(steps)
    return float(np.exp2(widths).sum() / 2 + kernels.SPLIT_WORK * (1 + 2 * n_splits))


def fitting_threads(steps: Steps, shots: int, most_gib: float) -> int:
    """How many batches of this size may run at once. If none fits, the program is refused."""
    n_bytes = _depth(shots) * 16 * _lanes(steps) << steps.block.width
    limits.check_memory(
        f"A noisy program of width {steps.block.width}",
        n_bytes,
        most_gib=most_gib,
        advice="Try optimize=full, fewer measured qubits, or a higher backend.max_memory_gib.",
    )
    return min(numba.config.NUMBA_NUM_THREADS, int(most_gib * 2**30 // n_bytes))


def in_order(jobs: Iterable[Callable[[Event], Result]], n_threads: int) -> Iterator[Result]:
    """Run jobs on threads, a few ahead of their use. The event asks a job to give up."""
    cancelled = Event()
    if n_threads == 1:
        yield from (job(cancelled) for job in jobs)
        return
    waiting: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(n_threads) as pool:
        try:
            for job in jobs:
                waiting.append(pool.submit(job, cancelled))
                if len(waiting) > n_threads:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            cancelled.set()


def _lanes(steps: Steps) -> int:
    return VECTOR if steps.block.width <= WIDEST_IN_LANES else 1


def _depth(shots: int) -> int:
    """The crowds that can wait, the one in hand, the one that it spills into, and a spare."""
    return shots.bit_length() + 2
