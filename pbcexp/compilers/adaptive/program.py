"""The adaptive compiler: the paper's, which finds each Pauli from the outcomes before it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pbcexp.base import limits
from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import pack, unpack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.adaptive import frame_kernels as kernels
from pbcexp.rotations.form import (
    ALWAYS,
    S_TURN,
    T_TURN,
    Assignment,
    Measurement,
    RotationForm,
)


@dataclass(frozen=True)
class AdaptiveProgram:
    form: RotationForm

    @property
    def t(self) -> int:
        return self.form.t

    @property
    def registers(self) -> tuple[int, ...]:
        return self.form.registers

    @cached_property
    def plan(self) -> kernels.Plan:
        events, axes, magic = [], [], 0
        for event in self.form.events:
            if isinstance(event, Assignment):
                events.append((event.code, ALWAYS, event.bit, event.left, event.right))
            elif isinstance(event, Measurement):
                events.append((kernels.READOUT, event.guard, event.bit, 0, 0))
            elif event.turns == T_TURN:
                events.append((kernels.GADGET, event.guard, magic, 0, 0))
                magic += 1
            else:
                kind = kernels.S_ROTATION if event.turns == S_TURN else kernels.PAULI
                events.append((kind, event.guard, 0, 0, 0))
            axes.append(Pauli(0, 0) if isinstance(event, Assignment) else event.axis)
        words = words_for(self.form.n_qubits)
        return kernels.Plan(np.array(events, np.int64).reshape(-1, 5), pack(axes, words), words)

    @cached_property
    def tail(self) -> int:
        """From this event on there are only readouts, so outcomes change nothing but signs."""
        events = self.plan.events
        steering = np.flatnonzero((events[:, 0] != kernels.READOUT) | (events[:, 1] != ALWAYS))
        return int(steering.max(initial=-1)) + 1

    @property
    def row_width(self) -> int:
        return 2 * (self.plan.data_words + words_for(self.t)) + 1

    def new_shot(self) -> kernels.Shot:
        most_listed = min(self.t, int(np.count_nonzero(self.plan.events[:, 0] == kernels.READOUT)))
        heights = 2 * self.form.n_qubits, most_listed, most_listed, 3
        limits.check_memory(
            "One adaptive shot", 8 * sum(heights) * self.row_width, advice="Shorten the circuit."
        )
        frame, listed, echelon, rows = (np.zeros((h, self.row_width), np.int64) for h in heights)
        leads, bits = np.zeros(most_listed, np.int64), np.zeros(self.form.n_bits + 2, np.uint8)
        return kernels.Shot(frame, listed, echelon, leads, rows, bits, np.zeros(2, np.int64))

    def magic_paulis(self, rows: Array) -> list[Pauli]:
        skip = 64 * self.plan.data_words
        return [Pauli(row.x >> skip, row.z >> skip, row.phase) for row in unpack(rows)]


class AdaptiveShot:
    """One shot in steps: measure what `next_batch` returns, and `record` the outcomes."""

    def __init__(self, program: AdaptiveProgram, draws: Array) -> None:
        """`draws` has one uniform number for each event, from which its coin is taken."""
        self._program, self._draws, self._state = program, draws, program.new_shot()
        kernels.start(self._state)

    def next_batch(self) -> list[Pauli]:
        """The next Pauli, or all the final readouts together, unsigned; empty at the end."""
        if (pauli := self._advance(self._state)) is None:
            return []
        if self._state.counters[kernels.EVENT] < self._program.tail:
            return [pauli.unsigned()]
        ahead, batch = kernels.Shot(*(array.copy() for array in self._state)), []
        while pauli is not None:
            batch.append(pauli.unsigned())
            kernels.record(self._program.plan, ahead, 0)
            pauli = self._advance(ahead)
        return batch

    def record(self, outcomes: list[int]) -> None:
        for index, outcome in enumerate(outcomes):
            if index:
                self._advance(self._state)
            sign = self._program.magic_paulis(self._state.rows)[kernels.ROW].sign
            kernels.record(self._program.plan, self._state, outcome ^ sign)

    @property
    def output(self) -> Array:
        return self._state.bits[: self._program.form.n_outputs]

    def _advance(self, state: kernels.Shot) -> Pauli | None:
        if not kernels.advance(self._program.plan, state, self._draws):
            return None
        return self._program.magic_paulis(state.rows)[kernels.ROW]
