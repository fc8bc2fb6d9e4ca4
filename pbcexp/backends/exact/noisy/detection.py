"""Sample a program's detectors and observables, and count its errors."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from pbcexp.backends.exact.backend import draw
from pbcexp.backends.exact.noisy.counter import Counter
from pbcexp.backends.exact.noisy.counts import ErrorCounts
from pbcexp.backends.exact.noisy.simulator import NoisySimulator
from pbcexp.backends.exact.noisy.steps import Steps, steps_of
from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require, require_integer
from pbcexp.base.jit import Array
from pbcexp.compilers.compiled import Compiled

Postselect = bool | Iterable[int]
"""All detectors, none, or those with these numbers."""

COUNTED_SHOTS = limits.Limit("shots", 10**15, "Ask for fewer, and add the counts of several seeds.")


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
        counter = Counter(steps, int(seed), observable, self._most_gib)
        return counter.batches(int(shots), max_errors)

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
