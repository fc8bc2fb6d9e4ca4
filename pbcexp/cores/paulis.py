"""From Paulis to the matrices that a core takes, and from its answers back to Paulis."""

from collections.abc import Sequence

from pbcexp.base.jit import Array
from pbcexp.base.pauli import Pauli
from pbcexp.cores.core import Core, Matrix

STRIP_ENTRIES = 1 << 26
"""A large commutation matrix is computed in strips of rows with about this many entries."""


def strip_height(n_columns: int) -> int:
    return max(1024, STRIP_ENTRIES // max(1, n_columns))


def anticommuting_earlier(core: Core, rows: Array, columns: Array, before: Sequence[int]) -> Matrix:
    """The commutation matrix of two tables, with row i cut to its first `before[i]` columns.

    `before` counts the columns that come earlier in time than each row, so it never falls.
    """
    matrix: Matrix = []
    height = strip_height(len(columns))
    for start in range(0, len(rows), height):
        counts = before[start : start + height]
        if not counts[-1]:
            matrix += [0] * len(counts)
            continue
        strip = core.symplectic_products(rows[start : start + height], columns[: counts[-1]])
        data, size = strip.tobytes(), 8 * strip.shape[1]
        matrix += [
            int.from_bytes(data[at : at + (count + 7 >> 3)], "little") & (1 << count) - 1
            for at, count in zip(range(0, len(data), size), counts, strict=True)
        ]
    return matrix


def multiplied_out(first: Pauli, paulis: Sequence[Pauli], terms: int) -> Pauli:
    """`first` times the `paulis` that the mask `terms` selects, from the last down to the first.

    A core sees no signs. This recovers the sign of a sum that `Core.eliminate` has found.

    >>> x, z = Pauli.from_label("XX"), Pauli.from_label("ZZ")
    >>> multiplied_out(Pauli.from_label("YY"), [x, z], 0b11).label(2)
    '-II'
    """
    if not terms:
        return first
    (x, z, phase), crossings = first, 0
    while terms:
        last = terms.bit_length() - 1
        terms ^= 1 << last
        next_x, next_z, next_phase = paulis[last]
        crossings ^= z & next_x
        x ^= next_x
        z ^= next_z
        phase += next_phase
    return Pauli(x, z, phase + 2 * crossings.bit_count() & 3)
