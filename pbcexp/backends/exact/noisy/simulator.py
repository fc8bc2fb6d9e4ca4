"""Sample a noisy program, a row for each shot."""

from collections.abc import Sequence
from functools import partial
from itertools import chain, pairwise
from threading import Event

import numpy as np

from pbcexp.backends.exact.noisy import fault_kernels as kernels
from pbcexp.backends.exact.noisy.batch import Batch, fitting_threads, in_order, lone_shot_work
from pbcexp.backends.exact.noisy.density import distribution
from pbcexp.backends.exact.noisy.steps import steps_of
from pbcexp.backends.exact.static.sampling_kernels import write_outputs
from pbcexp.base import progress
from pbcexp.base.gf2 import ones
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.circuits.channel import Channel
from pbcexp.compilers.noisy.program import Scheduled

_MOST_PARTS, _PART_WORK = 8, 2e7
"""Shots share work only within a part, so there are few, and each is worth a thread."""


class NoisySimulator:
    def __init__(
        self, scheduled: Scheduled, channels: Sequence[Channel], *, most_gib: float
    ) -> None:
        self._steps, self._most_gib = steps_of(scheduled, channels, keep_coins=True), most_gib
        fitting_threads(self._steps, 1, most_gib)  # refuse at once what can never fit
        self.outputs: list[list[int]] = [[] for _ in range(self._steps.n_outputs)]
        """For each output, the coins in it that steer nothing, numbered from 1."""
        for coin, effect in enumerate(self._steps.coins, 1):
            for output in ones(effect):
                self.outputs[output].append(coin)
        self.n_rows = 1 + len(self._steps.coins)
        ends = np.cumsum(list(map(len, self.outputs)), dtype=np.int64)
        self._terms = np.array(list(chain(*self.outputs)), np.int64), ends
        self._shot_work = lone_shot_work(self._steps)

    def fill(self, out: Array, *, first_shot: int, seed: int) -> None:
        """Write shots into the rows of `out`."""
        shots, key = len(out), derive(seed, "noisy", first_shot)
        n_parts = max(1, min(_MOST_PARTS, shots // 8, int(shots * self._shot_work / _PART_WORK)))
        edges = [shots * part // n_parts for part in range(n_parts + 1)]
        jobs = [partial(self._fill, out[a:b], derive(key, a)) for a, b in pairwise(edges)]
        n_threads = fitting_threads(self._steps, -(-shots // n_parts), self._most_gib)
        if n_parts == 1:
            jobs[0](Event())
            return
        with progress.inner_bar(shots, "shots") as bar:
            for n_done in in_order(jobs, n_threads):
                bar.update(n_done)

    def probabilities(self) -> dict[int, float]:
        """Every outcome, as an integer, with its probability."""
        return distribution(self._steps)

    def _fill(self, out: Array, key: int, cancelled: Event) -> int:
        steps, n_words = self._steps, (len(out) + 63) // 64
        slices = np.empty((self.n_rows, n_words), np.int64)
        write_outputs(slices, len(steps.coins), key, 0, *self._terms, out, 0, n_words)
        batch, seats = Batch(steps, len(out), key, cancelled), np.arange(len(out))
        status = batch.new_status()
        for crowds in batch.measured():
            kernels.deal(crowds, steps.first_output, seats, out, status)
        kernels.strike(steps.mechanisms, steps.first_output, out, status)
        return len(out)
