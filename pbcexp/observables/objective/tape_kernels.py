"""Run a recorded Pauli propagation on the weights of its Paulis, and back again for the slopes.

A row (first, second, angle) of `tape` turns two weights into each other by the angle of that
number. If the number is ADD, it adds the first weight to the second.
"""

from pbcexp.base.jit import Array, borrowing_kernel

ADD = -1


@borrowing_kernel
def play(tape: Array, cosines: Array, sines: Array, weights: Array) -> None:
    for at in range(len(tape)):
        first, second, angle = tape[at, 0], tape[at, 1], tape[at, 2]
        a, b = weights[first], weights[second]
        if angle == ADD:
            weights[second] = a + b
        else:
            weights[first] = cosines[angle] * a - sines[angle] * b
            weights[second] = cosines[angle] * b + sines[angle] * a


@borrowing_kernel
def rewind(
    tape: Array, cosines: Array, sines: Array, weights: Array, effects: Array, slopes: Array
) -> None:
    """`effects` has the value's slope by each weight, at the row in hand."""
    for at in range(len(tape) - 1, -1, -1):
        first, second, angle = tape[at, 0], tape[at, 1], tape[at, 2]
        a, b, by_a, by_b = weights[first], weights[second], effects[first], effects[second]
        if angle == ADD:
            weights[second], effects[first] = b - a, by_b
        else:
            cosine, sine = cosines[angle], sines[angle]
            slopes[angle] += by_b * a - by_a * b
            weights[first], weights[second] = cosine * a + sine * b, cosine * b - sine * a
            effects[first] = cosine * by_a + sine * by_b
            effects[second] = cosine * by_b - sine * by_a


@borrowing_kernel
def mark_needed(tape: Array, is_needed: Array, is_kept: Array) -> None:
    """From the weights that are read at the end, find the rows that they depend on."""
    for at in range(len(tape) - 1, -1, -1):
        first, second = tape[at, 0], tape[at, 1]
        is_kept[at] = is_needed[second] or (is_needed[first] and tape[at, 2] != ADD)
        if is_kept[at]:
            is_needed[first] = is_needed[second] = True
