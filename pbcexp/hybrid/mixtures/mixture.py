"""A signed mixture of stabilizer states that equals k copies of |A>."""

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.hybrid.inject import StabilizerState
from pbcexp.hybrid.mixtures.states import n_symmetries, side_by_side, symmetric_image

Term = tuple[StabilizerState, int]
"""A state, and the sign (1 or -1) of its coefficient."""

_DRAWS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Part:
    """A mixture for a few qubits. If `symmetric`, each state stands for its whole orbit."""

    states: tuple[StabilizerState, ...]
    coefficients: tuple[float, ...]
    symmetric: bool

    @property
    def l1_norm(self) -> float:
        return sum(map(abs, self.coefficients))

    @property
    def images(self) -> int:
        return n_symmetries(len(self.states[0])) if self.symmetric else 1

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Numbers for `term`, each as likely as its coefficient is large."""
        chances = np.abs(self.coefficients) / self.l1_norm
        orbits = rng.choice(len(chances), count, p=chances)
        return orbits * self.images + rng.integers(self.images, size=count)

    def term(self, number: int) -> tuple[StabilizerState, float]:
        orbit, symmetry = divmod(number, self.images)
        return _image(self.states[orbit], symmetry), self.coefficients[orbit] / self.images


_image = lru_cache(maxsize=1 << 16)(symmetric_image)


@dataclass(frozen=True)
class Mixture:
    """The tensor product of its parts.

    `inject` fixes a gadget's outcome to 0 where it is a fair coin. That leaves the estimate
    unbiased in two cases, and each part must be one of them. Either its states lie on the equator,
    so that the outcome is a coin in every term alike. Or it is symmetric: outcome 1 on a state is
    outcome 0 on its reflection, which has the same coefficient.
    """

    parts: tuple[Part, ...]

    @property
    def l1_norm(self) -> float:
        return math.prod(part.l1_norm for part in self.parts)

    @property
    def is_entangled(self) -> bool:
        return any(len(part.states[0]) > 1 for part in self.parts)

    def terms(self) -> dict[StabilizerState, float]:
        """Every state with its coefficient."""
        expanded = []
        for part in self.parts:
            sums: defaultdict[StabilizerState, float] = defaultdict(float)
            for state, coefficient in map(part.term, range(len(part.states) * part.images)):
                sums[state] += coefficient
            expanded.append(sums.items())
        return {
            side_by_side([state for state, _ in choice]): math.prod(c for _, c in choice)
            for choice in itertools.product(*expanded)
        }

    def draw(self, rng: np.random.Generator, samples: int) -> Counter[Term]:
        """How many of `samples` independent draws fall on each term."""
        if not self.parts:
            return Counter({((), 1): samples})
        drawn: Counter[Term] = Counter()
        for first in range(0, samples, _DRAWS_AT_ONCE):
            count = min(_DRAWS_AT_ONCE, samples - first)
            numbers = np.column_stack([part.draw(rng, count) for part in self.parts])
            for row, times in zip(*np.unique(numbers, axis=0, return_counts=True), strict=True):
                choice = [part.term(n) for part, n in zip(self.parts, row.tolist(), strict=True)]
                sign = math.prod(1 if coefficient > 0 else -1 for _, coefficient in choice)
                drawn[side_by_side([state for state, _ in choice]), sign] += int(times)
        return drawn

    def hoeffding_samples(self, epsilon: float, p_fail: float) -> float:
        """Enough samples for error `epsilon` but for chance `p_fail`, before rounding up."""
        ratio = self.l1_norm / epsilon
        return ratio * ratio * math.log(2 / p_fail) / 2


class Decomposition(Protocol):
    """What a `decomposition=` option is."""

    def mixture(self, k: int) -> Mixture: ...
