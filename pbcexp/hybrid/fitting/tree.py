"""Split cones until each fits the device, or until k states of each are virtual.

Every branch is merged and pruned afresh and makes its own choices, and branches that meet again
are added up. So the samples needed are often far fewer than the product of the norms suggests.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from pbcexp.base import limits
from pbcexp.base.errors import PbcError
from pbcexp.hybrid.fitting.branches import NEGLIGIBLE, Branches, weight
from pbcexp.hybrid.fitting.choice import Chooser
from pbcexp.hybrid.fitting.device import Device
from pbcexp.hybrid.intervals import hoeffding_factor
from pbcexp.rotations.form import RotationForm

MOST_CIRCUITS = 2_000
"""That virtual states may add to a plan."""
MOST_WORK = 600_000
"""Events gone through in the search. That is about half a minute."""
BIAS = 0.1
"""The share of epsilon that may go to branches which are too light to be worth a circuit."""
_MANY = 64
"""Up to so many branches, none is left out."""
_MERGING_GAIN = 30.0
"""A forecast of the norm follows one branch, and may be this much too high."""

Weights = dict[tuple[int, int], float]
"""(readout, quantity) -> weight."""


class TooCostly(PbcError):
    log_samples = 0.0
    """The log of the samples that it would take."""


@dataclass
class Node:
    weights: defaultdict[tuple[int, int], float] = field(default_factory=lambda: defaultdict(float))
    k: int = 0
    norm: float = 1.0

    def sizes(self) -> dict[int, float]:
        sizes: defaultdict[int, float] = defaultdict(float)
        for (_, quantity), value in self.weights.items():
            sizes[quantity] += abs(value)
        return sizes


class Tree:
    """Each quantity is its constant plus the weighted readouts of the leaves, within its bias."""

    def __init__(
        self, device: Device, n_quantities: int, *, k: int, epsilon: float, p_fail: float
    ) -> None:
        self.constants, self.biases = [0.0] * n_quantities, [0.0] * n_quantities
        self.leaves: dict[RotationForm, Node] = {}
        self.k, self.l1_norm = 0, 1.0
        self._device, self._chooser, self._wanted_k = device, Chooser(device), k
        self._epsilon, self._p_fail = epsilon, p_fail
        self._open: dict[RotationForm, Node] = {}
        self._forecast = 0.0
        """The log of the number of samples, as foreseen before the search."""

    def add(self, branches: Branches, weights: Weights, k: int = 0, norm: float = 1.0) -> None:
        self.k, self.l1_norm = max(self.k, k), max(self.l1_norm, norm)
        by_readout = defaultdict(list)
        for (readout, quantity), value in weights.items():
            by_readout[readout].append((quantity, value))
        for cone, links in branches.items():
            node = (
                Node()
                if cone is None
                else self.leaves.get(cone) or self._open.setdefault(cone, Node())
            )
            node.k, node.norm = max(node.k, k), max(node.norm, norm)
            for (old, new), factor in links.items():
                for quantity, value in by_readout[old]:
                    node.weights[new, quantity] += factor * value
            if cone is None:
                for (_, quantity), value in node.weights.items():
                    self.constants[quantity] += value

    def grow(self) -> None:
        """A split lowers t, so going from the highest t down meets each cone only once."""
        self._look_ahead()
        n_roots = len(self._open)
        while self._open:
            self._drop_lightest(self._open, 0.1)
            t = max((cone.t for cone in self._open), default=0)
            for cone in [cone for cone in self._open if cone.t == t]:
                node = self._open.pop(cone)
                if max(map(abs, node.weights.values())) <= NEGLIGIBLE * self._epsilon:
                    continue
                if self._is_leaf(cone, node.k):
                    self.leaves[cone] = node
                    continue
                branches, norm = self._chooser.branches(cone)
                self.add(branches, node.weights, node.k + 1, node.norm * norm)
                too_many = len(self._open) + len(self.leaves) > n_roots + MOST_CIRCUITS
                if too_many or self._chooser.work > MOST_WORK:
                    raise self._too_many_circuits()
        self._drop_lightest(self.leaves, 1.0)

    def check_samples(self, log_samples: float, *, about: str = "") -> None:
        if log_samples > math.log(limits.HYBRID_SAMPLES.most):
            limit = f"and the limit is {limits.HYBRID_SAMPLES.most:,}"
            raise self._refusal(log_samples, about, limit)

    def _is_leaf(self, cone: RotationForm, k: int) -> bool:
        return k >= self._wanted_k if self._device.size is None else self._device.fits(cone)

    def _look_ahead(self) -> None:
        """Refuse at once what one greedy descent shows to be hopeless."""
        scale = math.log(hoeffding_factor(self._p_fail)) - 2 * math.log(self._epsilon)
        hopeless = math.log(limits.HYBRID_SAMPLES.most * _MERGING_GAIN**2)
        waiting = [cone for cone, node in self._open.items() if not self._is_leaf(cone, node.k)]
        waiting.sort(key=self._chooser.rough_log_norm)
        # The worst cone stands for itself, and the middle one for all of them.
        for roots in (waiting[-1:], waiting) if waiting[1:] else (waiting,):
            sizes: Counter[int] = Counter()
            for root in roots:
                sizes.update(self._open[root].sizes())
            if size := max(sizes.values(), default=0):
                start = scale + 2 * math.log(size)
                log_norm = self._descend(roots[len(roots) // 2], (hopeless - start) / 2)
                self._forecast = max(self._forecast, start + 2 * log_norm)
        if self._forecast > hopeless:
            self.check_samples(self._forecast, about="about ")

    def _descend(self, cone: RotationForm, enough: float) -> float:
        """The log of the norm along the branches that look worst; past `enough`, a rough one."""
        total, k, rough = 0.0, 0, self._chooser.rough_log_norm
        while not self._is_leaf(cone, k):
            if self._device.size is None:
                rest = min(self._wanted_k - k, cone.t) * total / max(1, k)
            else:
                rest = rough(cone)
            if total > enough or rest > 4 * max(enough, 5) or self._chooser.work > MOST_WORK / 5:
                return total + rest
            branches, _ = self._chooser.branches(cone)
            weights = {child: weight(links) for child, links in branches.items() if child}
            if not weights:
                break
            total, k = total + math.log(sum(weights.values())), k + 1
            cone = max(weights, key=lambda child: math.log(weights[child]) + rough(child))
        return total

    def _drop_lightest(self, nodes: dict[RotationForm, Node], share: float) -> None:
        """Leave branches out, within a share of the bias that remains. A mean is at most 1."""
        if len(nodes) <= _MANY:
            return
        room = [share * (BIAS * self._epsilon - bias) for bias in self.biases]
        sizes = {cone: node.sizes() for cone, node in nodes.items()}
        for cone in sorted(sizes, key=lambda cone: max(sizes[cone].values())):
            if all(size <= room[quantity] for quantity, size in sizes[cone].items()):
                del nodes[cone]
                for quantity, size in sizes[cone].items():
                    room[quantity] -= size
                    self.biases[quantity] += size

    def _too_many_circuits(self) -> PbcError:
        limit = f"spread over too many circuits (the limit is {MOST_CIRCUITS:,})"
        return self._refusal(self._forecast, "about ", limit)

    def _refusal(self, log_samples: float, about: str, limit: str) -> PbcError:
        refusal = TooCostly(
            f"{self._subject} needs {about}{_shown(log_samples)} samples, {limit}. {self._advice}"
        )
        refusal.log_samples = log_samples
        return refusal

    @property
    def _subject(self) -> str:
        if self._device.size is None:
            return f"With k={self._wanted_k} and epsilon={self._epsilon:g}, this"
        if not self.k and not self._forecast:
            return f"With epsilon={self._epsilon:g}, this"
        return f"The device is too small: with max_qubits={self._device.size}, this"

    @property
    def _advice(self) -> str:
        if self._device.size is None or not (self.k or self._forecast):
            return (
                "Raise epsilon"
                + ", or lower k" * bool(self._device.size is None and self._wanted_k)
                + "."
            )
        return "Raise max_qubits or epsilon, or drop max_qubits for an exact simulation."


def _shown(log_figure: float) -> str:
    exponent, fraction = divmod(log_figure / math.log(10), 1)
    return f"{math.exp(log_figure):,.0f}" if exponent < 12 else f"{10**fraction:.1f}e{exponent:.0f}"
