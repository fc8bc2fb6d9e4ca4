"""The crowds of a walk through a program's steps, each in a lane of a state.

Faults and outcomes part a crowd. When the crowds outnumber the lanes, those with more shots wait
on a stack, so at most log2(shots) states wait. Row r of the stack has the `slots` from r L on, for
L lanes, and new crowds spill into the slots of the next row. A slot without shots is idle.
"""

import math
from typing import NamedTuple

from pbcexp.backends.exact.narrow.state_kernels import (
    MOST_LANES,
    TOSS,
    Lanes,
    spread,
)
from pbcexp.backends.exact.noisy.fault_kernels import (
    N_TAKEN,
    SPLIT_WORK,
    WORK,
    Crowds,
    Mechanisms,
    add_effect,
    mechanism_at,
    n_struck,
)
from pbcexp.backends.exact.noisy.random_kernels import binomial, exponential
from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import bit_at, copy_row

PRODUCT, START_TABLE, ROTATE_TABLE, LOOK_UP, END = range(TOSS + 1, TOSS + 6)
"""The kinds of step after those of `state_kernels`. `phase_tables` describes the middle three."""
KIND, OPERATION, TARGET, CHECK, STOP, EFFECT, CARRIES = range(7)
"""The columns of a step: its row of `ops`, the first target that it reads, the target that must be
0 after it, the number of mechanisms that must be drawn before it, and its row of `effects`.
Entry CARRIES + k of a look-up is what flips in the table's index when a count carries to bit k."""
NONE = -1
NEXT, STATE = range(2)  # the columns of `stack`
SHOTS, VECTOR, PARENT, OUTCOME, WEIGHT, DUE = range(6)
"""The columns of `slots`, all doubles: the crowd's row of `vectors`, the lane that it came from,
its last outcome with that outcome's weight, and the hazard at which its next fault comes."""


class Walk(NamedTuple):
    steps: Array
    effects: Array
    ops: Array
    factors: Array
    memory: Array
    stack: Array
    """Each row owns the state at its STATE. The last row lends its own as a spare."""
    slots: Array
    vectors: Array


@borrowing_kernel
def take_crowds(walk: Walk, crowds: Crowds, hazard: float, n: int, status: Array) -> None:
    walk.stack[0, NEXT] = 0
    for slot in range(min(n, len(crowds.shots) - status[N_TAKEN])):
        copy_row(walk.vectors, int(walk.slots[slot, VECTOR]), crowds.vectors, status[N_TAKEN])
        _seat(walk.slots, slot, crowds.shots[status[N_TAKEN]], hazard, status)
        status[N_TAKEN] += 1


@borrowing_kernel
def _seat(slots: Array, slot: int, shots: int, hazard: float, status: Array) -> None:
    """Give a slot these shots, whose faults are drawn up to `hazard`."""
    slots[slot, SHOTS], slots[slot, DUE] = shots, hazard + exponential(status) / shots
    status[WORK] += SPLIT_WORK


@borrowing_kernel
def make_idle(slots: Array, slot: int) -> None:
    slots[slot, SHOTS], slots[slot, WEIGHT], slots[slot, DUE] = 0.0, 0.0, math.inf


@borrowing_kernel
def take_target(walk: Walk, slot: int, target: int) -> int:
    """Read a target and clear it, so that only outputs tell the survivors apart."""
    vector = int(walk.slots[slot, VECTOR])
    bit = bit_at(walk.vectors, vector, target)
    walk.vectors[vector, target >> 6] ^= bit << (target & 63)
    return bit


@borrowing_kernel
def _branch(walk: Walk, slot: int, free: int) -> None:
    slots = walk.slots
    copy_row(walk.vectors, int(slots[free, VECTOR]), walk.vectors, int(slots[slot, VECTOR]))
    slots[free, PARENT] = slots[slot, PARENT]


