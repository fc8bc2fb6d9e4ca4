"""`decomposition=naive`: estimate every term of the tensor mixture, each from as many shots."""

import math
from dataclasses import dataclass

from pbcexp.hybrid.mixtures.tensor import ONE_QUBIT, Tensor

SHOT_STEP = 5
"""Every entry of the paper's table has its shots for a term rounded up to a multiple of this."""


@dataclass(frozen=True, kw_only=True)
class Naive(Tensor):
    def shots_for_each_term(self, k: int, epsilon: float, p_fail: float) -> int:
        """Chebyshev's bound: (|a|_2 / epsilon)^2 / p_fail."""
        squared_norm = sum(coefficient**2 for coefficient in ONE_QUBIT.coefficients) ** k
        shots = min(squared_norm / epsilon / epsilon / p_fail, 1e300)
        return SHOT_STEP * max(1, math.ceil(shots / SHOT_STEP))
