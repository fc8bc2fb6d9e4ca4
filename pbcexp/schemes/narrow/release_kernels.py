"""Search for the qubit to free after each measurement, so that later Paulis stay light.

This follows `Encoding` without signs. Rows 2q and 2q + 1 of `images` are the device's Paulis for
the program's X and Z on qubit q, and two work rows follow. The fresh qubit of a rotation has the
number after the program's last. A choice is 2 · qubit + basis, as `Encoding.release` takes it,
and one that does not fit its measurement stands for the plain choice.
"""

from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import (
    anticommute,
    bit_at,
    clear_row,
    copy_row,
    flip_bit,
    lowest_bit,
    popcount,
    random_word,
    shifted_down,
)
from pbcexp.compilers.narrow.graph_kernels import add_row

PREPARE, T_ROTATION, ROTATION, MEASURE = range(4)
PLAIN = -1


@borrowing_kernel
def sweep(
    ops: Array,
    axes: Array,
    choices: Array,
    images: Array,
    trial: Array,
    reach: int,
    breadth: int,
    key: int,
) -> int:
    """Improve each choice by the CX of the next `reach` operations; return the total CX.

    Rows of `ops` are (kind, qubit). At most `breadth` other choices are tried for each.
    """
    total, words, work = 0, images.shape[1] // 2, len(images) - 2
    images[:] = 0
    for at in range(len(ops)):
        _image(images, work, axes, at)
        weight = _weight(images, work)
        best, least, skip = choices[at], 1 << 60, shifted_down(random_word(key, at), 1)
        n_options = 2 * weight + 2 * (ops[at, 0] != MEASURE) if weight > 1 else 0
        for attempt in range(1 + min(breadth, n_options) if n_options else 0):
            if attempt:
                option = (skip + attempt) % n_options
                choices[at] = 2 * _factor(images, work, option >> 1, words) + (option & 1)
            for row in range(len(images)):
                copy_row(trial, row, images, row)
            cost = 0
            for later in range(at, min(len(ops), at + reach)):
                cost += _step(ops, axes, choices, trial, later)
                if cost > least:
                    break
            if cost <= least:
                best, least = choices[at], cost
        choices[at] = best
        total += _step(ops, axes, choices, images, at)
    return total


@borrowing_kernel
def _step(ops: Array, axes: Array, choices: Array, images: Array, at: int) -> int:
    """Carry one operation out, and return its CX in the ancilla scheme."""
    kind, own, z_at = ops[at, 0], ops[at, 1], 32 * (images.shape[1] - 1)
    measured, partner = len(images) - 2, len(images) - 1
    if kind == PREPARE:
        flip_bit(images, 2 * own, own)
        flip_bit(images, 2 * own + 1, z_at + own)
        return 0
    _image(images, measured, axes, at)
    weight = _weight(images, measured)
    if kind == ROTATION and weight == 1:
        return 0
    qubit, basis = choices[at] >> 1, choices[at] & 1
    first = _factor(images, measured, 0, images.shape[1] // 2)
    if kind == MEASURE:
        copy_row(images, partner, images, 2 * own + bit_at(axes, at, own))
        clear_row(images, 2 * own)
        clear_row(images, 2 * own + 1)
    else:
        own = measured // 2
        clear_row(images, partner)
        flip_bit(images, partner, own)
        flip_bit(images, measured, z_at + own)
    fits = qubit >= 0 and bit_at(images, measured, qubit) | bit_at(images, measured, z_at + qubit)
    if weight == 1 or not fits:
        qubit, basis = (first if weight == 1 or kind == MEASURE else own), 0
    x, z = bit_at(images, measured, qubit), bit_at(images, measured, z_at + qubit)
    basis_x, basis_z = (1 - x) ^ x & basis, x ^ z & basis
    for row in range(measured):
        if anticommute(images, row, images, measured):
            add_row(images, row, images, partner)
        if bit_at(images, row, qubit) & basis_z ^ bit_at(images, row, z_at + qubit) & basis_x:
            add_row(images, row, images, measured)
        for side in range(0, 2 * z_at, z_at):  # `own` takes the number of the freed qubit
            moved = bit_at(images, row, side + own) if own != qubit else 0
            images[row, side + qubit >> 6] &= ~(1 << (qubit & 63))
            images[row, side + own >> 6] &= ~(1 << (own & 63))
            images[row, side + qubit >> 6] |= moved << (qubit & 63)
    return int(kind == T_ROTATION) + (weight if weight > 1 else 0)


@borrowing_kernel
def _image(images: Array, row: int, axes: Array, at: int) -> None:
    words = axes.shape[1] // 2
    clear_row(images, row)
    for word in range(2 * words):
        factors = axes[at, word]
        while factors:
            qubit = 64 * (word % words) + lowest_bit(factors)
            add_row(images, row, images, 2 * qubit + word // words)
            factors &= factors - 1


@borrowing_kernel
def _weight(images: Array, row: int) -> int:
    words, weight = images.shape[1] // 2, 0
    for word in range(words):
        weight += popcount(images[row, word] | images[row, words + word])
    return weight


@borrowing_kernel
def _factor(images: Array, row: int, number: int, words: int) -> int:
    """The qubit of a row's factor with this number, or after them the fresh qubit."""
    for word in range(words):
        support = images[row, word] | images[row, words + word]
        while support:
            if not number:
                return 64 * word + lowest_bit(support)
            support, number = support & support - 1, number - 1
    return len(images) // 2 - 1
