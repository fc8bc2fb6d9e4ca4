"""The narrow compiler: the best schedule of each independent group, one after another."""

import numpy as np

from pbcexp.base.gf2 import combine
from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import to_integers, unpack
from pbcexp.compilers.narrow import frame_kernels as kernels
from pbcexp.compilers.narrow.coin_kernels import simplify_coins
from pbcexp.compilers.narrow.events import SignedEvents, signed_events
from pbcexp.compilers.narrow.program import (
    Measure,
    NarrowProgram,
    Operation,
    Prepare,
    Rotate,
    Toss,
    after_bits,
)
from pbcexp.compilers.narrow.schedule import best_frames, written
from pbcexp.compilers.program import Parity
from pbcexp.rotations.form import RotationForm


def compile_narrow(form: RotationForm, *, effort: int = 1, seed: int = 0) -> NarrowProgram:
    events = signed_events(form)
    operations, outcomes = scheduled(events, form.n_qubits, effort=effort, seed=seed)
    outputs = tuple(combine(parity, outcomes) for parity in events.outputs)
    t = len(events.turns) - events.turns.count(0)
    return NarrowProgram(t, tuple(operations), outputs, form.registers)


def scheduled(
    events: SignedEvents, n_qubits: int, *, effort: int, seed: int
) -> tuple[list[Operation], list[Parity]]:
    """The operations, and the constant and each event's outcome as parities of their record.

    Given bits keep their places, above those of the record.
    """
    operations: list[Operation] = []
    outcomes = [1] + [0] * len(events.axes)
    n_bits = 0
    for group, frame in best_frames(events, n_qubits, effort=effort, seed=seed):
        rows, numbers = written(frame).tolist(), group.events.tolist()
        results = frame.signs[: len(numbers)]
        given = events.given.signs if events.given else {}
        inputs = [given[numbers[row]] for row in group.inputs.tolist()]
        if not inputs:  # else the simulator does this, and for the faults as well
            simplify_coins(written(frame), frame.out_signs, results, np.zeros_like(results[:1]))
        axes = unpack(frame.out_axes[: len(rows)])
        signs = _parities(frame.out_signs[: len(rows)], n_bits, inputs)
        for (kind, event, qubit, _), axis, sign in zip(rows, axes, signs, strict=True):
            if kind == kernels.PREPARE:
                operations.append(Prepare(qubit, events.turns[numbers[event]]))
            elif kind == kernels.MEASURE:
                operations.append(Measure(axis, qubit))
            elif kind == kernels.TOSS:
                operations.append(Toss())
            elif axis.x or axis.z:  # else it is a global phase
                operations.append(Rotate(axis, events.turns[numbers[event]], sign))
        for number, outcome in zip(numbers, _parities(results, n_bits, inputs), strict=True):
            outcomes[number + 1] = outcome
        n_bits += int(frame.counters[kernels.N_BITS]) - len(inputs)
    return operations, outcomes


def _parities(rows: Array, n_earlier: int, inputs: list[Parity]) -> list[Parity]:
    """A group's parities, in a record that has `n_earlier` bits of other groups first.

    The group's own first bits stand for `inputs`.
    """
    own = to_integers(rows)
    if inputs:
        mask, values = (2 << len(inputs)) - 1, [1, *inputs]
        return [combine(p & mask, values) ^ p >> len(values) << n_earlier + 1 for p in own]
    return [after_bits(parity, n_earlier) for parity in own] if n_earlier else own
