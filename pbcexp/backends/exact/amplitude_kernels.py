"""One Pauli at a time on a state vector, four neighbouring amplitudes to a vector.

A state is laid out as in `complex_kernels`, and has at least four amplitudes. A *step* is the
operator a + b i^phase X^x Z^z, from a row (x, z, phase) of `paulis` and a row (a, b) of `weights`.
"""

import numpy as np

from pbcexp.backends.exact.fusion.complex_kernels import FOUR, gathered, lane_sum, swapped
from pbcexp.backends.exact.fusion.word_kernels import Word, row_of
from pbcexp.backends.exact.vector_kernels import load, plus_product, splat, store, times
from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import lowest_bit, popcount

_BLOCK = 1 << 12
_SIGNS = np.array(
    [
        (-1.0) ** (z & lane).bit_count() * sign
        for z in range(4)
        for signs in ((1, 1), (-1, 1), (-1, -1), (1, -1))
        for lane in range(4)
        for sign in signs
    ]
)
"""For Z^z on the two lowest qubits and each power of i, the signs of a vector's entries."""


@borrowing_kernel
def acted(state: Array, index: int, pauli: Word) -> Array:
    """The amplitudes from `index` on, a multiple of 4, of the Pauli times the state."""
    x, z, phase = pauli
    source = index ^ x
    moved = gathered(state, (source, source ^ 1, source ^ 2, source ^ 3))
    power = (phase + 2 * popcount(source & z)) & 3
    signs = load(_SIGNS, 32 * (z & 3) + 8 * power, FOUR)
    return times(signs, swapped(moved) if phase & 1 else moved)


@borrowing_kernel
def apply_step(state: Array, size: int, pauli: Word, a: float, b: float) -> None:
    """On the first `size` amplitudes."""
    stays, moves, far = splat(a, FOUR), splat(b, FOUR), pauli[0] & -4
    if not far:
        for index in range(0, size, 4):
            own = times(stays, load(state, 2 * index, FOUR))
            store(state, 2 * index, plus_product(own, moves, acted(state, index, pauli)))
        return
    above = -1 << lowest_bit(far)
    for count in range(size >> 3):
        here = 4 * count + (4 * count & above)
        there = here ^ far
        to_here, to_there = acted(state, here, pauli), acted(state, there, pauli)
        own, other = load(state, 2 * here, FOUR), load(state, 2 * there, FOUR)
        store(state, 2 * here, plus_product(times(stays, own), moves, to_here))
        store(state, 2 * there, plus_product(times(stays, other), moves, to_there))


@borrowing_kernel
def apply_steps(state: Array, size: int, paulis: Array, weights: Array) -> None:
    """The amplitudes from `size` on are 0. They are left alone until an X reaches them."""
    for at in range(len(paulis)):
        while size <= paulis[at, 0]:
            size *= 2
        apply_step(state, size, row_of(paulis, at), weights[at, 0], weights[at, 1])


@borrowing_kernel
def overlap(left: Array, right: Array, size: int, pauli: Word) -> float:
    """The real part of <left| pauli |right>. Summing by blocks keeps the rounding error small."""
    total = 0.0
    for first in range(0, size, _BLOCK):
        part = splat(0.0, FOUR)
        for index in range(first, min(first + _BLOCK, size), 4):
            part = plus_product(part, load(left, 2 * index, FOUR), acted(right, index, pauli))
        total += lane_sum(part)
    return total


@borrowing_kernel
def accumulate(state: Array, size: int) -> None:
    """Overwrite the first `size` entries with the cumulative probabilities."""
    total = 0.0
    for index in range(size):
        total += state[2 * index] ** 2 + state[2 * index + 1] ** 2
        state[index] = total
    for index in range(size):
        state[index] /= total
