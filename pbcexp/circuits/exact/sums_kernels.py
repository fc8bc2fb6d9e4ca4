"""Find the rotations of a gate list that are adjacent, so that their angles add up."""

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.circuits.gate_kernels import (
    ALWAYS,
    AND,
    CCZ,
    CX,
    CZ,
    FACTOR,
    ON_PRODUCT,
    PRODUCT,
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

# An axis is +-1, +-2 or +-3 for +-X, +-Y or +-Z. Row g is what the gate g makes of X, Y and Z.
_X, _Z = 1, 3
_TURNED = np.array([[3, -2, 1], [2, -1, 3], [-2, 1, 3], [1, -2, -3], [-1, -2, 3]])
_INVERSE = np.array([H, SDG, S, X, Z])


@kernel
def adjacent_rotations(ops: Array, n_qubits: int) -> tuple[Array, Array]:
    """For each T, T† and RZ: the row of the first rotation of its run, and its sign in the run.

    A run is rotations of one qubit under one guard, which the gates between them leave on one
    axis. Every other row gets the sign 0.
    """
    # A Clifford next to its inverse separates nothing, as the middle CX of two rzz gates.
    # `top` and `below` hold a stack of the remaining gates for each qubit.
    cancelled = np.zeros(len(ops), np.bool_)
    top = np.full(n_qubits + 1, -1)  # the last entry serves ON_PRODUCT
    below = np.empty((len(ops), 2), np.int64)
    for i in range(len(ops)):
        code, a, b = ops[i, 0], ops[i, 1], ops[i, 2]
        if code in (XOR, AND):
            continue
        last, on_two = top[a], code in (CX, CZ)
        undoes = last >= 0 and ops[last, 1] == a and ops[i, 4] == ops[last, 4] and code <= CZ
        if undoes and on_two:
            undoes = ops[last, 0] == code and top[b] == last
        elif undoes:
            undoes = code <= Z and ops[last, 0] == _INVERSE[code]
        if undoes:
            cancelled[i] = cancelled[last] = True
            top[a] = below[last, 0]
            if on_two:
                top[b] = below[last, 1]
        else:
            below[i, 0], top[a] = last, i
            if on_two or code == CCZ:
                below[i, 1], top[b] = top[b], i
            if code == CCZ:
                top[ops[i, 3]] = i

    firsts, signs = np.zeros(len(ops), np.int64), np.zeros(len(ops), np.int64)
    first = np.zeros(n_qubits + 1, np.int64)
    axis = np.zeros(n_qubits + 1, np.int64)  # of the qubit's open run, or 0
    product = -1  # the row of the last Pauli product
    for i in range(len(ops)):
        code, a, b, guard = ops[i, 0], ops[i, 1], ops[i, 2], ops[i, 4]
        if cancelled[i] or code in (XOR, AND):
            continue
        if a != ON_PRODUCT and code != FACTOR:
            axis[ON_PRODUCT] = 0
        same_guard = guard == ops[first[a], 4]
        if code == PRODUCT:
            for row in range(b + 1):
                for column in range(4):
                    if product < 0 or ops[product + row, column] != ops[i + row, column]:
                        axis[ON_PRODUCT] = 0
            product = i
        elif code in (T, TDG, RZ):
            if abs(axis[a]) != _Z or not same_guard:
                first[a], axis[a] = i, _Z
            firsts[i], signs[i] = first[a], axis[a] // _Z
        elif code <= Z:
            if axis[a]:
                turned = np.sign(axis[a]) * _TURNED[code, abs(axis[a]) - 1]
                axis[a] = turned if same_guard or guard == ALWAYS or turned == axis[a] else 0
        else:
            if code not in (CX, CZ, CCZ) or abs(axis[a]) != _Z:
                axis[a] = 0
            if code in (CX, CZ, CCZ) and abs(axis[b]) != (_X if code == CX else _Z):
                axis[b] = 0
            if code == CCZ and abs(axis[ops[i, 3]]) != _Z:
                axis[ops[i, 3]] = 0
    return firsts, signs
