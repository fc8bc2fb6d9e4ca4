"""The noiseless distribution, and how far a set of shots is from it."""

import logging
from collections.abc import Mapping
from functools import cached_property

from pbcexp.backends.exact.backend import Exact, draw
from pbcexp.backends.exact.static.distribution import Distribution
from pbcexp.base.bitstrings import to_counts, to_key
from pbcexp.base.errors import PbcError
from pbcexp.base.seeds import derive
from pbcexp.compilers.compiled import Compiler
from pbcexp.passes.optimize import Optimize
from pbcexp.rotations.form import RotationForm

log = logging.getLogger(__name__)

REFERENCE_SHOTS = 100_000
_MOST_STATIC_T = 22
"""Up to here a static program's one state, which gives each bit's chance exactly, is small."""
_FEW_BITS, _MOST_DISTINCT = 16, 0.9


class Reference:
    """Exact where the outcomes or branches can be listed, and else from many exact shots."""

    def __init__(self, form: RotationForm, seed: int) -> None:
        compiled = Compiler().compile(form, Optimize())
        narrowed = compiled.narrowed if form.t > _MOST_STATIC_T else None
        self._simulator = Exact().simulator(narrowed or compiled)
        self._registers, self._seed = form.registers, seed

    @cached_property
    def probabilities(self) -> dict[str, float]:
        try:
            exact = self._simulator.probabilities().items()
        except PbcError:
            log.warning(f"The noiseless distribution is estimated from {REFERENCE_SHOTS:,} shots.")
            counts = self._sample(REFERENCE_SHOTS, "reference")
            return {key: n / REFERENCE_SHOTS for key, n in counts.items()}
        return {to_key(outcome, self._registers): p for outcome, p in exact}

    def chances_of_one(self, parities: list[list[int]]) -> list[float]:
        """For each list of output bits, the probability that their parity is 1."""
        if isinstance(self._simulator, Distribution):
            return [self._simulator.marginal(bits) for bits in parities]
        rows = [(key.replace(" ", ""), p) for key, p in self.probabilities.items()]
        return [
            sum(p for key, p in rows if sum(int(key[-1 - bit]) for bit in bits) % 2)
            for bits in parities
        ]

    def distance(self, counts: Mapping[str, int]) -> float:
        """The total variation distance of these counts' frequencies."""
        shots = sum(counts.values())
        return sum(max(0, n / shots - self.probabilities.get(key, 0)) for key, n in counts.items())

    def sampling_distance(self, shots: int) -> float:
        """The distance of as many noiseless shots: the part that is no fault of the noise."""
        return self.distance(self._sample(shots, "floor"))

    def repeats_outcomes(self, shots: int) -> bool:
        """Whether a distance says anything. It is near 1 if nearly all noiseless shots differ."""
        is_small = sum(self._registers) <= _FEW_BITS
        return is_small or len(self._sample(shots, "floor")) <= _MOST_DISTINCT * shots

    def _sample(self, shots: int, purpose: str) -> dict[str, int]:
        batches = draw(self._simulator, shots=shots, seed=derive(self._seed, purpose))
        return to_counts(batches, self._registers)
