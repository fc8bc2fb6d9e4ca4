"""One greedy synthesis of a stretch of rows: "Choosing gates" in `docs/method/direct.md`.

A move is a row (kind, wire, its letter, second wire or rotation, the second wire's letter).
All random choices of move number i come from `keys[i]`, so a search can redo just the later ones.
"""

from typing import NamedTuple

from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import random_word
from pbcexp.compilers.direct.row_kernels import (
    AHEAD,
    CHANGES,
    DONE,
    NONE,
    READOUT,
    ROTATION,
    TURNED,
    Rows,
    Z,
    apply_gate,
    eliminate,
    lighten,
    only_wire,
    situation,
    survey,
)
from pbcexp.compilers.direct.wiring import Wiring

PAIR, ROTATE, MEASURE = range(3)
MOST_TARGETS, MOST_PAIRS = 6, 24
"""Rows, and pairs of wires for each, that are weighed for one gate. More gained under 1%."""


class Work(NamedTuple):
    levels: Array
    clashes: Array
    """By [rotation, later rotation]: whether they anticommute."""
    blockers: Array
    """For each row, how many rotations it still waits for."""
    weights: Array
    scores: Array
    clocks: Array
    order: Array
    distances: Array
    nearest: Array
    moves: Array
    keys: Array


@borrowing_kernel
def uniform(key: int, counter: int) -> float:
    return (random_word(key, counter) & 0xFFFFFF) / 0x1000000


@borrowing_kernel
def synthesise(rows: Rows, work: Work, wiring: Wiring) -> int:
    """Run the rotations, and then the readouts. Return the number of moves, or NONE if too many."""
    parents, n_rotations, n_moves = wiring.parents, len(work.clashes), 0
    lighten(rows, parents, n_rotations)
    left, target, unanchored = n_rotations, NONE, len(rows.letters)
    while n_moves < len(work.moves):
        key, least = work.keys[n_moves], NONE
        for row in range(n_rotations):
            is_ready = rows.kinds[row] == ROTATION and not work.blockers[row]
            if is_ready and (least == NONE or rows.costs[row] < rows.costs[least]):
                least = row
        if left and rows.costs[least] == 0:
            _rotate(rows, work, least, n_moves)
            left -= 1
            if not left or uniform(key, 0) < 0.5:
                lighten(rows, parents, n_rotations)
        elif left:
            _best_gate(rows, work, wiring, least, True, n_moves)
        elif _measure_one(rows, work, parents, target, n_moves):
            target = NONE
        else:
            if target == NONE or rows.costs[target] == 0:
                unanchored -= 1
                target = _next_readout(rows, work, parents, unanchored > 0, key, n_moves)
                if target == NONE:
                    return n_moves
                if rows.costs[target] == 0:
                    continue
            _best_gate(rows, work, wiring, target, False, n_moves)
        n_moves += 1
    return NONE


@borrowing_kernel
def _note(work: Work, at: int, kind: int, a: int, letter: int, b: int, second: int) -> None:
    work.moves[at, 0], work.moves[at, 1], work.moves[at, 2] = kind, a, letter
    work.moves[at, 3], work.moves[at, 4] = b, second


@borrowing_kernel
def _rotate(rows: Rows, work: Work, row: int, at: int) -> None:
    wire = only_wire(rows, row)
    letter = rows.letters[wire, row]
    _note(work, at, ROTATE, wire, letter, row, Z)
    rows.kinds[row], rows.letters[wire, row] = DONE, 0
    for other in range(len(rows.kinds)):
        rows.letters[wire, other] = TURNED[letter, rows.letters[wire, other]]
    for other in range(len(work.clashes)):
        work.blockers[other] -= work.clashes[row, other]


