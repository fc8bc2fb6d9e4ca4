"""The narrow compiler: the best schedule of each independent group, one after another."""

from pbcexp.base.gf2 import combine
from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import unpack
from pbcexp.compilers.narrow import frame_kernels as kernels
from pbcexp.compilers.narrow.events import signed_events
from pbcexp.compilers.narrow.program import Measure, NarrowProgram, Operation, Prepare, Rotate, Toss
from pbcexp.compilers.narrow.schedule import best_frames, written
from pbcexp.compilers.program import Parity
from pbcexp.rotations.form import RotationForm


def compile_narrow(form: RotationForm, *, effort: int = 1, seed: int = 0) -> NarrowProgram:
    events = signed_events(form)
    operations: list[Operation] = []
    outcomes = [1] + [0] * len(events.axes)
    n_bits = 0
    for group, frame in best_frames(events, form.n_qubits, effort=effort, seed=seed):
        rows, numbers = written(frame).tolist(), group.events.tolist()
        axes, signs = unpack(frame.out_axes[: len(rows)]), _parities(frame.out_signs, n_bits)
        for (kind, event, qubit, _), axis, sign in zip(rows, axes, signs, strict=False):
            if kind == kernels.PREPARE:
                operations.append(Prepare(qubit, events.turns[numbers[event]]))
            elif kind == kernels.MEASURE:
                operations.append(Measure(axis, qubit))
            elif kind == kernels.TOSS:
                operations.append(Toss())
            elif axis.x or axis.z:  # else it is a global phase
                operations.append(Rotate(axis, events.turns[numbers[event]], sign))
        for number, outcome in zip(
            numbers, _parities(frame.signs[: len(numbers)], n_bits), strict=True
        ):
            outcomes[number + 1] = outcome
        n_bits += int(frame.counters[kernels.N_BITS])
    outputs = tuple(combine(parity, outcomes) for parity in events.outputs)
    t = len(events.turns) - events.turns.count(0)
    return NarrowProgram(t, tuple(operations), outputs, form.registers)


def _parities(rows: Array, n_earlier: int) -> list[Parity]:
    """A group's parities, in a record that has `n_earlier` bits of other groups first."""
    data, size = rows.tobytes(), 8 * rows.shape[1]
    own = [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]
    return [parity >> 1 << n_earlier + 1 | parity & 1 for parity in own] if n_earlier else own