@borrowing_kernel
def draw_faults(
    walk: Walk, mechanisms: Mechanisms, hazard: float, base: int, n: int, status: Array
) -> bool:
    """Draw faults up to `hazard`, while there are slots. Return whether any crowd parted."""
    slots, hazards, free, has_parted = walk.slots, mechanisms.hazards, base, False
    for slot in range(base, base + 2 * n):
        slots[slot, PARENT] = (slot - base) % n
    for slot in range(base, base + n):
        while slots[slot, DUE] < hazard:
            while free < base + 2 * n and slots[free, SHOTS]:
                free += 1
            if free == base + 2 * n:
                return True
            shots, fired = int(slots[slot, SHOTS]), mechanism_at(mechanisms, slots[slot, DUE])
            struck, own = n_struck(mechanisms, fired, slots[slot, DUE], shots, status), slot
            if struck < shots:
                _branch(walk, slot, free)
                _seat(slots, slot, shots - struck, hazards[fired + 1], status)
                own, has_parted = free, True
            _seat(slots, own, struck, hazards[mechanisms.resume[fired]], status)
            add_effect(walk.vectors, int(slots[own, VECTOR]), mechanisms.effects, fired)
    return has_parted


@borrowing_kernel
def draw_outcomes(
    walk: Walk, step: int, hazard: float, base: int, n: int, status: Array
) -> tuple[int, bool]:
    """Part each crowd by its outcome, less the shots that fail the check.

    Return how many crowds are left, and whether any parted.
    """
    slots, check, n_live, has_parted = walk.slots, walk.steps[step, CHECK], 0, False
    for lane in range(n):
        slot = base + lane
        slots[slot, PARENT] = slots[slot + n, PARENT] = lane
        shots, vector = int(slots[slot, SHOTS]), int(slots[slot, VECTOR])
        if not shots:
            continue
        weights = walk.memory[lane], walk.memory[MOST_LANES + lane]
        ones = binomial(status, shots, weights[1] / (weights[0] + weights[1]))
        zeros = shots - ones
        if check != NONE:
            fails = bit_at(walk.vectors, vector, check)
            zeros *= 1 - fails
            ones *= fails == bit_at(walk.effects, walk.steps[step, EFFECT], check)
        if zeros and ones:
            _branch(walk, slot, slot + n)
            has_parted = True
        elif not zeros + ones:
            make_idle(slots, slot)
        for outcome, part in enumerate((zeros, ones)):
            if part:
                slots[slot, OUTCOME], slots[slot, WEIGHT] = outcome, weights[outcome]
                if part != shots:
                    _seat(slots, slot, part, hazard, status)
                if outcome:
                    add_effect(
                        walk.vectors,
                        int(slots[slot, VECTOR]),
                        walk.effects,
                        walk.steps[step, EFFECT],
                    )
                slot, n_live = slot + n, n_live + 1
    return n_live, has_parted


@borrowing_kernel
def give_lanes(walk: Walk, top: int, size: int, lanes: Lanes) -> int:
    """Give each crowd a lane with its parent's state. Return 1 if that takes another row."""
    slots, stack, n = walk.slots, walk.stack, len(lanes)
    base, n_live, balance = n * top, 0, 0.0
    for slot in range(base, base + 2 * n):
        if slots[slot, SHOTS]:
            _swap(slots, slot, base + n_live)
            n_live += 1
    if n_live > n:
        for slot in range(base + 1, base + n_live):  # the largest crowds come first
            while slot > base and slots[slot, SHOTS] > slots[slot - 1, SHOTS]:
                _swap(slots, slot, slot - 1)
                slot -= 1
        for lane in range(n_live):
            balance += slots[base + lane, SHOTS] * (1 if lane < n_live - n else -1)
        for lane in range(
            n if balance >= 0 else 0
        ):  # the smallest can fill the row that goes first
            _swap(slots, base + 2 * n - 1 - lane, base + n_live - 1 - lane)
        stack[top + 1, NEXT] = stack[top, NEXT]
    for row in range(top + (n_live > n), top - 1, -1):
        parents = 0
        for lane in range(n):
            parents |= int(slots[n * row + lane, PARENT]) << 8 * lane
        spread(walk.memory, stack[top, STATE], stack[row, STATE], size, parents, lanes)
    return int(n_live > n)


@borrowing_kernel
def _swap(slots: Array, first: int, second: int) -> None:
    for column in range(DUE + 1):
        slots[first, column], slots[second, column] = slots[second, column], slots[first, column]
