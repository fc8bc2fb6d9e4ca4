"""The noiseless distribution, and how far a set of shots is from it."""

from collections.abc import Mapping

from pbcexp.backends.distribution import Distribution
from pbcexp.backends.exact import Exact, draw
from pbcexp.base.bitstrings import to_counts, to_key
from pbcexp.base.errors import PbcError
from pbcexp.base.seeds import derive
from pbcexp.compilers.compiled import Compiled

REFERENCE_SHOTS = 100_000


class Reference:
    """Exact where the outcomes or branches can be listed, and else from many exact shots."""

    def __init__(self, compiled: Compiled, seed: int) -> None:
        self._simulator, self._seed = Exact().simulator(compiled), seed
        self._registers = compiled.program.registers
        try:
            exact = self._simulator.probabilities().items()
            self.probabilities = {to_key(outcome, self._registers): p for outcome, p in exact}
        except PbcError:
            counts = self._sample(REFERENCE_SHOTS, "reference")
            self.probabilities = {key: n / REFERENCE_SHOTS for key, n in counts.items()}

    def distance(self, counts: Mapping[str, int]) -> float:
        """The total variation distance of these counts' frequencies."""
        shots = sum(counts.values())
        return sum(max(0, n / shots - self.probabilities.get(key, 0)) for key, n in counts.items())

    def sampling_distance(self, shots: int) -> float:
        """The distance of as many noiseless shots: the part that is no fault of the noise."""
        return self.distance(self._sample(shots, "floor"))

    def _sample(self, shots: int, purpose: str) -> dict[str, int]:
        batches = draw(self._simulator, shots=shots, seed=derive(self._seed, purpose))
        return to_counts(batches, self._registers)


def true_values(compiled: Compiled, parities: list[list[int]], seed: int) -> list[float]:
    """For each list of output bits, the probability that their parity is 1."""
    simulator = Exact().simulator(compiled)
    if isinstance(simulator, Distribution):
        return [simulator.marginal(bits) for bits in parities]
    rows = [(key.replace(" ", ""), p) for key, p in Reference(compiled, seed).probabilities.items()]
    return [
        sum(p for key, p in rows if sum(int(key[-1 - bit]) for bit in bits) % 2)
        for bits in parities
    ]
