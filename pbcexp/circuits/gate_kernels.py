"""The gate list's operation codes, and the loops over it."""

import numpy as np

from pbcexp.base.jit import Array, kernel

# An operation is a row (code, a, b, c, guard). It acts if `guard` is -1 or names a bit that is 1.
H, S, SDG, X, Z, T, TDG = range(7)  # on qubit a
CX, CZ = 7, 8  # on qubits a (the control) and b
MEASURE = 9  # qubit a into bit b
RESET = 10  # qubit a, by way of the scratch bit b
XOR, AND = 11, 12  # bit a becomes b op c; the operands -1 and -2 mean 0 and 1
CCZ = 13  # on qubits a, b and c; `expand_toffolis` removes it
RZ = 14  # on qubit a, by angle number b; `synthesise` may replace it
PRODUCT = 15  # a Pauli product, of the b factors in the next rows, and negated if c is 1
FACTOR = 16  # on qubit a: X, Z or Y, for b = 1, 2 or 3

ON_PRODUCT = -1
"""As the qubit a of S, SDG, Z, T, TDG, RZ or MEASURE: the product just before stands for Z."""
ALWAYS = -1
ZERO, ONE = -1, -2

# The paper counts in H, S, T and CX: S† = SSS, X = HSSH, Z = SS, T† = SSST, CZ = H CX H.
# A rotation by any other angle counts as one gate.
ONE_QUBIT_COST = np.array([1, 1, 3, 4, 2, 1, 4, 0, 2, 0, 0, 0, 0, 0, 1])


@kernel
def gate_list_depth(ops: Array, n_qubits: int, n_bits: int) -> int:
    """The depth in the paper's gates, measurements and resets included."""
    clock = np.zeros(n_qubits, np.int64)
    known = np.zeros(n_bits + 2, np.int64)  # the constants -1 and -2 index the two spare entries
    depth = 0
    for i in range(len(ops)):
        code, a, b = ops[i, 0], ops[i, 1], ops[i, 2]
        if code in (XOR, AND):
            known[a] = max(known[b], known[ops[i, 3]])
            continue
        now = max(clock[a], known[ops[i, 4]])
        if code in (CX, CZ):
            hadamard = 1 if code == CZ else 0
            clock[a] = max(now, clock[b] + hadamard) + 1
            clock[b] = clock[a] + hadamard
            depth = max(depth, clock[b])
        else:
            clock[a] = now + max(1, ONE_QUBIT_COST[code])
            if code == MEASURE:
                known[b] = clock[a]
            depth = max(depth, clock[a])
    return depth


@kernel
def cancel_neighbours(ops: Array, n_qubits: int) -> tuple[Array, Array]:
    """Cancel HH and SSSS in a list of H, S, T and CX.

    Return which gates stay, and which T gates then follow another T with only S in between.
    """
    keep = np.ones(len(ops), np.bool_)
    doubled = np.zeros(len(ops), np.bool_)
    last = np.full(n_qubits, -1)
    before = np.full(len(ops), -1)
    for i in range(len(ops)):
        code, qubit = ops[i, 0], ops[i, 1]
        if code == CX:
            last[qubit] = last[ops[i, 2]] = -1
            continue
        before[i], last[qubit] = last[qubit], i
        period = 2 if code == H else 4
        run, start = 0, i
        while start >= 0 and ops[start, 0] == code and run < period:
            run, start = run + 1, before[start]
        if code == T:
            start = before[i]
            while start >= 0 and ops[start, 0] == S:
                start = before[start]
            doubled[i] = start >= 0 and ops[start, 0] == T
        elif run == period:
            while last[qubit] != start:
                keep[last[qubit]] = False
                last[qubit] = before[last[qubit]]
    return keep, doubled
