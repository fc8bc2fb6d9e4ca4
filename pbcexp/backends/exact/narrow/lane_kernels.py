"""Run neighbouring shots side by side, each in a lane of its own.

`bits` has a row for each of the block's bits, and bit s of word w there belongs to shot 64 w + s.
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
    start,
    weigh,
)
from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import random_word

_LANES: Lanes = (0,) * 8


@borrowing_kernel
def run_lanes(
    ops: Array,
    factors: Array,
    terms: Array,
    memory: Array,
    groups: int,
    key: int,
    first_shot: int,
    bits: Array,
    record: Array,
    low: int,
    high: int,
) -> None:
    """Run the batch's shots from `low`, a multiple of 64, to `high`. `memory` has two states."""
    n_lanes, half = len(_LANES) * groups, (len(memory) - SCRATCH) // 2
    for shot in range(low, high, n_lanes):
        here, spare = SCRATCH, SCRATCH + half
        start(memory, here, groups, _LANES)
        for at in range(len(ops)):
            kind, size = ops[at, KIND], 2 * n_lanes << ops[at, WIDTH]
            if kind == ROTATE:
                inverted = 0
                for term in range(ops[at, FIRST_TERM], ops[at, LAST_TERM]):
                    inverted ^= record[terms[term]]
                rotate(memory, here, groups, ops, at, factors[at].real, inverted, _LANES)
            elif kind < MEASURE:
                multiply(memory, here, here + size * (kind == PREPARE), size, factors[at], _LANES)
            else:
                if kind == TOSS:
                    memory[:SCRATCH] = 1.0
                else:
                    weigh(memory, here, groups, ops, at, _LANES)
                stream, ones = random_word(key, ops[at, BIT]), 0
                for lane in range(n_lanes):
                    number = first_shot + shot + lane
                    ones |= is_one(stream, number, memory[lane], memory[MOST_LANES + lane]) << lane
                record[ops[at, BIT]] = ones
                if kind == MEASURE:
                    keep(memory, here, spare, groups, ops, at, ones, _LANES)
                    here, spare = spare, here
        for bit in range(len(bits)):
            earlier = bits[bit, shot >> 6] if shot & 63 else 0
            bits[bit, shot >> 6] = earlier | record[bit] << (shot & 63)
