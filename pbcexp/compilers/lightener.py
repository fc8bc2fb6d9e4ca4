"""Replace commuting measurements, as they arrive, by lighter products with earlier ones."""

import numpy as np

from pbcexp.base.gf2 import Basis, combine, ones
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli, product
from pbcexp.compilers.program import Parity
from pbcexp.compilers.search_kernels import descend, lightest_basis

MOST_AT_ONCE = 64
WINDOW = 96
"""The search sees this many recent measurements, and the greedy descent after it sees them all."""


class Lightener:
    """The greedy search of arXiv:2408.04007, with candidates from random information sets."""

    def __init__(self, t: int, *, rounds: int, seed: int) -> None:
        self.measurements: list[Pauli] = []
        self.old_outcomes: list[Parity] = []
        """The outcome of each given Pauli, in terms of the outcomes of `measurements`."""
        self._given: list[Pauli] = []
        self._rounds, self._seed = rounds, seed
        self._light_rows = np.zeros((t, 2 * words_for(t) + 1), np.int64)

    def add(self, paulis: list[Pauli]) -> None:
        """Take Paulis of which none needs another's outcome."""
        for start in range(0, len(paulis), MOST_AT_ONCE):
            self._add_batch(paulis[start : start + MOST_AT_ONCE])

    def _add_batch(self, paulis: list[Pauli]) -> None:
        first = len(self._given)
        window = slice(max(0, first - WINDOW), first)
        recent, recent_outcomes = self._given[window], self.old_outcomes[window]
        # Heavy, unreduced rows stay in the window because their long tails cancel each other.
        pool = paulis + recent
        words = words_for(max(pauli.support.bit_length() for pauli in pool))
        tags = lightest_basis(pack(pool, words), len(paulis), self._rounds, self._seed + first)
        chosen = []
        for tag in tags:
            mask = int.from_bytes(tag.tobytes(), "little")
            own, old = mask & (1 << 64) - 1, mask >> 64
            pauli = product(paulis, own).times(product(recent, old))
            chosen.append((pauli, own, combine(old, recent_outcomes)))
        inverse = Basis()
        for pauli, own, known in sorted(chosen, key=lambda choice: choice[0].weight):
            inverse.add(own, tag=self._append(pauli) ^ known)
        self._given += paulis
        self.old_outcomes += [inverse.reduce(1 << i)[1] for i in range(len(paulis))]

    def _append(self, pauli: Pauli) -> Parity:
        """Measure `pauli` or a lighter product, and return the outcome of `pauli`."""
        count = len(self.measurements)
        self._light_rows[count] = pack([pauli], self._light_rows.shape[1] // 2)[0]
        marks = np.packbits(descend(self._light_rows, count, count), bitorder="little")
        used = int.from_bytes(marks.tobytes(), "little")
        for index in ones(used):
            pauli = pauli.times(self.measurements[index])
        self.measurements.append(pauli.unsigned())
        return 2 << count | used << 1 | pauli.sign
