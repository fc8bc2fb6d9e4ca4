"""Sample a program's detectors and observables, and count its errors."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from numbers import Integral
from threading import Event
from typing import Any

import numpy as np

from pbcexp.backends.exact.backend import draw
from pbcexp.backends.exact.noisy.batch import Batch, fitting_threads, in_order, lone_shot_work
from pbcexp.backends.exact.noisy.counts import ErrorCounts
from pbcexp.backends.exact.noisy.simulator import NoisySimulator
from pbcexp.backends.exact.noisy.steps import Steps, steps_of
from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require, require_integer
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.compilers.compiled import Compiled

Postselect = bool | Iterable[int]
"""All detectors, none, or those with these numbers."""

COUNTED_SHOTS = limits.Limit("shots", 10**15, "Ask for fewer, and add the counts of several seeds.")
MOST_IN_BATCH = 1 << 36
"""A gap between faults is 1/shots of a hazard, and doubles must still resolve it."""
BATCH_WORK = 3e8
"""About nanoseconds. A batch is what Ctrl-C loses, so it grows only until it takes this long."""
MOST_OVERSHOOT = 4
FIRST_OF_A_SEARCH = 256
"""The first batch when counting stops at a number of errors, which may come very soon."""


class Detection:
    def __init__(self, compiled: Compiled, *, most_gib: float = limits.MEMORY_GIB) -> None:
        program = compiled.detecting
        if program is None or not (program.detectors or program.observables):
            raise PbcError(
                "The circuit has no detector and no observable. Add DETECTOR or "
                "OBSERVABLE_INCLUDE to its Stim text, or sample its measurements instead."
            )
        self._program, self._most_gib = program, most_gib
        self.n_detectors, self.n_observables = len(program.detectors), len(program.observables)
        self._steps: dict[tuple[int, ...], Steps] = {}

    def sample(self, shots: int, seed: int) -> tuple[Array, Array]:
        """The detectors and the observables, as raw parities: uint8, with a row a shot."""
        require_integer("shots", shots, least=1)
        require_integer("seed", seed, least=0)
        n_bits = self.n_detectors + self.n_observables
        limits.check_memory("The array of shots", shots * n_bits, advice="Use count_errors.")
        out = np.empty((shots, n_bits), np.uint8)
        deque(draw(self._simulator, shots=shots, seed=seed, out=out), maxlen=0)
        return out[:, : self.n_detectors], out[:, self.n_detectors :]

    def count(self, shots: int, seed: int, **options: Any) -> ErrorCounts:
        return sum(self.batches(shots, seed, **options), ErrorCounts())

    def batches(
        self,
        shots: int,
        seed: int,
        postselect: Postselect = True,
        observable: int | None = None,
        max_errors: int | None = None,
    ) -> Iterator[ErrorCounts]:
        """The counts of one batch after another, up to the one that reaches `max_errors`.

        An error is a kept shot in which `observable` is 1, or by default any observable.
        """
        require_integer("shots", shots, least=1)
        require_integer("seed", seed, least=0)
        COUNTED_SHOTS.check(shots)
        if max_errors is not None:
            require_integer("max_errors", max_errors, least=1)
        if observable is not None:
            _require_one_of("observable", observable, self.n_observables)
        steps = self._steps_for(self._checked(postselect))
        return self._until(
            max_errors, _Counter(steps, int(seed), observable, self._most_gib), int(shots)
        )

    def _until(
        self, max_errors: int | None, counter: "_Counter", shots: int
    ) -> Iterator[ErrorCounts]:
        errors = 0
        for counts in counter.batches(shots, max_errors):
            yield counts
            errors += counts.errors
            if max_errors and errors >= max_errors:
                return

    @cached_property
    def _simulator(self) -> NoisySimulator:
        program = self._program
        scheduled = program.scheduled_for(program.detectors + program.observables)
        return NoisySimulator(scheduled, program.channels, most_gib=self._most_gib)

    def _checked(self, postselect: Postselect) -> tuple[int, ...]:
        if isinstance(postselect, bool | np.bool_):
            return tuple(range(self.n_detectors * bool(postselect)))
        require(
            isinstance(postselect, Iterable) and not isinstance(postselect, str | bytes),
            f"postselect={postselect!r} is not allowed; give true, false or a list of detectors.",
        )
        chosen = list(postselect)
        if len(chosen) == self.n_detectors and all(isinstance(c, bool | np.bool_) for c in chosen):
            return tuple(number for number, is_chosen in enumerate(chosen) if is_chosen)
        for detector in chosen:
            _require_one_of("detector", detector, self.n_detectors)
        return tuple(sorted(set(map(int, chosen))))

    def _steps_for(self, checked: tuple[int, ...]) -> Steps:
        if checked not in self._steps:
            program = self._program
            wanted = [*(program.detectors[number] for number in checked), *program.observables]
            steps = steps_of(program.scheduled_for(wanted), program.channels, n_checks=len(checked))
            self._steps = {checked: steps}
        return self._steps[checked]


def _require_one_of(what: str, number: object, count: int) -> None:
    is_whole = isinstance(number, Integral) and not isinstance(number, bool)
    require(
        is_whole and number in range(count),
        f"The circuit has no {what} {number!r:.40}; it has {count}, numbered from 0.",
    )


class _Counter:
    def __init__(self, steps: Steps, seed: int, observable: int | None, most_gib: float) -> None:
        self._steps, self._seed, self._observable, self._most_gib = (
            steps,
            seed,
            observable,
            most_gib,
        )

    def batches(self, shots: int, max_errors: int | None) -> Iterator[ErrorCounts]:
        """Shots share work, so batches grow while that pays. Then they go to the threads."""
        size = max(1, int(BATCH_WORK / lone_shot_work(self._steps)))
        size = min(size, FIRST_OF_A_SEARCH) if max_errors else size
        done = errors = 0
        while done < shots:
            size = min(size, shots - done, MOST_IN_BATCH)
            fitting_threads(self._steps, size, self._most_gib)
            counts, work = self._count(done, size, Event())
            yield counts
            done, errors = done + size, errors + counts.errors
            room = BATCH_WORK / (1 + work)
            if room <= 1 or size == MOST_IN_BATCH:
                break
            size = int(size * max(2, min(room, MOST_OVERSHOOT) * room))
            if max_errors:  # no more than the errors so far suggest
                size = min(size, done // 16 + 1 + done * (max_errors - errors) // (errors + 1))
        firsts = range(done, shots, size)
        jobs = (partial(self._count, first, min(size, shots - first)) for first in firsts)
        n_threads = fitting_threads(self._steps, size, self._most_gib) if len(firsts) > 1 else 1
        for counts, _ in in_order(jobs, n_threads):
            yield counts

    def _count(self, first_shot: int, shots: int, cancelled: Event) -> tuple[ErrorCounts, int]:
        steps = self._steps
        batch = Batch(steps, shots, derive(self._seed, "count", first_shot), cancelled)
        kept, errors, each = 0, 0, np.zeros(steps.n_outputs, np.int64)
        targets = steps.first_output + np.arange(steps.n_outputs)
        for vectors, sizes in batch.finished():
            flips = vectors[:, targets >> 6] >> (targets & 63) & 1
            kept, errors = kept + int(sizes.sum()), errors + int(sizes @ flips.any(axis=1))
            each += sizes @ flips
        errors = errors if self._observable is None else int(each[self._observable])
        return ErrorCounts(shots, shots - kept, errors, tuple(each.tolist())), batch.work
