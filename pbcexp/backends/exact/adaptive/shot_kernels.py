"""The adaptive compiler's shot loop, with the simulated register or with coin tosses."""

from pbcexp.backends.exact.adaptive.register_kernels import Register, measure, reset
from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import copy_row
from pbcexp.compilers.adaptive.frame_kernels import EVENT, ROW, Plan, Shot, advance, record, start


@kernel
def run_shots(
    plan: Plan,
    shot: Shot,
    register: Register,
    simulate: bool,
    draws: Array,
    out: Array,
    weights: Array,
    trace: Array,
    tail: int,
) -> None:
    """Run one shot for each row of `draws`, which has a number for each event.

    `weights` gets each shot's probability, times 2 for each random choice that it made. If `trace`
    has room, it gets the measured Paulis, with 1 for a phase from event number `tail` on.
    """
    for index in range(len(draws)):
        start(shot)
        reset(register)
        own, weight, measured = draws[index], 1.0, 0
        while advance(plan, shot, own):
            draw = own[shot.counters[EVENT]]
            outcome = 1 if draw < 0.5 else 0
            if simulate:
                outcome, chance = measure(register, shot.rows, ROW, draw)
                weight = weight * 2 * chance if chance > 1e-14 and weight else 0.0
            if len(trace):
                copy_row(trace[index], measured, shot.rows, ROW)
                trace[index, measured, -1] = shot.counters[EVENT] >= tail
            measured += 1
            record(plan, shot, outcome)
        weights[index] = weight
        for bit in range(out.shape[1]):
            out[index, bit] = shot.bits[bit]
