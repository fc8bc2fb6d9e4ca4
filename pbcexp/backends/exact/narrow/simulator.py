"""Sample a narrow program, block by block."""

from concurrent.futures import ThreadPoolExecutor, wait
from functools import cached_property
from itertools import accumulate, chain, pairwise

import numba
import numpy as np

from pbcexp.backends.exact.fusion.histories import by_fused_histories
from pbcexp.backends.exact.narrow import methods
from pbcexp.backends.exact.narrow.blocks import Block, split
from pbcexp.backends.exact.narrow.history_kernels import DONE, STOP
from pbcexp.backends.exact.static import sampling_kernels as kernels
from pbcexp.backends.exact.static.distribution import Distribution
from pbcexp.base import limits, progress
from pbcexp.base.gf2 import mask_of, ones
from pbcexp.base.jit import Array, in_parallel
from pbcexp.base.seeds import derive
from pbcexp.compilers.narrow.program import NarrowProgram

BUNDLE_BITS = 10
_QUICK = 3e8
"""Nanoseconds. Longer work runs beside the main thread, which shows progress and hears Ctrl-C."""
_WORTH_A_THREAD = 3e5


class NarrowSimulator:
    """Shots are rows of 64-shot words: the constant 1, the free coins, then each block's bits."""

    def __init__(self, program: NarrowProgram, *, most_gib: float) -> None:
        self._most_gib = most_gib
        terms = [ones(parity) for parity in program.outputs]
        self.blocks, coins = split(program, set(chain(*terms)), bundle=BUNDLE_BITS)
        self._n_coins = len(coins)
        order = chain([0], coins, *(block.bits for block in self.blocks))
        row_of = {bit: row for row, bit in enumerate(order)}
        self.outputs = [[row_of[bit] for bit in bits] for bits in terms]
        """Each output is the XOR of these rows."""
        self._rows = list(accumulate([1 + len(coins), *(len(b.bits) for b in self.blocks)]))
        for block in self.blocks:
            if block.width > methods.WIDEST_IN_LANES:
                methods.cheapest(block, 1, most_gib)  # refuse at once what can never fit

    @property
    def n_rows(self) -> int:
        return self._rows[-1]

    def fill(self, out: Array, *, first_shot: int, seed: int) -> None:
        """Write shots into the rows of `out`. `first_shot` is a multiple of 64."""
        shots, n_words = len(out), (len(out) + 63) // 64
        slices = np.empty((self.n_rows, n_words), np.int64)
        quick, nanoseconds = [], shots * len(self.outputs) / 3
        for index, (block, rows) in enumerate(zip(self.blocks, pairwise(self._rows), strict=True)):
            choice = methods.cheapest(block, shots, self._most_gib)
            job = _Job(
                block, choice, derive(seed, "block", index), first_shot, slices[slice(*rows)]
            )
            if choice.method == methods.FUSED:  # its threads share each pass, and not the shots
                with progress.inner_bar(shots, "shots") as bar:
                    by_fused_histories(block, *job.arguments, shots, bar.update)
            elif choice.method != methods.TABLE and choice.nanoseconds > _QUICK:
                job.run_with_progress(shots, self._most_gib)
            else:
                quick.append(job)
                nanoseconds += choice.nanoseconds
        coin_key, first_word = derive(seed, "coins"), first_shot // 64
        terms, ends = self._terms

        def work(start: int, stop: int) -> None:
            for job in quick:
                job.run(64 * start, min(shots, 64 * stop), np.zeros(2, np.int64))
            kernels.write_outputs(
                slices, self._n_coins, coin_key, first_word, terms, ends, out, start, stop
            )

        in_parallel(work, n_words, least=max(1, int(n_words * _WORTH_A_THREAD / (1 + nanoseconds))))

    def probabilities(self) -> dict[int, float]:
        """Every outcome, as an integer, with its probability."""
        for block in self.blocks:
            limits.EXACT_TERMS.check(2 ** len(block.bits))
        tables, masks = [block.table for block in self.blocks], list(map(mask_of, self.outputs))
        return Distribution(tables, self._n_coins, masks).probabilities()

    @cached_property
    def _terms(self) -> tuple[Array, Array]:
        ends = np.cumsum(list(map(len, self.outputs)), dtype=np.int64)
        return np.array(list(chain(*self.outputs)), np.int64), ends


class _Job:
    """One block's part of a batch of shots."""

    def __init__(
        self, block: Block, choice: methods.Choice, key: int, first_shot: int, bits: Array
    ) -> None:
        self._block, self._choice, self.arguments = block, choice, (key, first_shot, bits)
        if choice.method == methods.TABLE:
            size = min(8 * len(block.table), 1 << (8 * 64 * bits.shape[1]).bit_length(), 1 << 20)
            self._guide = kernels.guide_table(block.table, size)

    def run(self, low: int, high: int, control: Array) -> None:
        key, first_shot, bits = self.arguments
        if self._choice.method == methods.TABLE:
            words = low // 64, (high + 63) // 64
            kernels.draw_indices(
                self._block.table, self._guide, key, first_shot // 64, bits, *words
            )
        elif self._choice.method == methods.HISTORIES:
            methods.by_histories(self._block, *self.arguments, low, high, control)
        else:
            step = 64 * (1 + int((high - low) * _QUICK / self._choice.nanoseconds) // 64)
            for start in range(low, high, step):
                if not control[STOP]:
                    methods.in_lanes(self._block, *self.arguments, start, min(high, start + step))
                    control[DONE] = min(high, start + step) - low

    def run_with_progress(self, shots: int, most_gib: float) -> None:
        n_words, fitting = (shots + 63) // 64, int(most_gib * 2**30 // self._choice.n_bytes)
        n_threads = min(numba.config.NUMBA_NUM_THREADS, n_words, fitting)
        edges = [min(shots, 64 * (n_words * part // n_threads)) for part in range(n_threads + 1)]
        controls = np.zeros((n_threads, 2), np.int64)
        with ThreadPoolExecutor(n_threads) as pool, progress.inner_bar(shots, "shots") as bar:
            try:
                spans = zip(pairwise(edges), controls, strict=True)
                futures = [pool.submit(self.run, *span, control) for span, control in spans]
                while wait(futures, timeout=0.1).not_done:
                    bar.update(int(controls[:, DONE].sum()) - bar.n)
            finally:
                controls[:, STOP] = 1
        for future in futures:
            future.result()
