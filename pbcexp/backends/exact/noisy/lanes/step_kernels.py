"""Carry out the steps of a walk. `walk_kernels` describes its arrays."""

from pbcexp.backends.exact.narrow.state_kernels import (
    MEASURE,
    MOST_LANES,
    PREPARE,
    ROTATE,
    WIDTH,
    Lanes,
    keep,
    multiply,
    rotate,
    start,
    weigh,
)
from pbcexp.backends.exact.noisy.fault_kernels import (
    N_TAKEN,
    SPLIT_WORK,
    TOP,
    WORK,
    Crowds,
    Mechanisms,
    Table,
    add_effect,
    gather,
    must_pause,
)
from pbcexp.backends.exact.noisy.lanes.walk_kernels import (
    CARRIES,
    CHECK,
    DUE,
    EFFECT,
    KIND,
    LOOK_UP,
    NEXT,
    NONE,
    OPERATION,
    OUTCOME,
    PRODUCT,
    ROTATE_TABLE,
    SHOTS,
    START_TABLE,
    STATE,
    STOP,
    TARGET,
    VECTOR,
    WEIGHT,
    Walk,
    draw_faults,
    draw_outcomes,
    give_lanes,
    make_idle,
    take_crowds,
    take_target,
)
from pbcexp.backends.exact.vector_kernels import load, minus, plus_product, store, times
from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import lowest_bit


@borrowing_kernel
def run_walk(
    walk: Walk,
    mechanisms: Mechanisms,
    first: int,
    lanes: Lanes,
    crowds: Crowds,
    survivors: Table,
    status: Array,
) -> bool:
    """Run `crowds`, which have drawn the mechanisms before `first`. Return whether all are done."""
    steps, _, ops, factors, memory, stack, slots, _ = walk
    n, top, groups = len(lanes), status[TOP], min(1, len(stack))  # 1, but not known as a constant
    while not must_pause(survivors, status):
        if top < 0:
            if status[N_TAKEN] == len(crowds.shots):
                return True
            top = 0
            take_crowds(walk, crowds, mechanisms.hazards[first], n, status)
            start(memory, stack[0, STATE], groups, lanes)
        step, here, base = stack[top, NEXT], stack[top, STATE], n * top
        kind, at = steps[step, KIND], steps[step, OPERATION]
        size, hazard = 2 * n << ops[at, WIDTH], mechanisms.hazards[steps[step, STOP]]
        status[WORK] += SPLIT_WORK + (size >> 2)
        is_struck = False
        for slot in range(base, base + n):
            is_struck |= slots[slot, DUE] < hazard
        if is_struck:
            if draw_faults(walk, mechanisms, hazard, base, n, status):
                top += give_lanes(walk, top, size, lanes)
            continue
        stack[top, NEXT] += 1
        if kind in (ROTATE, ROTATE_TABLE):
            inverted = 0
            for lane in range(n):
                inverted |= take_target(walk, base + lane, steps[step, TARGET]) << lane
            state = here if kind == ROTATE else stack[-1, STATE]
            rotate(memory, state, groups, ops, at, factors[at].real, inverted, lanes)
        elif kind == START_TABLE:  # as wide as the next step, since this one's faults part states
            start(memory, stack[-1, STATE], 1 << ops[steps[step + 1, OPERATION], WIDTH], lanes)
        elif kind == LOOK_UP:
            _look_up(walk, step, here, lanes)
        elif kind < MEASURE:
            multiply(memory, here, here + size * (kind == PREPARE), size, factors[at], lanes)
        elif kind == MEASURE:
            weigh(memory, here, groups, ops, at, lanes)
            n_live, has_parted = draw_outcomes(walk, step, hazard, base, n, status)
            last = top + give_lanes(walk, top, size, lanes) if has_parted else top - (n_live == 0)
            for row in range(top, last + 1):
                ones = 0
                for lane in range(n):
                    slot = n * row + lane
                    ones |= int(slots[slot, OUTCOME]) << lane
                    memory[lane] = memory[MOST_LANES + lane] = slots[slot, WEIGHT]
                keep(memory, stack[row, STATE], stack[-1, STATE], groups, ops, at, ones, lanes)
                stack[row, STATE], stack[-1, STATE] = stack[-1, STATE], stack[row, STATE]
            top = last
        elif kind == PRODUCT:
            for slot in range(base, base + n):
                if take_target(walk, slot, steps[step, TARGET]) & take_target(
                    walk, slot, steps[step, TARGET] + 1
                ):
                    add_effect(
                        walk.vectors,
                        int(slots[slot, VECTOR]),
                        walk.effects,
                        walk.steps[step, EFFECT],
                    )
                if steps[step, CHECK] != NONE and take_target(walk, slot, steps[step, CHECK]):
                    make_idle(slots, slot)
        else:
            for slot in range(base, base + n):
                if slots[slot, SHOTS]:
                    vector, shots = int(slots[slot, VECTOR]), int(slots[slot, SHOTS])
                    gather(survivors, walk.vectors, vector, shots, status)
                    make_idle(slots, slot)
            top -= 1
    status[TOP] = top
    return False


@borrowing_kernel
def _look_up(walk: Walk, step: int, state: int, lanes: Lanes) -> None:
    """Multiply each amplitude by its entry of the table, which is in the spare state."""
    memory, n, table, index = walk.memory, len(lanes), walk.stack[-1, STATE], 0
    for count in range(1, 1 + (1 << walk.ops[walk.steps[step, OPERATION], WIDTH])):
        entry = table + 2 * n * index
        cosine, sine = load(memory, entry, lanes), load(memory, entry + n, lanes)
        re, im = load(memory, state, lanes), load(memory, state + n, lanes)
        store(memory, state, minus(times(cosine, re), times(sine, im)))
        store(memory, state + n, plus_product(times(cosine, im), sine, re))
        state, index = state + 2 * n, index ^ walk.steps[step, CARRIES + lowest_bit(count)]
