"""Draw hybrid samples: terms first, then each term's shots from one compiled program."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.hybrid.fitting.device import DirectDevice
from pbcexp.hybrid.fitting.machine import wants_direct
from pbcexp.hybrid.inject import StabilizerState, inject
from pbcexp.hybrid.intervals import LOOKS, Interval, Tally
from pbcexp.hybrid.mixtures.mixture import Mixture
from pbcexp.hybrid.plans.samplers import Runner
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.rotations.form import RotationForm
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit


@dataclass(frozen=True)
class Estimator:
    """Estimates P(bit = 1) for each output bit, and then P(odd) for each of `parities`."""

    pipeline: Pipeline
    form: RotationForm
    virtual: list[int]
    mixture: Mixture
    parities: list[list[int]]
    bar: Any
    runner: Runner | None = None
    """A Qiskit sampler, in place of the pipeline's backend."""

    def tally(self, samples: int, *stream: object) -> Tally:
        seed = derive(self.pipeline.seed, "hybrid", *stream)
        drawn = self.mixture.draw(np.random.default_rng(seed), samples)
        high = np.zeros(self.form.n_outputs + len(self.parities), np.int64)
        terms = [(state, shots) for (state, _), shots in drawn.items()]
        counts = self._count_ones(terms, seed)
        for ((_, sign), shots), odd in zip(drawn.items(), counts, strict=True):
            high += odd if sign > 0 else shots - odd
        return Tally(self.mixture.l1_norm, samples, tuple(high.tolist()))

    def until_narrow(self, most: int) -> tuple[list[Interval], int]:
        """Stop at the first look at which every interval lies within epsilon of its estimate."""
        pipeline, tallies, done = self.pipeline, [], 0
        for total in sorted({math.ceil(share * most) for share in LOOKS}):
            tallies.append(self.tally(total - done, "look", total))
            done = total
            intervals = Tally.merged(tallies).sequential(pipeline.p_fail)
            if all(max(p1 - low, high - p1) <= pipeline.epsilon for p1, low, high in intervals):
                break
        return intervals, done

    def term_by_term(self, shots: int) -> list[Interval]:
        """The naive sum: each term's probability from `shots` shots, times its coefficient."""
        total = np.zeros(self.form.n_outputs + len(self.parities))
        terms = self.mixture.terms()
        counts = self._count_ones([(state, shots) for state in terms], self.pipeline.seed, "naive")
        for coefficient, odd in zip(terms.values(), counts, strict=True):
            total += coefficient * odd / shots
        error = self.pipeline.epsilon
        return [Interval(p1, p1 - error, p1 + error) for p1 in total.tolist()]

    def _count_ones(
        self, terms: list[tuple[StabilizerState, int]], *stream: Any
    ) -> Iterator[Array]:
        """For each state and its shots, how often each bit and each parity was 1."""
        n_outputs = self.form.n_outputs
        for batches in self._shots(terms, *stream):
            odd = np.zeros(n_outputs + len(self.parities), np.int64)
            for rows in batches:
                odd[:n_outputs] += rows.sum(0, dtype=np.int64)
                for at, bits in enumerate(self.parities, n_outputs):
                    odd[at] += np.count_nonzero(np.bitwise_xor.reduce(rows[:, bits], 1))
                self.bar.update(len(rows))
            yield odd

    def _shots(
        self, terms: list[tuple[StabilizerState, int]], *stream: Any
    ) -> Iterator[Iterable[Array]]:
        pipeline, shots = self.pipeline, [count for _, count in terms]
        forms = (inject(self.form, self.virtual, state) for state, _ in terms)
        if self.runner is None:
            for index, compiled in enumerate(map(pipeline.compile, forms)):
                seed = derive(*stream, index)
                yield pipeline.backend.run(compiled, pipeline.scheme, shots=shots[index], seed=seed)
            return
        if wants_direct(pipeline):
            dynamics = [
                p.dynamic for p in DirectDevice(pipeline, self.runner.machine).programs([*forms])
            ]
        else:
            dynamics = [
                DynamicCircuit.of(pipeline.compile(form), pipeline.scheme) for form in forms
            ]
        yield from ([rows] for rows in self.runner.decoded(dynamics, shots, derive(*stream)))
