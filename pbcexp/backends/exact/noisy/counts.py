"""What counting errors gives."""

from dataclasses import dataclass
from itertools import zip_longest

P_FAIL = 0.05


@dataclass(frozen=True)
class ErrorCounts:
    """Counts of independent shots. Those of several runs can be added.

    >>> counts = ErrorCounts(600, 100, 4) + ErrorCounts(600, 100, 6)
    >>> counts.kept, counts.rate, round(counts.low, 4), round(counts.high, 4)
    (1000, 0.01, 0.0048, 0.0183)
    """

    shots: int = 0
    discards: int = 0
    errors: int = 0
    """Among the kept shots."""
    observable_errors: tuple[int, ...] = ()
    """For each observable, the kept shots in which it is 1."""

    def __add__(self, other: "ErrorCounts") -> "ErrorCounts":
        pairs = zip_longest(self.observable_errors, other.observable_errors, fillvalue=0)
        return ErrorCounts(
            self.shots + other.shots,
            self.discards + other.discards,
            self.errors + other.errors,
            tuple(map(sum, pairs)),
        )

    @property
    def kept(self) -> int:
        return self.shots - self.discards

    @property
    def rate(self) -> float:
        """Errors for each kept shot. It is NaN if none was kept."""
        return self.errors / self.kept if self.kept else float("nan")

    @property
    def discard_rate(self) -> float:
        return self.discards / self.shots if self.shots else float("nan")

    @property
    def low(self) -> float:
        """With `high`, an interval that holds the true `rate` in at least 95% of runs."""
        return self.interval()[0]

    @property
    def high(self) -> float:
        return self.interval()[1]

    def interval(self, p_fail: float = P_FAIL) -> tuple[float, float]:
        return _clopper_pearson(self.errors, self.kept, p_fail)

    def discard_interval(self, p_fail: float = P_FAIL) -> tuple[float, float]:
        return _clopper_pearson(self.discards, self.shots, p_fail)


def _clopper_pearson(hits: int, trials: int, p_fail: float) -> tuple[float, float]:
    from scipy.special import betainccinv, betaincinv

    low = betaincinv(hits, trials - hits + 1, p_fail / 2) if hits else 0
    high = betainccinv(hits + 1, trials - hits, p_fail / 2) if hits < trials else 1
    return float(low), float(high)
