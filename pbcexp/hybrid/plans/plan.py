"""A plan's numbers, and the intervals that follow from them.

Each quantity is a constant, plus weights times the means of parities that the circuits measure.
What one shot adds is bounded, so Hoeffding's inequality gives an interval before any shot is run.
"""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.compilers.program import Parity
from pbcexp.hybrid.intervals import hoeffding_factor

log = logging.getLogger(__name__)


class Value(NamedTuple):
    observable: str
    value: float
    low: float
    high: float


class Quantity(NamedTuple):
    name: str
    constant: float
    bias: float
    """The most that the branches which were too light to run can add or take away."""


@dataclass(frozen=True)
class Experiment:
    """One circuit."""

    n_qubits: int
    n_bits: int
    readouts: tuple[Parity, ...]
    """Over the circuit's bits, with the constant 1 as bit 0. A readout scores (-1)^parity."""
    weights: tuple[tuple[int, int, float], ...]
    """Triples of a readout, a quantity, and the weight of the one in the other."""
    spreads: tuple[tuple[int, float], ...]
    """For each quantity that it serves, a bound on one shot's spread (its sub-Gaussian norm)."""
    pubs: int
    """How many pubs run it."""


@dataclass(frozen=True)
class Plan:
    name: str
    """A hash of all that the plan holds. The circuits' registers are named after it."""
    quantities: tuple[Quantity, ...]
    experiments: tuple[Experiment, ...]
    shots: int
    """For each pub. IBM's sampler takes no job whose pubs differ in this."""
    p_fail: float
    k: int
    """The most virtual states in one branch."""
    l1_norm: float
    """The largest product of their norms."""

    @property
    def samples(self) -> int:
        return self.shots * sum(e.pubs for e in self.experiments if e.weights)

    @property
    def n_qubits(self) -> int:
        return max(experiment.n_qubits for experiment in self.experiments)

    def register(self, number: int) -> str:
        return f"plan_{self.name}_{number}"

    def values(self, ones: Sequence[Array], shots: Sequence[int]) -> list[Value]:
        """Given for each experiment how often each readout was 1, and in how many shots."""
        means = np.array([quantity.constant for quantity in self.quantities])
        for experiment, counts, total in zip(self.experiments, ones, shots, strict=True):
            for readout, quantity, weight in experiment.weights:
                means[quantity] += weight * (1 - 2 * counts[readout] / total)
        return self._with_intervals(means, self._variances(shots))

    def values_from_rows(self, rows: Sequence[Sequence[Array]]) -> list[Value]:
        """Given each experiment's pubs, as arrays with a row a shot and a column a readout.

        A seeded simulator may give every pub the same random numbers. Shots with the same number
        then err together, which shows in the spread of their sum, and the interval widens to match.
        """
        shots = [sum(map(len, pubs)) for pubs in rows]
        values = self.values([sum(pub.sum(0, np.int64) for pub in pubs) for pubs in rows], shots)  # type: ignore[misc]
        sums = np.zeros((len(self.quantities), self.shots))
        for experiment, pubs, total in zip(self.experiments, rows, shots, strict=True):
            scores = sum(1.0 - 2.0 * pub[: self.shots].T for pub in pubs) / total
            for readout, quantity, weight in experiment.weights:
                sums[quantity] += weight * scores[readout]  # type: ignore[index]
        seen, promised = self.shots * sums.var(1), self._variances(shots)
        # Independent shots pass this bound on a chi-square (Laurent and Massart) but for e^-15.
        is_tied = seen > promised * (1 + 2 * math.sqrt(15 / self.shots) + 30 / self.shots)
        if not is_tied.any():
            return values
        log.warning(
            "The pubs' shots are not independent, as happens when a simulator gives each pub the "
            "same seed, so the interval is wider than epsilon. Use a sampler without a seed, or "
            "hand it to pbcexp.expect, which gives each pub a seed of its own."
        )
        means = np.array([value.value for value in values])
        return self._with_intervals(means, np.where(is_tied, seen, promised))

    def _variances(self, shots: Sequence[int]) -> Array:
        variances = np.zeros(len(self.quantities))
        for experiment, total in zip(self.experiments, shots, strict=True):
            for quantity, spread in experiment.spreads:
                variances[quantity] += spread * spread / total
        return variances

    def _with_intervals(self, means: Array, variances: Array) -> list[Value]:
        errors = np.sqrt(hoeffding_factor(self.p_fail) * variances)
        return [
            Value(name, mean, mean - error - bias, mean + error + bias)
            for (name, _, bias), mean, error in zip(
                self.quantities, means.tolist(), errors.tolist(), strict=True
            )
        ]
