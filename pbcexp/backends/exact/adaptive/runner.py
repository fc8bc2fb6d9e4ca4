"""Run an adaptive program's shots in compiled code."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from pbcexp.backends.backend import BATCH_BYTES, batches
from pbcexp.backends.exact.adaptive.register_kernels import PEAK, Register
from pbcexp.backends.exact.adaptive.shot_kernels import run_shots
from pbcexp.backends.exact.amplitudes import check_width
from pbcexp.backends.exact.static.distribution import NEGLIGIBLE
from pbcexp.base import limits
from pbcexp.base.bitstrings import tally
from pbcexp.base.jit import Array, in_parallel
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.adaptive.frame_kernels import GADGET, READOUT
from pbcexp.compilers.adaptive.program import AdaptiveProgram


class AdaptiveRunner:
    """With `simulate` the outcomes are those of |A> qubits. Without it they are coin tosses."""

    def __init__(
        self, program: AdaptiveProgram, *, simulate: bool, most_gib: float = limits.MEMORY_GIB
    ) -> None:
        self._program, self._simulate, self._most_gib = program, simulate, most_gib
        self._n_events = len(program.plan.events)
        self._width = min(program.t, 8)

    def sample(self, shots: int, seed: int) -> Iterator[Array]:
        rng = np.random.default_rng(seed)
        done = 0
        while done < shots:
            # Batches start small and stay short, so that progress shows and Ctrl-C is heard.
            work = (self._n_events + 1) * ((1 << self._width) + self._program.t + 64)
            size = min(shots - done, 2 + 8 * done, max(2, (1 << 29) // work))
            size = min(size, max(1, BATCH_BYTES // (8 * self._n_events + 8)))
            yield self._run(rng.random((size, self._n_events)))[0]
            done += size

    def measured_paulis(self, shots: int, seed: int) -> Iterator[list[list[Pauli]]]:
        """For each shot, the batches that `AdaptiveShot.next_batch` would return."""
        rng, program = np.random.default_rng(seed), self._program
        shape = program.t + 1, program.row_width
        for _, size in batches(shots, BATCH_BYTES // (8 * (shape[0] * shape[1] + self._n_events))):
            trace = np.zeros((size, *shape), np.int64)
            self._run(rng.random((size, self._n_events)), trace)
            for rows in trace:
                paulis = program.magic_paulis(rows[rows.any(1)])
                final = [pauli.unsigned() for pauli in paulis if pauli.phase]
                singles = [[pauli.unsigned()] for pauli in paulis if not pauli.phase]
                yield [*singles, final] if final else singles

    def probabilities(self) -> dict[int, float]:
        """Every outcome with its probability, by forcing each branch in turn."""
        choices = np.flatnonzero(np.isin(self._program.plan.events[:, 0], (GADGET, READOUT)))
        n_branches = 2 ** len(choices)
        limits.EXACT_TERMS.check(n_branches)
        total: Counter[int] = Counter()
        for first, size in batches(n_branches, BATCH_BYTES // (8 * self._n_events + 8)):
            forced = np.arange(first, first + size)[:, None] >> np.arange(len(choices)) & 1
            draws = np.zeros((size, self._n_events))
            draws[:, choices] = np.where(forced, -np.inf, np.inf)
            rows, weights = self._run(draws)
            total.update(tally(rows, weights / n_branches))
        return {outcome: p for outcome, p in total.items() if p > NEGLIGIBLE}

    def _run(self, draws: Array, trace: Array | None = None) -> tuple[Array, Array]:
        program, width = self._program, self._width
        out = np.empty((len(draws), program.form.n_outputs), np.uint8)
        weights = np.empty(len(draws))
        traces = np.empty((0, 0, 0), np.int64) if trace is None else trace

        def work(start: int, stop: int) -> int:
            register, span = self._new_register(), slice(start, stop)
            arrays = draws[span], out[span], weights[span], traces[span], program.tail
            run_shots(program.plan, program.new_shot(), register, self._simulate, *arrays)
            return int(register.counters[PEAK])

        # Each thread has a state of its own, so a wide one runs on a single thread.
        least = len(draws) if width > 24 else max(1, (1 << 13) // (self._n_events + (1 << width)))
        peak = max(in_parallel(work, len(draws), least=least))
        if peak <= width:
            return out, weights
        check_width(peak, self._most_gib)
        self._width = peak
        return self._run(draws, trace)

    def _new_register(self) -> Register:
        t, row_width = self._program.t if self._simulate else 0, self._program.row_width
        return Register(
            amplitudes=np.empty(1 << self._width, complex),
            active=np.zeros(t, np.int64),
            masks=np.zeros((2, row_width // 2), np.int64),
            history=np.zeros((t + 1, row_width), np.int64),
            triggers=np.zeros(t, np.int64),
            counters=np.zeros(3, np.int64),
        )
