"""Draw hybrid samples: terms first, then each term's shots from one compiled program."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.hybrid.inject import StabilizerState, inject
from pbcexp.hybrid.intervals import LOOKS, Interval, Tally
from pbcexp.hybrid.mixtures.mixture import Mixture
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.rotations.form import RotationForm


@dataclass(frozen=True)
class Estimator:
    """Estimates P(bit = 1) for each output bit, and then P(odd) for each of `parities`."""

    pipeline: Pipeline
    form: RotationForm
    virtual: list[int]
    mixture: Mixture
    parities: list[list[int]]
    bar: Any

    def tally(self, samples: int, *stream: object) -> Tally:
        seed = derive(self.pipeline.seed, "hybrid", *stream)
        drawn = self.mixture.draw(np.random.default_rng(seed), samples)
        high = np.zeros(self.form.n_outputs + len(self.parities), np.int64)
        for index, ((state, sign), shots) in enumerate(drawn.items()):
            odd = self._count_ones(state, shots, derive(seed, index))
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
        for index, (state, coefficient) in enumerate(self.mixture.terms().items()):
            seed = derive(self.pipeline.seed, "naive", index)
            total += coefficient * self._count_ones(state, shots, seed) / shots
        error = self.pipeline.epsilon
        return [Interval(p1, p1 - error, p1 + error) for p1 in total.tolist()]

    def _count_ones(self, state: StabilizerState, shots: int, seed: int) -> Array:
        pipeline, n_outputs = self.pipeline, self.form.n_outputs
        compiled = pipeline.compile(inject(self.form, self.virtual, state))
        odd = np.zeros(n_outputs + len(self.parities), np.int64)
        for rows in pipeline.backend.run(compiled, pipeline.scheme, shots=shots, seed=seed):
            odd[:n_outputs] += rows.sum(0, dtype=np.int64)
            for at, bits in enumerate(self.parities, n_outputs):
                odd[at] += np.count_nonzero(np.bitwise_xor.reduce(rows[:, bits], 1))
            self.bar.update(len(rows))
        return odd
