"""`decomposition=tensor`: the paper's three-state mixture, once for each qubit."""

import math
from dataclasses import dataclass

from pbcexp.hybrid.mixtures.mixture import Mixture, Part
from pbcexp.hybrid.mixtures.states import from_labels

ONE_QUBIT = Part(
    states=tuple(from_labels([label]) for label in ("+X", "-X", "+Y")),
    coefficients=(1 / 2, (1 - math.sqrt(2)) / 2, 1 / math.sqrt(2)),
    symmetric=False,
)


@dataclass(frozen=True, kw_only=True)
class Tensor:
    def mixture(self, k: int) -> Mixture:
        return Mixture((ONE_QUBIT,) * k)