@borrowing_kernel
def _measure_one(rows: Rows, work: Work, parents: Array, target: int, at: int) -> bool:
    """Measure a readout that lies on one wire, unless another one has to pass through there."""
    for row in range(len(work.clashes), len(rows.kinds)):
        if rows.kinds[row] != READOUT or rows.costs[row] != 0:
            continue
        wire, is_crossed = only_wire(rows, row), False
        for other in range(len(rows.kinds)):
            is_crossed |= rows.kinds[other] == READOUT and rows.degrees[wire, other] > 1
        if is_crossed:
            continue
        _note(work, at, MEASURE, wire, rows.letters[wire, row], 0, Z)
        for other in range(len(rows.kinds)):
            if rows.letters[wire, other] or other == target:
                rows.letters[wire, other] = 0
                survey(rows, parents, other, NONE)
        return True
    return False


@borrowing_kernel
def _next_readout(rows: Rows, work: Work, parents: Array, is_free: bool, key: int, at: int) -> int:
    """The cheapest readout. Anchored at a leaf of all their spans, it is sure to be measurable."""
    n_wires, first, distances = len(rows.letters), len(work.clashes), work.distances
    if uniform(key, 1) < 0.3:
        _order_towards(work, parents, random_word(key, at))
        eliminate(rows, parents, work.order, work.blockers)
    lighten(rows, parents, first)
    is_anchored = len(parents) > 0 and not (is_free and uniform(key, 2) < 0.6)
    if is_anchored:
        _find_leaves(rows, work, parents)
    best, least, anchor = NONE, 1e9, NONE
    for row in range(first, len(rows.kinds)):
        if rows.kinds[row] != READOUT or rows.costs[row] < 0:
            continue
        is_stuck = rows.costs[row] == 0 and len(parents) > 0 and not is_anchored
        cost = rows.costs[row] + 1e6 * is_stuck + 1.5 * uniform(key, 64 * at + row)
        for wire in range(n_wires if is_anchored else 1):
            if not is_anchored and cost < least:
                best, least = row, cost
            if is_anchored and rows.letters[wire, row] and cost + 2 * distances[wire] < least:
                best, least, anchor = row, cost + 2 * distances[wire], work.nearest[wire]
    if best != NONE:
        survey(rows, parents, best, anchor)
    return best


@borrowing_kernel
def _order_towards(work: Work, parents: Array, key: int) -> None:
    """Wires from one end of the tree to the other, or at random if all pairs are coupled."""
    n_wires = len(work.order)
    for wire in range(n_wires):
        work.order[wire] = wire if key & 1 else n_wires - 1 - wire
        if not len(parents):
            other = int(uniform(key, wire) * (wire + 1))
            work.order[wire], work.order[other] = work.order[other], work.order[wire]


@borrowing_kernel
def _find_leaves(rows: Rows, work: Work, parents: Array) -> None:
    """For each wire, the nearest leaf of the forest that the readouts span, and how far it is."""
    n_wires, counts, distances, nearest = len(parents), rows.scratch, work.distances, work.nearest
    for wire in range(n_wires):
        counts[0, wire] = counts[1, wire] = 0  # its degree, and whether its own edge is spanned
    for wire in range(1, n_wires):
        for row in range(len(work.clashes), len(rows.kinds)):
            counts[1, wire] |= rows.spanned[wire, row] & (rows.kinds[row] == READOUT)
        counts[0, wire] += counts[1, wire]
        counts[0, parents[wire]] += counts[1, wire]
    for wire in range(n_wires):
        distances[wire], nearest[wire] = n_wires * (counts[0, wire] > 1), wire
    for step in range(1 - n_wires, n_wires):  # towards the root, and then away from it
        child = abs(step)
        source, to = (child, parents[child]) if step < 0 else (parents[child], child)
        if counts[1, child] and distances[source] + 1 < distances[to]:
            distances[to], nearest[to] = distances[source] + 1, nearest[source]


