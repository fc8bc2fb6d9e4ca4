"""Follow each history of outcomes once, for all the shots that have it.

A lane holds a history. Its shots are `shots[low:high]`, and a measurement sorts them by outcome.
When the histories outnumber the lanes, the part with more shots waits on a stack, so at most
log2(shots) states wait. `bits` is as in `lane_kernels`.
"""

from pbcexp.backends.exact.narrow.state_kernels import (
    BIT,
    FIRST_TERM,
    KIND,
    LAST_TERM,
    MEASURE,
    MOST_LANES,
    PREPARE,
    ROTATE,
    SCRATCH,
    TOSS,
    WIDTH,
    Lanes,
    is_one,
    keep,
    multiply,
    rotate,
    spread,
    start,
    weigh,
)
from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import bit_at, random_word

NEXT, N_LANES, STATE, SPANS = range(4)
"""The columns of `stack`. From SPANS on come each lane's low and high."""
LOW, HIGH, PARENT, OUTCOME = range(4)  # the columns of `children`
STOP, DONE = range(2)  # the entries of `control`: a request to give up, and the shots finished


@borrowing_kernel
def run_histories(
    ops: Array,
    factors: Array,
    terms: Array,
    memory: Array,
    key: int,
    first_shot: int,
    bits: Array,
    shots: Array,
    stack: Array,
    children: Array,
    control: Array,
    lanes: Lanes,
) -> None:
    """Each row of `stack` owns the state at its STATE. The last two rows lend theirs as spares."""
    n, groups, top = len(lanes), len(control) // 2, 0  # one group, but not known as a constant
    spare = len(stack) - 1
    stack[0, NEXT], stack[0, N_LANES] = 0, 1
    stack[0, SPANS], stack[0, SPANS + 1] = 0, len(shots)
    start(memory, stack[0, STATE], groups, lanes)
    while top >= 0 and not control[STOP]:
        at, here, n_lanes = stack[top, NEXT], stack[top, STATE], stack[top, N_LANES]
        if at == len(ops):
            for lane in range(n_lanes):
                control[DONE] += stack[top, SPANS + 2 * lane + 1] - stack[top, SPANS + 2 * lane]
            top -= 1
            continue
        stack[top, NEXT] += 1
        kind, size = ops[at, KIND], 2 * n << ops[at, WIDTH]
        if kind == ROTATE:
            inverted = 0
            for lane in range(n_lanes):
                shot = shots[stack[top, SPANS + 2 * lane]]
                for term in range(ops[at, FIRST_TERM], ops[at, LAST_TERM]):
                    inverted ^= bit_at(bits, terms[term], shot) << lane
            rotate(memory, here, groups, ops, at, factors[at].real, inverted, lanes)
            continue
        if kind < MEASURE:
            multiply(memory, here, here + size * (kind == PREPARE), size, factors[at], lanes)
            continue
        if kind == TOSS:
            memory[:SCRATCH] = 1.0
        else:
            weigh(memory, here, groups, ops, at, lanes)
        stream = random_word(key, ops[at, BIT])
        count = _sort(memory, stream, first_shot, bits, ops[at, BIT], shots, stack, top, children)
        if count == n_lanes:
            if kind == MEASURE:
                ones = 0
                for lane in range(count):
                    ones |= children[lane, OUTCOME] << lane
                keep(memory, here, stack[spare, STATE], groups, ops, at, ones, lanes)
                stack[top, STATE], stack[spare, STATE] = stack[spare, STATE], here
            continue
        # The old state moves out of the way, and one or two new ones are made from it.
        stack[top, STATE], stack[spare, STATE] = stack[spare, STATE], here
        cut = _cut(children, count, n)
        left = children[cut - 1, HIGH] - children[0, LOW]
        is_left_larger = 2 * left >= children[count - 1, HIGH] - children[0, LOW]
        for turn in range(1 + (cut < count)):
            first, last = (0, cut) if is_left_larger != (turn == 1) else (cut, count)
            top += turn
            stack[top, NEXT] = at + 1
            parents, ones = _adopt(memory, stack, top, children, first, last, n)
            target = stack[top if kind == TOSS else spare - 1, STATE]
            spread(memory, here, target, size, parents, lanes)
            if kind == MEASURE:
                keep(memory, target, stack[top, STATE], groups, ops, at, ones, lanes)


@borrowing_kernel
def _sort(
    memory: Array,
    stream: int,
    first_shot: int,
    bits: Array,
    bit: int,
    shots: Array,
    stack: Array,
    top: int,
    children: Array,
) -> int:
    """Draw each shot's outcome, and list the histories that result; return their number.

    Each one's weight is kept in the upper half of the scratch entries of outcome 0.
    """
    count = 0
    for lane in range(stack[top, N_LANES]):
        low, high = stack[top, SPANS + 2 * lane], stack[top, SPANS + 2 * lane + 1]
        weights, middle = (memory[lane], memory[MOST_LANES + lane]), low
        for at in range(low, high):
            shot = shots[at]
            one = is_one(stream, first_shot + shot, weights[0], weights[1])
            bits[bit, shot >> 6] |= one << (shot & 63)
            shots[at] = shots[middle]
            shots[middle] = shot
            middle += 1 - one
        for outcome in range(2):
            children[count, LOW] = middle if outcome else low
            children[count, HIGH] = high if outcome else middle
            children[count, PARENT], children[count, OUTCOME] = lane, outcome
            memory[MOST_LANES // 2 + count] = weights[outcome]
            count += children[count, HIGH] > children[count, LOW]
    return count


@borrowing_kernel
def _cut(children: Array, count: int, n_lanes: int) -> int:
    """How many histories go first. Whole vectors of shots are best, as they end in full lanes."""
    if count <= n_lanes:
        return count
    best, least = n_lanes, n_lanes
    for cut in range(n_lanes, count - n_lanes - 1, -1):
        idle = (children[0, LOW] - children[cut - 1, HIGH]) % n_lanes
        if idle < least:
            best, least = cut, idle
    return best


@borrowing_kernel
def _adopt(
    memory: Array, stack: Array, top: int, children: Array, first: int, last: int, n_lanes: int
) -> tuple[int, int]:
    """Make some of the children the lanes of a row of the stack; return parents and outcomes."""
    stack[top, N_LANES] = last - first
    parents = ones = 0
    for lane in range(n_lanes):
        child = min(first + lane, last - 1)
        stack[top, SPANS + 2 * lane] = children[child, LOW]
        stack[top, SPANS + 2 * lane + 1] = children[child, HIGH]
        parents |= children[child, PARENT] << 8 * lane
        ones |= children[child, OUTCOME] << lane
        memory[lane] = memory[MOST_LANES + lane] = memory[MOST_LANES // 2 + child]
    return parents, ones
