"""Turn one adaptive shot's Paulis into steps, and the steps' outcomes back into theirs."""

from pbcexp.base.pauli import Pauli
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.lightener import Lightener
from pbcexp.compilers.program import Parity, Step
from pbcexp.compilers.static.light_basis import thinned

ROUNDS = 12


class AdaptiveSteps:
    def __init__(self, compiled: Compiled) -> None:
        t, optimize = compiled.program.t, compiled.optimize
        rounds = optimize.effort * thinned(ROUNDS, t)
        self._lightener = Lightener(t, rounds=rounds, seed=compiled.seed) if optimize.lean else None
        self._record, self._count = 1, 0
        self._parities: list[Parity] = []

    def steps(self, paulis: list[Pauli]) -> list[Step]:
        """The steps that measure a batch of unsigned Paulis."""
        if self._lightener is None:
            self._parities = [2 << self._count + i for i in range(len(paulis))]
            return [Step(pauli) for pauli in paulis]
        self._lightener.add(paulis)
        self._parities = self._lightener.old_outcomes[-len(paulis) :]
        # Only a qubit measured alone is known to be finished: the descent clears it from the rest.
        light = self._lightener.measurements[-len(paulis) :]
        return [Step(pauli, finished=pauli.support * (pauli.weight == 1)) for pauli in light]

    def outcomes(self, measured: list[int]) -> list[int]:
        """The outcomes of the last batch's Paulis, given those of its steps."""
        for outcome in measured:
            self._count += 1
            self._record |= outcome << self._count
        return [(self._record & parity).bit_count() & 1 for parity in self._parities]
