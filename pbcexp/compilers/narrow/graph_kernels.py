"""Which events must wait for which, and which Paulis no remaining event would disturb.

Events are the first rows of a packed table, in the circuit's order. A set of events is a row of
bits, one for each.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic

from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import bit_at, flip_bit, lowest_bit

NONE = -1


@intrinsic
def _leading_zeros(typing_context: Any, word: Any) -> Any:
    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.ctlz(args[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), code


@borrowing_kernel
def last_common_bit(left: Array, row: int, right: Array, right_row: int) -> int:
    """The highest bit that two rows share, or NONE."""
    for word in range(left.shape[1] - 1, -1, -1):
        common = left[row, word] & right[right_row, word]
        if common:
            return 64 * word + 63 - _leading_zeros(common)
    return NONE


@borrowing_kernel
def add_row(target: Array, row: int, source: Array, source_row: int) -> None:
    for word in range(target.shape[1]):
        target[row, word] ^= source[source_row, word]


@borrowing_kernel
def label_groups(table: Array, parents: Array, labels: Array) -> None:
    """Join the qubits of each row in the forest `parents`, and label each row by its root."""
    words = table.shape[1] // 2
    for row in range(len(table)):
        labels[row] = NONE
        for word in range(words):
            support = table[row, word] | table[row, words + word]
            while support:
                root = _root(parents, 64 * word + lowest_bit(support))
                support &= support - 1
                if labels[row] == NONE:
                    labels[row] = root
                parents[root] = labels[row]
    for qubit in range(len(parents)):
        parents[qubit] = _root(parents, qubit)
    for row in range(len(table)):
        labels[row] = parents[max(0, labels[row])]


@borrowing_kernel
def _root(parents: Array, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@borrowing_kernel
def restrict(table: Array, rows: Array, place_of: Array, out: Array) -> None:
    """Copy `rows` of `table` into `out`, with qubit q moved to `place_of[q]`."""
    words, out_words = table.shape[1] // 2, out.shape[1] // 2
    for at in range(len(rows)):
        out[at, 2 * out_words] = table[rows[at], 2 * words]
        for word in range(2 * words):
            factors = table[rows[at], word]
            while factors:
                place = place_of[64 * (word % words) + lowest_bit(factors)]
                flip_bit(out, at, 64 * out_words * (word // words) + place)
                factors &= factors - 1


@borrowing_kernel
def build_graph(
    table: Array, clashes: Array, before: Array, after: Array, ancestors: Array
) -> None:
    """Order each anticommuting pair of events, on top of the pairs that `before` has already.

    `before` and `after` get each event's direct neighbours only, and `ancestors` all that it
    waits for. The n qubits' X and Z follow the events in `table`, and row k of `clashes` gets
    the events that anticommute with the k-th of them.
    """
    n_events, n, words = len(before), len(clashes) // 2, table.shape[1] // 2
    for qubit in range(n):
        flip_bit(table, n_events + qubit, 64 * words + qubit)
        flip_bit(table, n_events + n + qubit, qubit)
    for event in range(n_events):
        for sweep in range(2):  # read the earlier events' columns, then add this one's bit
            for word in range(2 * words):
                factors, is_z = table[event, word], word // words
                while factors:
                    qubit = 64 * (word % words) + lowest_bit(factors)
                    factors &= factors - 1
                    if sweep:
                        flip_bit(clashes, qubit + n * is_z, event)
                    else:
                        add_row(ancestors, event, clashes, qubit + n * (1 - is_z))
        for word in range(before.shape[1]):
            before[event, word] |= ancestors[event, word]
            ancestors[event, word] = 0
        for word in range(event >> 6, -1, -1):
            for place in range(63 if before[event, word] else -1, -1, -1):
                if before[event, word] >> place & 1:
                    _link(64 * word + place, event, before, after, ancestors)


@borrowing_kernel
def _link(earlier: int, event: int, before: Array, after: Array, ancestors: Array) -> None:
    flip_bit(after, earlier, event)
    flip_bit(ancestors, event, earlier)
    for word in range((earlier >> 6) + 1):
        ancestors[event, word] |= ancestors[earlier, word]
        before[event, word] &= ~ancestors[earlier, word]


@borrowing_kernel
def find_blocker(table: Array, clashes: Array, remaining: Array, blocks: Array, k: int) -> bool:
    """Give candidate Pauli k a remaining event that anticommutes with it and with no other.

    That keeps `clashes` in reduced echelon form, with event e the pivot of row `blocks[e]`. So a
    product of candidates commutes with all that remains only if one candidate alone does, and
    for that one there is no such event: the result is then False.
    """
    blocker = last_common_bit(clashes, k, remaining, 0)
    if blocker == NONE:
        return False
    blocks[blocker] = k
    for other in range(len(clashes)):
        if other != k and bit_at(clashes, other, blocker):
            add_row(clashes, other, clashes, k)
            add_row(table, len(blocks) + other, table, len(blocks) + k)
    return True


@borrowing_kernel
def find_blockers(table: Array, clashes: Array, remaining: Array, blocks: Array) -> None:
    for k in range(len(clashes)):
        find_blocker(table, clashes, remaining, blocks, k)
