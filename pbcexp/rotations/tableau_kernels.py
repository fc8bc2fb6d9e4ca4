"""One pass over the gates with an inverse tableau.

The unguarded Cliffords so far are C. Row 2q of the tableau is C† X_q C and row 2q + 1 is
C† Z_q C, packed as in `packed_kernels`. One more row holds C† P C for the latest Pauli product P.
"""

import numpy as np

from pbcexp.base.jit import Array, borrowing_kernel, kernel
from pbcexp.base.packed_kernels import add_phase, clear_row, copy_row, flip_bit, multiply
from pbcexp.circuits.gate_kernels import (
    ALWAYS,
    AND,
    CX,
    CZ,
    FACTOR,
    MEASURE,
    ON_PRODUCT,
    PRODUCT,
    RESET,
    RZ,
    SDG,
    TDG,
    XOR,
    H,
    S,
    T,
    X,
    Z,
)

EIGHTH, QUARTER, HALF, OTHER_ANGLE, MEASUREMENT, ASSIGNMENT = range(6)
"""The kinds of event. The first three turn the Bloch sphere by that part of a circle."""


@borrowing_kernel
def count_events(ops: Array) -> int:
    total = 0
    for i in range(len(ops)):
        code = ops[i, 0]
        if code <= Z or code in (CX, CZ):
            if ops[i, 4] != ALWAYS:
                total += 3 if code == H or code >= CX else 1
        elif code < PRODUCT:
            total += 2 if code == RESET else 1
    return total


@kernel
def pull_back(ops: Array, n_qubits: int, axes: Array, events: Array) -> Array:
    """Absorb the unguarded Cliffords, turn the other operations into events, return the tableau.

    Each event fills a row of `axes`, and a column (kind, detail, guard) of `events`. The detail is
    the bit of a measurement, the number of an angle, or the row of `ops` of an assignment.
    """
    width, product = axes.shape[1], 2 * n_qubits
    tableau = np.zeros((product + 1, width), np.int64)
    for qubit in range(n_qubits):
        flip_bit(tableau, 2 * qubit, qubit)
        flip_bit(tableau, 2 * qubit + 1, 64 * (width // 2) + qubit)
    at = opened = 0
    for i in range(len(ops)):
        code, guard, x, z = ops[i, 0], ops[i, 4], 2 * ops[i, 1], 2 * ops[i, 1] + 1
        other_x, other_z = 2 * ops[i, 2], 2 * ops[i, 2] + 1
        if ops[i, 1] == ON_PRODUCT:
            z = product
        if guard == ALWAYS and (code <= Z or code in (CX, CZ)):
            if z == product:
                _absorb_product(tableau, ops, opened, 2 if code == Z else 1 if code == S else 3)
            elif code == H:
                for word in range(width):
                    tableau[x, word], tableau[z, word] = tableau[z, word], tableau[x, word]
            elif code in (S, SDG):  # S† X S = -Y = -i X Z
                multiply(tableau, x, tableau, z)
                add_phase(tableau, x, 3 if code == S else 1)
            elif code in (X, Z):
                add_phase(tableau, z if code == X else x, 2)
            elif code == CX:
                multiply(tableau, x, tableau, other_x)
                multiply(tableau, other_z, tableau, z)
            else:
                multiply(tableau, x, tableau, other_z)
                multiply(tableau, other_x, tableau, z)
        elif code == PRODUCT:
            opened = i
            clear_row(tableau, product)
            add_phase(tableau, product, 2 * ops[i, 3])
        elif code == FACTOR:
            for row in (x, z):
                if ops[i, 2] >> (row - x) & 1:
                    multiply(tableau, product, tableau, row)
            add_phase(tableau, product, ops[i, 2] // 3)  # Y = i X Z
        elif code in (XOR, AND):
            events[0, at], events[1, at] = ASSIGNMENT, i
            at += 1
        else:
            kind = EIGHTH if code in (T, TDG) else HALF if code in (X, Z) else QUARTER
            kind = OTHER_ANGLE if code == RZ else MEASUREMENT if code in (MEASURE, RESET) else kind
            events[0, at], events[1, at], events[2, at] = kind, ops[i, 2], guard
            copy_row(axes, at, tableau, x if code == X else z)
            add_phase(axes, at, 2 if code in (SDG, TDG) else 0)
            at += 1
            if code == RESET:  # the scratch bit stays 0 if the guard skips the measurement
                events[0, at], events[2, at] = HALF, ops[i, 2]
                copy_row(axes, at, tableau, x)
                at += 1
            elif code in (H, CX, CZ):  # quarter turns about Z, X, Z, or about Z, P, -Z P
                second = x if code == H else other_x if code == CX else other_z
                copy_row(axes, at, tableau, second)
                copy_row(axes, at + 1, tableau, z)
                if code != H:
                    multiply(axes, at + 1, tableau, second)
                    add_phase(axes, at + 1, 2)
                for _ in range(2):
                    events[0, at], events[2, at] = QUARTER, guard
                    at += 1
    return tableau[:product]


@borrowing_kernel
def _absorb_product(tableau: Array, ops: Array, opened: int, quarters: int) -> None:
    """A quarter turn about P takes each Q that anticommutes with it to i P Q = -i Q P."""
    for i in range(opened + 1, opened + 1 + ops[opened, 2]):
        for part in range(2):
            if ops[i, 2] >> (1 - part) & 1:
                row = 2 * ops[i, 1] + part
                if quarters != 2:
                    multiply(tableau, row, tableau, len(tableau) - 1)
                add_phase(tableau, row, 4 - quarters)
