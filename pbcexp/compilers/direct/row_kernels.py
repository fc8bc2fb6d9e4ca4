"""Paulis on a tree of wires, and how many two-qubit gates each is from lying on one wire.

A letter is x + 2z. To *turn* a wire is to exchange one of its letters with Z, by H or by √X.
Gate 3(p - 1) + q - 1 on a pair turns p and q, and then applies CZ. Signs are left to `Tableau`.
A row's *span* is the smallest subtree that holds its letters. An edge has its child's number.
"""

from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array, borrowing_kernel

NONE, Z = -1, 2
DONE, ROTATION, READOUT, AHEAD = range(4)  # what a row is; those ahead only guide the choices
ALL_COUPLED = 4


def _tables() -> tuple[Array, Array, Array]:
    turned = np.array([[0, 1, 2, 3], [0, 2, 1, 3], [0, 1, 2, 3], [0, 1, 3, 2]], np.uint8)
    after, changes = np.zeros((9, 16), np.uint8), np.zeros((5 * 16, 9), np.float64)
    for gate, pair, context in np.ndindex(9, 16, 5):
        old = pair & 3, pair >> 2
        a, b = int(turned[gate // 3 + 1, old[0]]), int(turned[gate % 3 + 1, old[1]])
        new = a ^ 2 * (b & 1), b ^ 2 * (a & 1)
        after[gate, pair] = new[0] + 4 * new[1]
        for (left, right), sign in ((old, -1), (new, 1)):
            weight = bool(left) + bool(right)
            spans = bool((left or context & 1) and (right or context & 2))
            cost = weight if context == ALL_COUPLED else 2 * spans - weight
            changes[16 * context + pair, gate] += sign * cost * bool(pair)
    return turned, after, changes


TURNED, AFTER, CHANGES = _tables()
"""By [letter turned, letter], by [gate, a + 4b], and the change in cost by [`situation`, gate]."""


class Rows(NamedTuple):
    letters: Array
    """By [wire, row], as are the next two."""
    spanned: Array
    """1 if the edge from this wire to its parent is in the row's span."""
    degrees: Array
    costs: Array
    """Twice the span's edges, less the letters but one. With all pairs coupled, the latter."""
    kinds: Array
    scratch: Array
    """Two rows of integers, with an entry for each wire."""


@borrowing_kernel
def survey(rows: Rows, parents: Array, row: int, anchor: int) -> None:
    """Find a row's span and cost. With an `anchor`, the row has to end on that wire."""
    n_wires, below, weight = len(rows.letters), rows.scratch, 0
    for wire in range(n_wires):
        weight += rows.letters[wire, row] != 0
        below[0, wire] = (rows.letters[wire, row] != 0) + (wire == anchor)
        rows.degrees[wire, row] = wire == anchor
    edges = 0
    for wire in range(len(parents) - 1, 0, -1):
        is_spanned = 0 < below[0, wire] < weight + (anchor != NONE)
        below[0, parents[wire]] += below[0, wire]
        rows.spanned[wire, row] = is_spanned
        rows.degrees[wire, row] += is_spanned
        rows.degrees[parents[wire], row] += is_spanned
        edges += is_spanned
    rows.costs[row] = 2 * edges + 1 - weight if len(parents) and weight else weight - 1


@borrowing_kernel
def situation(rows: Rows, is_tree: bool, row: int, a: int, b: int) -> int:
    """A row's letters on a parent and its child, and whether its span goes on beyond each."""
    own = rows.spanned[b, row]
    beyond = (rows.degrees[a, row] > own) + 2 * (rows.degrees[b, row] > own)
    return (
        16 * (beyond if is_tree else ALL_COUPLED) + rows.letters[a, row] + 4 * rows.letters[b, row]
    )


@borrowing_kernel
def apply_gate(rows: Rows, is_tree: bool, a: int, b: int, gate: int) -> None:
    for row in range(len(rows.kinds)):
        if rows.letters[a, row] | rows.letters[b, row]:
            key = situation(rows, is_tree, row, a, b)
            pair = AFTER[gate, key & 15]
            rows.letters[a, row], rows.letters[b, row] = pair & 3, pair >> 2
            rows.costs[row] += int(CHANGES[key, gate])
            if is_tree:
                spans = ((pair & 3 | key & 16) != 0) & ((pair >> 2 | key & 32) != 0)
                change = int(spans) - rows.spanned[b, row]
                rows.spanned[b, row] += change
                rows.degrees[a, row] += change
                rows.degrees[b, row] += change


@borrowing_kernel
def only_wire(rows: Rows, row: int) -> int:
    wire = 0
    while not rows.letters[wire, row]:
        wire += 1
    return wire


@borrowing_kernel
def multiply(rows: Rows, parents: Array, row: int, other: int) -> None:
    for wire in range(len(rows.letters)):
        rows.letters[wire, row] ^= rows.letters[wire, other]
    survey(rows, parents, row, NONE)


@borrowing_kernel
def lighten(rows: Rows, parents: Array, first_readout: int) -> None:
    """Multiply rows by readouts that are due, which will be known, wherever that costs less."""
    letters, support, n_rows = rows.letters, rows.scratch, len(rows.kinds)
    for other in range(first_readout, n_rows):
        if rows.kinds[other] != READOUT or rows.costs[other] < 0:
            continue
        weight = 0
        for wire in range(len(letters)):
            support[1, weight] = wire
            weight += letters[wire, other] != 0
            if weight == len(letters):
                break
        for row in range(first_readout, n_rows):
            cancelled = 0
            for at in range(weight):
                cancelled += letters[support[1, at], row] == letters[support[1, at], other]
            if cancelled and row != other and rows.kinds[row] != DONE:
                before = rows.costs[row]
                multiply(rows, parents, row, other)
                if rows.costs[row] >= before:
                    multiply(rows, parents, row, other)


@borrowing_kernel
def eliminate(rows: Rows, parents: Array, order: Array, is_pivot: Array) -> None:
    """Bring the readouts to echelon form, so that some lie on the last wires of `order`."""
    for row in range(len(is_pivot)):
        is_pivot[row] = rows.kinds[row] != READOUT
    for wire in order:
        for part in (1, 2):
            pivot = NONE
            for row in range(len(is_pivot)):
                has_part = not is_pivot[row] and rows.letters[wire, row] & part
                if has_part and (pivot == NONE or rows.costs[row] < rows.costs[pivot]):
                    pivot = row
            if pivot == NONE:
                continue
            is_pivot[pivot] = True
            for row in range(len(is_pivot)):
                if not is_pivot[row] and rows.letters[wire, row] & part:
                    multiply(rows, parents, row, pivot)
