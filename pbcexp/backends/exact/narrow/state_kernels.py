"""One operation of a block on many states side by side.

A state starts at `base` in the flat array `memory`. It holds `groups` vectors of L lanes, and the
real parts of amplitude j for group g are the L entries at 2L (j groups + g), with the imaginary
parts next. States are not normalised: only the ratio of two outcomes' weights is ever used.
The first SCRATCH entries of `memory` hold two numbers for each lane, at 0 and at MOST_LANES.
"""

from pbcexp.backends.exact.narrow.vector_kernels import (
    choose,
    load,
    minus,
    permuted,
    plus,
    plus_product,
    rough_inverse_root,
    splat,
    store,
    times,
)
from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import lowest_bit, popcount, random_word, shifted_down

PREPARE, ROTATE, SCALE, MEASURE, TOSS = range(5)
KIND, WIDTH, X, Z, PHASE, QUBIT, BIT, FIRST_TERM, LAST_TERM = range(9)
"""The columns of an operation. WIDTH is the one before it, and BIT the one that it writes."""

MOST_LANES = 64
SCRATCH = 2 * MOST_LANES

Lanes = tuple[int, ...]


@borrowing_kernel
def is_one(key: int, shot: int, weight_of_0: float, weight_of_1: float) -> int:
    """A shot's outcome depends on its number alone, so no batching or sharing changes it."""
    uniform = shifted_down(random_word(key, shot), 11) * 2.0**-53
    return int(uniform * (weight_of_0 + weight_of_1) >= weight_of_0)


@borrowing_kernel
def with_zero_at(index: int, qubit: int) -> int:
    return index + (index >> qubit << qubit)


@borrowing_kernel
def pair_of(index: int, x: int, z: int, qubit: int) -> tuple[int, int]:
    """Where a measurement's two outcomes leave the amplitude that gets this index."""
    first = with_zero_at(index, qubit)
    if x:
        return first, first ^ x
    first |= (popcount(first & z) & 1) << qubit
    return first, first ^ 1 << qubit


@borrowing_kernel
def start(memory: Array, base: int, groups: int, lanes: Lanes) -> None:
    for at in range(base, base + 2 * len(lanes) * groups, 2 * len(lanes)):
        store(memory, at, splat(1.0, lanes))
        store(memory, at + len(lanes), splat(0.0, lanes))


