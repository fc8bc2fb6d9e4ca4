"""From hybrid samples to estimates with intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

LOOKS = (0.25, 0.375, 0.5, 0.75, 1.0)
"""Early stopping looks at the data after these shares of the samples, and only then."""


class Interval(NamedTuple):
    p1: float
    low: float
    high: float


@dataclass(frozen=True)
class Tally:
    """A sample scores 1/2 + |a|_1/2 if sign(a_i) (-1)^y is -1, and 1/2 - |a|_1/2 if not."""

    l1_norm: float
    samples: int
    high_scores: tuple[int, ...]
    """For each estimated quantity, how many samples had the higher score."""

    @staticmethod
    def merged(tallies: Sequence["Tally"]) -> "Tally":
        columns = zip(*(tally.high_scores for tally in tallies), strict=True)
        samples = sum(tally.samples for tally in tallies)
        return Tally(tallies[0].l1_norm, samples, tuple(map(sum, columns)))

    def hoeffding(self, p_fail: float) -> list[Interval]:
        """For a number of samples that was fixed beforehand."""
        error = self.l1_norm * math.sqrt(math.log(2 / p_fail) / (2 * self.samples))
        means = (self._score(count / self.samples) for count in self.high_scores)
        return [Interval(mean, mean - error, mean + error) for mean in means]

    def sequential(self, p_fail: float) -> list[Interval]:
        """Exact binomial (Clopper-Pearson) intervals that hold at all the `LOOKS` at once."""
        from scipy.special import betaincinv

        tail, n = p_fail / len(LOOKS) / 2, self.samples

        def least(count: int) -> float:
            return float(betaincinv(count, n - count + 1, tail)) if count else 0.0

        shares = ((count / n, least(count), 1 - least(n - count)) for count in self.high_scores)
        return [Interval(*map(self._score, three)) for three in shares]

    def _score(self, share: float) -> float:
        return 0.5 + self.l1_norm * (share - 0.5)


def hoeffding_factor(p_fail: float) -> float:
    """The squared error that is passed but for chance `p_fail`, for each unit of variance."""
    return 2 * math.log(2 / p_fail)
