"""A static program's exact output distribution, computed once and sampled many times."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pbcexp.backends.exact.amplitudes import check_width, cumulative_probabilities
from pbcexp.backends.exact.static import sampling_kernels as kernels
from pbcexp.backends.exact.static.factoring import Factored, factor
from pbcexp.base import limits
from pbcexp.base.gf2 import Basis, combine, mask_of, ones
from pbcexp.base.jit import Array, in_parallel
from pbcexp.base.seeds import derive
from pbcexp.compilers.program import StaticProgram
from pbcexp.compilers.static.decompile import decompile
from pbcexp.passes.reduce import reduce_t

NEGLIGIBLE = 1e-15
"""Rounding leaves probabilities of this size where there should be none."""

_WORTH_REDUCING = 14
_GUIDE_BITS = 20


def plan(program: StaticProgram) -> Factored:
    """The state vectors that simulating `program` takes. This allocates none of them."""
    form = decompile(program)
    is_wide = program.t - len(program.corrections) > _WORTH_REDUCING
    return factor(reduce_t(form) if is_wide else form)


@dataclass(frozen=True)
class Distribution:
    """Each output is a parity of coins and of the bits of indices drawn from `tables`."""

    tables: list[Array]
    n_coins: int
    outputs: list[int]

    @staticmethod
    def evolve(factored: Factored, *, most_gib: float) -> "Distribution":
        widths = sorted(part.width for part in factored.factors) or [0]
        check_width(widths[-1], most_gib, beside=sum(8 << width for width in widths[:-1]))
        tables = [cumulative_probabilities(*part) for part in factored.factors]
        return Distribution(tables, factored.n_coins, factored.outputs)

    def fill(self, out: Array, *, first_shot: int, seed: int) -> None:
        """Write shots into the rows of `out`. `first_shot` is a multiple of 64."""
        n_words, first = (len(out) + 63) // 64, first_shot // 64
        slices = np.empty((self._rows[-1], n_words), np.int64)
        keys = [derive(seed, "table", index) for index in range(len(self.tables))]
        tables = list(
            zip(self.tables, self._guides, keys, self._rows, self._rows[1:], strict=False)
        )
        coin_key, (terms, ends) = derive(seed, "coins"), self._terms

        def work(start: int, stop: int) -> None:
            for table, guide, key, low, high in tables:
                kernels.draw_indices(table, guide, key, first, slices[low:high], start, stop)
            kernels.write_outputs(
                slices, self.n_coins, coin_key, first, terms, ends, out, start, stop
            )

        in_parallel(work, n_words, least=256)

    def marginal(self, bits: list[int]) -> float:
        """The probability that the parity of these output bits is 1."""
        mask = combine(mask_of(bits), self.outputs)
        if mask >> 1 & (1 << self.n_coins) - 1:
            return 0.5
        mean = -1.0 if mask & 1 else 1.0
        for table, low in zip(self.tables, self._rows, strict=False):
            if own := mask >> low & len(table) - 1:
                odd = np.bitwise_count(np.arange(len(table), dtype=np.uint32) & own) & 1
                mean *= 1 - 2 * float(np.diff(table, prepend=0).sum(where=odd.astype(bool)))
        return (1 - mean) / 2

    def probabilities(self) -> dict[int, float]:
        """Every outcome, as an integer, with its probability."""
        columns = [0] * self._rows[-1]
        for bit, mask in enumerate(self.outputs):
            for row in ones(mask):
                columns[row] |= 1 << bit
        span = Basis()
        coins = [column for column in columns[1 : 1 + self.n_coins] if span.add(column)]
        limits.EXACT_TERMS.check(2 ** len(coins))
        parts: list[dict[int, float]] = [{0: 0.5, column: 0.5} for column in coins]
        for table, low in zip(self.tables, self._rows, strict=False):
            limits.EXACT_TERMS.check(len(table))
            outcomes = [0]
            for column in columns[low : low + len(table).bit_length() - 1]:
                outcomes += [outcome ^ column for outcome in outcomes]
            parts.append(_summed(zip(outcomes, np.diff(table, prepend=0).tolist(), strict=True)))
        size = 1
        for part in parts:
            size = min(size, 2 ** len(self.outputs)) * len(part)
            limits.EXACT_TERMS.check(size)
        total = {columns[0]: 1.0}
        for part in parts:
            total = _summed((a ^ b, p * q) for a, p in total.items() for b, q in part.items())
        return total

    @cached_property
    def _rows(self) -> list[int]:
        """Where each table's bits start among the variables, and last where they all end."""
        rows = [1 + self.n_coins]
        for table in self.tables:
            rows.append(rows[-1] + len(table).bit_length() - 1)
        return rows

    @cached_property
    def _guides(self) -> list[Array]:
        return [kernels.guide_table(t, min(2 * len(t), 1 << _GUIDE_BITS)) for t in self.tables]

    @cached_property
    def _terms(self) -> tuple[Array, Array]:
        terms = [row for mask in self.outputs for row in ones(mask)]
        ends = np.cumsum([mask.bit_count() for mask in self.outputs], dtype=np.int64)
        return np.array(terms, np.int64), ends


def _summed(pairs: Iterable[tuple[int, float]]) -> dict[int, float]:
    total: defaultdict[int, float] = defaultdict(float)
    for outcome, probability in pairs:
        total[outcome] += probability
    return {outcome: p for outcome, p in total.items() if p > NEGLIGIBLE}