@borrowing_kernel
def multiply(
    memory: Array, source: int, target: int, size: int, factor: complex, lanes: Lanes
) -> None:
    """Write `size` entries from `source` to `target`, each amplitude times `factor`."""
    n = len(lanes)
    a, b, minus_b = splat(factor.real, lanes), splat(factor.imag, lanes), splat(-factor.imag, lanes)
    for step in range(size // (2 * n)):
        at = 2 * n * step
        re, im = load(memory, source + at, lanes), load(memory, source + at + n, lanes)
        store(memory, target + at, plus_product(times(a, re), minus_b, im))
        store(memory, target + at + n, plus_product(times(a, im), b, re))


@borrowing_kernel
def rotate(
    memory: Array,
    base: int,
    groups: int,
    ops: Array,
    at: int,
    slope: float,
    inverted: int,
    lanes: Lanes,
) -> None:
    """Apply 1 - i slope P, with the other sign in the lanes whose bit of `inverted` is set."""
    n, x, z, size = len(lanes), ops[at, X], ops[at, Z], 1 << ops[at, WIDTH]
    stride = 2 * n * groups
    forward, backward = splat(slope, lanes), splat(-slope, lanes)
    for g in range(groups):
        store(memory, n * g, choose(inverted >> n * g, backward, forward))
        store(memory, MOST_LANES + n * g, choose(inverted >> n * g, forward, backward))
    if not x:
        for j in range(size):
            a, up = base + stride * j, MOST_LANES * (popcount(j & z) & 1)
            down = up ^ MOST_LANES
            for _ in range(groups):
                re, im = load(memory, a, lanes), load(memory, a + n, lanes)
                store(memory, a, plus_product(re, load(memory, up, lanes), im))
                store(memory, a + n, plus_product(im, load(memory, down, lanes), re))
                a, up, down = a + 2 * n, up + n, down + n
        return
    pivot, is_real = lowest_bit(x), ops[at, PHASE] & 1
    for index in range(size >> 1):
        j = with_zero_at(index, pivot)
        a, b = base + stride * j, base + stride * (j ^ x)
        up = MOST_LANES * (popcount(j & z) & 1)
        down = up ^ MOST_LANES
        for _ in range(groups):
            c, minus_c = load(memory, up, lanes), load(memory, down, lanes)
            a_re, a_im = load(memory, a, lanes), load(memory, a + n, lanes)
            b_re, b_im = load(memory, b, lanes), load(memory, b + n, lanes)
            if is_real:
                store(memory, a, plus_product(a_re, minus_c, b_re))
                store(memory, a + n, plus_product(a_im, minus_c, b_im))
                store(memory, b, plus_product(b_re, c, a_re))
                store(memory, b + n, plus_product(b_im, c, a_im))
            else:
                store(memory, a, plus_product(a_re, c, b_im))
                store(memory, a + n, plus_product(a_im, minus_c, b_re))
                store(memory, b, plus_product(b_re, c, a_im))
                store(memory, b + n, plus_product(b_im, minus_c, a_re))
            a, b, up, down = a + 2 * n, b + 2 * n, up + n, down + n


@borrowing_kernel
def weigh(memory: Array, base: int, groups: int, ops: Array, at: int, lanes: Lanes) -> None:
    """Leave both outcomes' states at `pair_of`, and their weights in the scratch entries."""
    n, x, z, phase = len(lanes), ops[at, X], ops[at, Z], ops[at, PHASE]
    stride, qubit = 2 * n * groups, ops[at, QUBIT]
    for g in range(groups):
        zero_re = zero_im = one_re = one_im = splat(0.0, lanes)
        for index in range(1 << ops[at, WIDTH] - 1):
            j, k = pair_of(index, x, z, qubit)
            a, b = base + stride * j + 2 * n * g, base + stride * k + 2 * n * g
            a_re, a_im = load(memory, a, lanes), load(memory, a + n, lanes)
            b_re, b_im = load(memory, b, lanes), load(memory, b + n, lanes)
            if x:
                sign = splat(1.0 - 2 * (popcount(k & z) + (phase >> 1) & 1), lanes)
                re, im = times(sign, b_re), times(sign, b_im)
                if phase & 1:
                    a_re, b_re = minus(a_re, im), plus(a_re, im)
                    a_im, b_im = plus(a_im, re), minus(a_im, re)
                else:
                    a_re, b_re = plus(a_re, re), minus(a_re, re)
                    a_im, b_im = plus(a_im, im), minus(a_im, im)
                store(memory, a, a_re)
                store(memory, a + n, a_im)
                store(memory, b, b_re)
                store(memory, b + n, b_im)
            zero_re, zero_im = plus_product(zero_re, a_re, a_re), plus_product(zero_im, a_im, a_im)
            one_re, one_im = plus_product(one_re, b_re, b_re), plus_product(one_im, b_im, b_im)
        store(memory, n * g, plus(zero_re, zero_im))
        store(memory, MOST_LANES + n * g, plus(one_re, one_im))


@borrowing_kernel
def keep(
    memory: Array,
    source: int,
    target: int,
    groups: int,
    ops: Array,
    at: int,
    ones: int,
    lanes: Lanes,
) -> None:
    """After `weigh`, copy each lane's own outcome to `target`, with a norm near 1."""
    n, x, z = len(lanes), ops[at, X], ops[at, Z]
    stride, qubit = 2 * n * groups, ops[at, QUBIT]
    for g in range(groups):
        mask = ones >> n * g
        weight = choose(mask, load(memory, MOST_LANES + n * g, lanes), load(memory, n * g, lanes))
        scale = rough_inverse_root(weight)
        for index in range(1 << ops[at, WIDTH] - 1):
            j, k = pair_of(index, x, z, qubit)
            for part in (2 * n * g, 2 * n * g + n):
                if_zero = load(memory, source + stride * j + part, lanes)
                if_one = load(memory, source + stride * k + part, lanes)
                kept = times(scale, choose(mask, if_one, if_zero))
                store(memory, target + stride * index + part, kept)


@borrowing_kernel
def spread(memory: Array, source: int, target: int, size: int, parents: int, lanes: Lanes) -> None:
    """Copy one group's state, so that lane i continues the lane in byte i of `parents`."""
    for step in range(size // len(lanes)):
        at = len(lanes) * step
        store(memory, target + at, permuted(load(memory, source + at, lanes), parents))