@borrowing_kernel
def _weigh(rows: Rows, work: Work, key: int) -> None:
    """A row counts for less the more layers it waits for, and the further it is from done."""
    decay, softness, now = 0.05 + 1.2 * uniform(key, 3) ** 2, 2 * uniform(key, 4) ** 2, NONE
    later_readouts, ahead = uniform(key, 5), 0.4 + 0.6 * uniform(key, 9)
    for row in range(len(work.clashes)):
        if rows.kinds[row] == ROTATION and (now == NONE or work.levels[row] < now):
            now = work.levels[row]
    last = work.levels[len(work.clashes) - 1] if len(work.clashes) else 0
    for row in range(len(rows.kinds)):
        kind = rows.kinds[row]
        wait = max(0, work.levels[row] - (last + 1 if now == NONE else now))
        share = ahead if kind == AHEAD else later_readouts if kind == READOUT and now != NONE else 1
        if (kind == ROTATION and not work.blockers[row]) or (kind == READOUT and now == NONE):
            wait = 0
        work.weights[row] = share / (
            (1 + decay * wait) ** 2 * (1 + softness * max(0, rows.costs[row]))
        )


@borrowing_kernel
def _best_gate(rows: Rows, work: Work, wiring: Wiring, first: int, has_ties: bool, at: int) -> None:
    """Of the gates that shorten a nearest row, apply the one that helps the other rows most."""
    key, parents, scores, support = work.keys[at], wiring.parents, work.scores, rows.scratch
    is_tree, n_rows = len(parents) > 0, len(rows.kinds)
    _weigh(rows, work, key)
    scale = work.weights[first]
    noise, haste = 0.02 + 0.6 * uniform(key, 6) ** 3, 0.3 * uniform(key, 7) ** 2
    thrift = 2 * uniform(key, 8) / wiring.pair_faults[len(rows.letters) - 1]
    least, best_a, best_b, best_gate, n_targets, counter = 1e300, 0, 0, 0, 0, 4096 * (at + 1)
    for target in range(first, len(work.clashes) if has_ties else first + 1):
        is_ready = rows.kinds[target] == ROTATION and not work.blockers[target]
        if target != first and not (is_ready and rows.costs[target] == rows.costs[first]):
            continue
        size = 0
        for wire in range(len(rows.letters)):
            if rows.spanned[wire, target] if is_tree else rows.letters[wire, target]:
                support[1, size] = wire
                size += 1
        n_pairs = size if is_tree else size * (size - 1) // 2
        for number in range(n_pairs if is_tree else min(n_pairs, MOST_PAIRS)):
            counter += 16
            if is_tree:
                a, b = parents[support[1, number]], support[1, number]
            else:
                pair = number if n_pairs <= MOST_PAIRS else int(uniform(key, counter) * n_pairs)
                a, b = support[1, pair % size], support[1, (pair + pair // size + 1) % size]
            own, can_help = situation(rows, is_tree, target, a, b), False
            for gate in range(9):
                scores[gate] = 0
                can_help |= CHANGES[own, gate] < 0
            for row in range(n_rows if can_help else 0):
                if rows.letters[a, row] | rows.letters[b, row]:
                    where, weight = situation(rows, is_tree, row, a, b), work.weights[row]
                    for gate in range(9):
                        scores[gate] += weight * CHANGES[where, gate]
            for gate in range(9):
                if CHANGES[own, gate] < 0:
                    faults = wiring.pair_faults[b] + wiring.turn_faults[a] * (gate // 3 + 1 != Z)
                    faults += wiring.turn_faults[b] * (gate % 3 + 1 != Z)
                    score = scores[gate] / scale + thrift * faults
                    score += haste * max(work.clocks[a], work.clocks[b])
                    score += noise * uniform(key, counter + 1 + gate)
                    if score < least:
                        least, best_a, best_b, best_gate = score, a, b, gate
        n_targets += 1
        if n_targets == MOST_TARGETS:
            break
    apply_gate(rows, is_tree, best_a, best_b, best_gate)
    work.clocks[best_a] = work.clocks[best_b] = max(work.clocks[best_a], work.clocks[best_b]) + 1
    _note(work, at, PAIR, best_a, best_gate // 3 + 1, best_b, best_gate % 3 + 1)
