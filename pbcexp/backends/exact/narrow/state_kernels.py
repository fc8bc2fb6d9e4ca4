"""One operation of a block on many states side by side.

A state starts at `base` in the flat array `memory`. It holds `groups` vectors of L lanes, and the
real parts of amplitude j for group g are the L entries at 2L (j groups + g), with the imaginary
parts next. States are not normalised: only the ratio of two outcomes' weights is ever used.
The first SCRATCH entries of `memory` hold two numbers for each lane, at 0 and at MOST_LANES.
"""

from pbcexp.backends.exact.vector_kernels import (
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
    for place in range(base, base + 2 * len(lanes) * groups, 2 * len(lanes)):
        store(memory, place, splat(1.0, lanes))
        store(memory, place + len(lanes), splat(0.0, lanes))


@borrowing_kernel
def multiply(
    memory: Array, source: int, target: int, size: int, factor: complex, lanes: Lanes
) -> None:
    """Write `size` entries from `source` to `target`, each amplitude times `factor`."""
    n = len(lanes)
    real, imaginary = splat(factor.real, lanes), splat(factor.imag, lanes)
    negated = splat(-factor.imag, lanes)
    for step in range(size // (2 * n)):
        offset = 2 * n * step
        re, im = load(memory, source + offset, lanes), load(memory, source + offset + n, lanes)
        store(memory, target + offset, plus_product(times(real, re), negated, im))
        store(memory, target + offset + n, plus_product(times(real, im), imaginary, re))


@borrowing_kernel
def rotate(
    memory: Array,
    base: int,
    groups: int,
    ops: Array,
    operation: int,
    slope: float,
    inverted: int,
    lanes: Lanes,
) -> None:
    """Apply 1 - i slope P, with the other sign in the lanes whose bit of `inverted` is set."""
    n, x, z, size = len(lanes), ops[operation, X], ops[operation, Z], 1 << ops[operation, WIDTH]
    stride = 2 * n * groups
    forward, backward = splat(slope, lanes), splat(-slope, lanes)
    for g in range(groups):
        store(memory, n * g, choose(inverted >> n * g, backward, forward))
        store(memory, MOST_LANES + n * g, choose(inverted >> n * g, forward, backward))
    if not x:
        for j in range(size):
            a, slope_place = base + stride * j, MOST_LANES * (popcount(j & z) & 1)
            negated_place = slope_place ^ MOST_LANES
            for _ in range(groups):
                re, im = load(memory, a, lanes), load(memory, a + n, lanes)
                store(memory, a, plus_product(re, load(memory, slope_place, lanes), im))
                store(memory, a + n, plus_product(im, load(memory, negated_place, lanes), re))
                a, slope_place, negated_place = a + 2 * n, slope_place + n, negated_place + n
        return
    pivot, is_real = lowest_bit(x), ops[operation, PHASE] & 1
    for index in range(size >> 1):
        j = with_zero_at(index, pivot)
        a, b = base + stride * j, base + stride * (j ^ x)
        slope_place = MOST_LANES * (popcount(j & z) & 1)
        negated_place = slope_place ^ MOST_LANES
        for _ in range(groups):
            own_slope = load(memory, slope_place, lanes)
            negated = load(memory, negated_place, lanes)
            a_re, a_im = load(memory, a, lanes), load(memory, a + n, lanes)
            b_re, b_im = load(memory, b, lanes), load(memory, b + n, lanes)
            if is_real:
                store(memory, a, plus_product(a_re, negated, b_re))
                store(memory, a + n, plus_product(a_im, negated, b_im))
                store(memory, b, plus_product(b_re, own_slope, a_re))
                store(memory, b + n, plus_product(b_im, own_slope, a_im))
            else:
                store(memory, a, plus_product(a_re, own_slope, b_im))
                store(memory, a + n, plus_product(a_im, negated, b_re))
                store(memory, b, plus_product(b_re, own_slope, a_im))
                store(memory, b + n, plus_product(b_im, negated, a_re))
            a, b = a + 2 * n, b + 2 * n
            slope_place, negated_place = slope_place + n, negated_place + n


@borrowing_kernel
def weigh(memory: Array, base: int, groups: int, ops: Array, operation: int, lanes: Lanes) -> None:
    """Leave the weights of both outcomes in the scratch entries.

    With amplitudes a and b at `pair_of`, the outcomes leave a and b if the axis is diagonal, and
    else a + ub and a - ub, where u is the axis's entry that takes b to a.
    """
    n, x, z, phase = len(lanes), ops[operation, X], ops[operation, Z], ops[operation, PHASE]
    stride, qubit = 2 * n * groups, ops[operation, QUBIT]
    for g in range(groups):
        weight_of_0 = weight_of_1 = cross = splat(0.0, lanes)
        for index in range(1 << ops[operation, WIDTH] - 1):
            j, k = pair_of(index, x, z, qubit)
            a, b = base + stride * j + 2 * n * g, base + stride * k + 2 * n * g
            a_re, a_im = load(memory, a, lanes), load(memory, a + n, lanes)
            b_re, b_im = load(memory, b, lanes), load(memory, b + n, lanes)
            weight_of_0 = plus(weight_of_0, plus_product(times(a_re, a_re), a_im, a_im))
            weight_of_1 = plus(weight_of_1, plus_product(times(b_re, b_re), b_im, b_im))
            if x:
                if phase & 1:
                    overlap = minus(times(a_im, b_re), times(a_re, b_im))
                else:
                    overlap = plus_product(times(a_re, b_re), a_im, b_im)
                cross = plus_product(cross, splat(2 * _sign(k, z, phase), lanes), overlap)
        if x:
            total = plus(weight_of_0, weight_of_1)
            weight_of_0, weight_of_1 = plus(total, cross), minus(total, cross)
        store(memory, n * g, weight_of_0)
        store(memory, MOST_LANES + n * g, weight_of_1)


@borrowing_kernel
def keep(
    memory: Array,
    source: int,
    target: int,
    groups: int,
    ops: Array,
    operation: int,
    ones: int,
    lanes: Lanes,
) -> None:
    """After `weigh`, write the state of each lane's own outcome to `target`, with a norm near 1."""
    n, x, z, phase = len(lanes), ops[operation, X], ops[operation, Z], ops[operation, PHASE]
    stride, qubit, zero = 2 * n * groups, ops[operation, QUBIT], splat(0.0, lanes)
    is_imaginary = x != 0 and phase & 1
    for g in range(groups):
        mask = ones >> n * g
        weight = choose(mask, load(memory, MOST_LANES + n * g, lanes), load(memory, n * g, lanes))
        share_of_a = rough_inverse_root(weight)
        if x:
            share_of_b = choose(mask, minus(zero, share_of_a), share_of_a)
        else:
            share_of_a, share_of_b = choose(mask, zero, share_of_a), choose(mask, share_of_a, zero)
        for index in range(1 << ops[operation, WIDTH] - 1):
            j, k = pair_of(index, x, z, qubit)
            a, b = source + stride * j + 2 * n * g, source + stride * k + 2 * n * g
            share = times(share_of_b, splat(_sign(k, z, phase) if x else 1.0, lanes))
            re = times(share_of_a, load(memory, a, lanes))
            im = times(share_of_a, load(memory, a + n, lanes))
            b_re, b_im = load(memory, b, lanes), load(memory, b + n, lanes)
            if is_imaginary:
                re, im = minus(re, times(share, b_im)), plus_product(im, share, b_re)
            else:
                re, im = plus_product(re, share, b_re), plus_product(im, share, b_im)
            store(memory, target + stride * index + 2 * n * g, re)
            store(memory, target + stride * index + 2 * n * g + n, im)


@borrowing_kernel
def _sign(index: int, z: int, phase: int) -> float:
    return 1.0 - 2 * (popcount(index & z) + (phase >> 1) & 1)


@borrowing_kernel
def spread(memory: Array, source: int, target: int, size: int, parents: int, lanes: Lanes) -> None:
    """Copy one group's state, so that lane i continues the lane in byte i of `parents`."""
    for step in range(size // len(lanes)):
        offset = len(lanes) * step
        store(memory, target + offset, permuted(load(memory, source + offset, lanes), parents))
