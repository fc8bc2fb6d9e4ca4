"""A block of a narrow program as rotations on |0..0>, with every measurement put off to the end.

Each preparation and each coin gets a qubit of its own, so there is a qubit for each bit.
"""

import numpy as np

from pbcexp.backends.exact.fusion.word_kernels import anticommutes, image, product, row_of, set_row
from pbcexp.backends.exact.narrow.state_kernels import (
    BIT,
    FIRST_TERM,
    KIND,
    LAST_TERM,
    MEASURE,
    PHASE,
    PREPARE,
    QUBIT,
    ROTATE,
    TOSS,
    WIDTH,
    X,
    Z,
)
from pbcexp.base.jit import Array, kernel


@kernel
def deferred(ops: Array, factors: Array, terms: Array, n_bits: int) -> tuple[Array, Array, Array]:
    """The rotations' axes and angles, and each bit's readout."""
    axes, angles = np.zeros((len(ops), 3), np.int64), np.zeros(len(ops))
    readouts = np.zeros((n_bits, 3), np.int64)
    alive = np.zeros((2 * n_bits, 3), np.int64)  # what X and Z on each living qubit stand for
    fresh, count = 1, 0
    for at in range(len(ops)):
        kind, width = ops[at, KIND], ops[at, WIDTH]
        if kind == PREPARE:  # X and Z are exchanged, so that |+> is |0>
            alive[2 * width, 0] = alive[2 * width, 2] = 0
            alive[2 * width, 1] = fresh
            axes[count, 0], angles[count] = fresh, np.angle(factors[at]) / 2
            set_row(alive, 2 * width + 1, row_of(axes, count))
            fresh, count = 2 * fresh, count + 1
        elif kind == TOSS:
            readouts[ops[at, BIT], 0] = fresh
            fresh *= 2
        elif kind == ROTATE:
            axis = image(alive, (ops[at, X], ops[at, Z], ops[at, PHASE] & 1))
            for term in range(ops[at, FIRST_TERM], ops[at, LAST_TERM]):
                axis = product(axis, row_of(readouts, terms[term]))
            set_row(axes, count, axis)
            angles[count] = np.arctan(factors[at].real)
            count += 1
        elif kind == MEASURE:
            readout = image(alive, (ops[at, X], ops[at, Z], ops[at, PHASE]))
            set_row(readouts, ops[at, BIT], readout)
            # The qubit leaves with its partner at +1, so a factor of that changes nothing.
            gone = 2 * ops[at, QUBIT]
            partner = row_of(alive, gone + (ops[at, X] != 0))
            for row in range(2 * width - 2):
                pauli = row_of(alive, row + 2 * (row >= gone))
                set_row(
                    alive, row, product(pauli, partner) if anticommutes(pauli, readout) else pauli
                )
    return axes[:count], angles[:count], readouts
