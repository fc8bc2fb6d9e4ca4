"""One pass over the gates with an inverse tableau."""

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import add_phase, copy_row, flip_bit, multiply
from pbcexp.circuits.gate_kernels import ALWAYS, AND, CX, CZ, SDG, XOR, H, S, X, Z


@kernel
def pull_back(ops: Array, n_qubits: int, axes: Array) -> Array:
    """Absorb the unguarded Cliffords into a prefix C, and fill `axes` for the other gates.

    Each other gate gets three rows: C† X_a C, C† Z_a C, and the same for X_b (CX) or Z_b (CZ).
    Return the tableau of the whole Clifford.
    """
    width = axes.shape[1]
    tableau = np.zeros((2 * n_qubits, width), np.int64)  # row 2q: C† X_q C; row 2q + 1: C† Z_q C
    for qubit in range(n_qubits):
        flip_bit(tableau, 2 * qubit, qubit)
        flip_bit(tableau, 2 * qubit + 1, 64 * (width // 2) + qubit)
    filled = 0
    for i in range(len(ops)):
        code, x, z = ops[i, 0], 2 * ops[i, 1], 2 * ops[i, 1] + 1
        other_x, other_z = 2 * ops[i, 2], 2 * ops[i, 2] + 1
        if code in (XOR, AND):
            continue
        if ops[i, 4] != ALWAYS or not (code <= Z or code in (CX, CZ)):
            copy_row(axes, filled, tableau, x)
            copy_row(axes, filled + 1, tableau, z)
            if code in (CX, CZ):
                copy_row(axes, filled + 2, tableau, other_x if code == CX else other_z)
            filled += 3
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
    return tableau
