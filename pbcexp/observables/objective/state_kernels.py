"""Values and gradients on state vectors, one light cone after another.

A row of `cones` has a state's size and its spans of `rotations` and of `terms`. A rotation is a
row (x, z, phase, NUMBER, REACHED): -i times its axis, the number of its angle, and the amplitudes
in use after it. `weights` has the cosine and sine of half of each angle. A term is a row (x, z,
phase, NUMBER), after a row with the number CONDITION for each projector in it. `memory` has three
states, as in `amplitude_kernels`.
"""

from pbcexp.backends.exact.amplitude_kernels import acted, apply_step, overlap
from pbcexp.backends.exact.fusion.complex_kernels import FOUR, lane_sum
from pbcexp.backends.exact.fusion.word_kernels import Word, row_of
from pbcexp.backends.exact.vector_kernels import load, plus_product, splat, store, times
from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import lowest_bit

SIZE, FIRST_ROTATION, LAST_ROTATION, FIRST_TERM, LAST_TERM = range(5)
NUMBER, REACHED = 3, 4
CONDITION = -1


@borrowing_kernel
def run_cones(
    cones: Array,
    rotations: Array,
    terms: Array,
    weights: Array,
    factors: Array,
    memory: Array,
    means: Array,
    slopes: Array,
) -> None:
    """Write each term's mean. Given the terms' factors, add their sum's slope by each angle."""
    state, observed, spare = memory[0], memory[1], memory[2]
    for cone in cones:
        own, size = rotations[cone[FIRST_ROTATION] : cone[LAST_ROTATION]], cone[SIZE]
        state[: 2 * size] = 0
        state[0] = 1
        for at in range(len(own)):
            cosine, sine = weights[own[at, NUMBER], 0], weights[own[at, NUMBER], 1]
            apply_step(state, own[at, REACHED], row_of(own, at), cosine, sine)
        observed[: 2 * size * (len(factors) > 0)] = 0
        is_projected = False
        for at in range(cone[FIRST_TERM], cone[LAST_TERM]):
            pauli, number = row_of(terms, at), terms[at, NUMBER]
            if number == CONDITION:
                for entry in range(0 if is_projected else 2 * size):
                    spare[entry] = state[entry]
                apply_step(spare, size, pauli, 0.5, 0.5)
            else:
                source = spare if is_projected else state
                if len(factors):
                    means[number] = _add_term(observed, state, source, size, pauli, factors[number])
                else:
                    means[number] = overlap(state, source, size, pauli)
            is_projected = number == CONDITION
        for at in range(len(own) - 1 if len(factors) else -1, -1, -1):
            number = own[at, NUMBER]
            cosine, sine = weights[number, 0], weights[number, 1]
            slopes[number] += _undo(
                state, observed, own[at, REACHED], row_of(own, at), cosine, sine
            )


@borrowing_kernel
def _add_term(
    observed: Array, state: Array, source: Array, size: int, pauli: Word, factor: float
) -> float:
    """Add factor · pauli · source to `observed`, and return <state| pauli |source>."""
    factors, mean = splat(factor, FOUR), splat(0.0, FOUR)
    for index in range(0, size, 4):
        moved = acted(source, index, pauli)
        store(observed, 2 * index, plus_product(load(observed, 2 * index, FOUR), factors, moved))
        mean = plus_product(mean, load(state, 2 * index, FOUR), moved)
    return lane_sum(mean)


@borrowing_kernel
def _undo(
    state: Array, observed: Array, size: int, pauli: Word, cosine: float, sine: float
) -> float:
    """Undo a rotation in both states, and return the slope, Re <observed| pauli |state>."""
    stays, moves, far = splat(cosine, FOUR), splat(-sine, FOUR), pauli[0] & -4
    above, slope = -1 << lowest_bit(far) if far else 0, splat(0.0, FOUR)
    for count in range(size >> 3 if far else size >> 2):
        here = 4 * count + (4 * count & above)
        there = here ^ far
        to_here, own = acted(state, here, pauli), load(observed, 2 * here, FOUR)
        slope = plus_product(slope, own, to_here)
        own = plus_product(times(stays, own), moves, acted(observed, here, pauli))
        if far:
            to_there, other = acted(state, there, pauli), load(observed, 2 * there, FOUR)
            slope = plus_product(slope, other, to_there)
            other = plus_product(times(stays, other), moves, acted(observed, there, pauli))
            store(observed, 2 * there, other)
            other = times(stays, load(state, 2 * there, FOUR))
            store(state, 2 * there, plus_product(other, moves, to_there))
        store(observed, 2 * here, own)
        own = times(stays, load(state, 2 * here, FOUR))
        store(state, 2 * here, plus_product(own, moves, to_here))
    return lane_sum(slope)
