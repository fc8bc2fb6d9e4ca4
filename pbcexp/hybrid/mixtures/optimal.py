"""`decomposition=optimal`: the mixtures of least norm that `search.py` finds."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from pbcexp.hybrid.mixtures.mixture import Mixture, Part
from pbcexp.hybrid.mixtures.states import from_labels
from pbcexp.hybrid.mixtures.tensor import ONE_QUBIT


@dataclass(frozen=True, kw_only=True)
class Optimal:
    def mixture(self, k: int) -> Mixture:
        """Past the largest stored solution, the product of solutions with the least norm."""
        parts = stored_parts()
        largest = max(parts)
        whole = max(0, k // largest - largest)  # so far out, only the largest part is ever added
        best = [Mixture(())]
        for size in range(1, k - whole * largest + 1):
            options = (Mixture((parts[s], *best[size - s].parts)) for s in parts if s <= size)
            best.append(min(options, key=lambda mixture: mixture.l1_norm))
        return Mixture((parts[largest],) * whole + best[-1].parts)


@cache
def stored_parts() -> dict[int, Part]:
    solutions = json.loads(files(__package__).joinpath("optimal.json").read_text())["solutions"]
    parts = {1: ONE_QUBIT}  # the paper's mixture is optimal for one qubit
    for size, terms in solutions.items():
        states = tuple(from_labels(term["generators"]) for term in terms)
        parts[int(size)] = Part(states, tuple(term["coefficient"] for term in terms), True)
    return parts
