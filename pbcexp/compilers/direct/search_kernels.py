"""Many greedy syntheses of one stretch, with changes of placement, judged by their faults."""

from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array, borrowing_kernel, kernel
from pbcexp.base.packed_kernels import random_word
from pbcexp.compilers.direct.greedy_kernels import MEASURE, PAIR, Work, synthesise, uniform
from pbcexp.compilers.direct.row_kernels import AHEAD, NONE, Rows, Z, survey
from pbcexp.compilers.direct.wiring import Wiring

LEFTOVER_SHARE = 0.8
"""Of the gates that the rows ahead would need each by itself, about this share is paid."""


class Stretch(NamedTuple):
    """Rotations that are due, in an order that is allowed, then readouts, then rows ahead."""

    letters: Array
    """By [column, row]. Column w belongs on wire w, unless it is movable."""
    kinds: Array
    levels: Array
    clashes: Array
    movable: Array
    """The columns of qubits that have not been placed yet."""
    is_fresh: Array
    """Whether each wire is still in |0>, in which it can wait for free."""
    ends_round: bool
    """Whether the wires that are not measured have to wait for those that are."""


@kernel
def search(
    stretch: Stretch, rows: Rows, work: Work, wiring: Wiring, budget: int, seed: int
) -> tuple[Array, Array]:
    """The best moves, and the column of each wire. `budget` counts moves over all tries."""
    n_wires, movable, keys = len(stretch.letters), stretch.movable, work.keys
    best_columns, best_keys, best_moves = np.arange(n_wires), keys.copy(), work.moves[:0].copy()
    can_move, least, tries = len(movable) > 1 and len(wiring.parents) > 0, np.inf, 0
    spent, gained_at = 0, 0
    while tries == 0 or spent < min(budget, 3 * gained_at + 8 * (1 + len(best_moves)) ** 2):
        key, columns, start = random_word(seed, tries), best_columns.copy(), 0
        tries += 1
        if can_move and (spent < budget / 4 or uniform(key, 20) < 0.1 or tries == 1):
            if tries % 2 == 0:
                _settle(stretch, rows, wiring.parents, columns, key)
                spent += 4 * len(movable)
            elif tries > 1:
                a, b = _pick(movable, key, 21), _pick(movable, key, 22)
                columns[a], columns[b] = columns[b], columns[a]
        elif spent >= budget / 6:
            start = int(uniform(key, 23) * len(best_moves))
        stop = start + 1 + int(8 * uniform(key, 24)) if start and key & 3 == 0 else len(keys)
        for at in range(len(keys)):
            keys[at] = key if start <= at < stop else best_keys[at]
        _load(stretch, rows, work, wiring.parents, columns)
        n_moves = synthesise(rows, work, wiring)
        spent += 4 + (len(keys) if n_moves == NONE else n_moves)
        faults = np.inf if n_moves == NONE else _faults(stretch, rows, work, wiring, n_moves)
        if faults <= least and n_moves != NONE:
            gained_at = spent if faults < least else gained_at
            least, best_columns, best_keys = faults, columns, keys.copy()
            best_moves = work.moves[:n_moves].copy()
    return best_moves, best_columns


@borrowing_kernel
def _pick(options: Array, key: int, counter: int) -> int:
    return options[int(uniform(key, counter) * len(options))]


@borrowing_kernel
def _load(stretch: Stretch, rows: Rows, work: Work, parents: Array, columns: Array) -> None:
    for wire in range(len(columns)):
        work.clocks[wire] = 0
        for row in range(len(rows.kinds)):
            rows.letters[wire, row] = stretch.letters[columns[wire], row]
    for row in range(len(rows.kinds)):
        rows.kinds[row], work.blockers[row] = stretch.kinds[row], 0
        survey(rows, parents, row, NONE)
    for row in range(len(stretch.clashes)):
        for later in range(row + 1, len(stretch.clashes)):
            work.blockers[later] += stretch.clashes[row, later]


@borrowing_kernel
def _settle(stretch: Stretch, rows: Rows, parents: Array, columns: Array, key: int) -> None:
    """Exchange movable qubits wherever that shortens the spans, the early rows' above all."""
    letters, n_rows, decay = rows.letters, len(rows.kinds), uniform(key, 25) ** 2
    for wire in range(len(columns)):
        for row in range(n_rows):
            letters[wire, row] = stretch.letters[columns[wire], row]
    for row in range(n_rows):
        survey(rows, parents, row, NONE)
    n_steps = 12 * len(stretch.movable)
    for step in range(n_steps):
        a, b = (
            _pick(stretch.movable, key, 3 * step + 32),
            _pick(stretch.movable, key, 3 * step + 33),
        )
        for _ in range(2):  # the second time undoes the first
            change = 0.0
            columns[a], columns[b] = columns[b], columns[a]
            for row in range(n_rows):
                letters[a, row], letters[b, row] = letters[b, row], letters[a, row]
                if (letters[a, row] == 0) != (letters[b, row] == 0):
                    before = rows.costs[row]
                    survey(rows, parents, row, NONE)
                    change += (rows.costs[row] - before) / (1 + decay * stretch.levels[row])
            if change <= 4 * uniform(key, 26) * uniform(key, 3 * step + 34) * (1 - step / n_steps):
                break


@borrowing_kernel
def _faults(stretch: Stretch, rows: Rows, work: Work, wiring: Wiring, n_moves: int) -> float:
    """Schedule the moves as late as possible, and add a guess at what the rows ahead will cost."""
    n_wires, clocks, state = len(rows.letters), work.clocks, rows.scratch
    total = longest = typical = leftover = 0.0
    for row in range(len(rows.kinds)):
        if rows.kinds[row] == AHEAD:
            wait = max(0, stretch.levels[row] - stretch.levels[len(stretch.clashes) - 1])
            leftover += max(0, rows.costs[row]) / (1 + 0.3 * wait) ** 2
    for wire in range(n_wires):
        typical += (wiring.pair_faults[wire] + wiring.turn_faults[wire]) / n_wires
        clocks[wire], state[0, wire] = 0, 0  # whether it is needed later
        for row in range(len(rows.kinds)):
            state[0, wire] |= rows.letters[wire, row] != 0
        total += (
            state[0, wire] * stretch.ends_round * wiring.round_time * wiring.waiting_faults[wire]
        )
    for at in range(n_moves - 1, -1, -1):
        kind, a = work.moves[at, 0], work.moves[at, 1]
        b = work.moves[at, 3] if kind == PAIR else a
        end = max(clocks[a], clocks[b])
        total += (kind == PAIR) * wiring.pair_faults[b] + (kind == MEASURE) * wiring.readout_faults[
            a
        ]
        for side in range(1 + (kind == PAIR)):
            wire, turns = (b if side else a), work.moves[at, 2 + 2 * side] != Z
            is_spoilt = stretch.ends_round and not state[0, wire] and kind != MEASURE
            total += is_spoilt * wiring.readout_faults[wire]
            total += state[0, wire] * (end - clocks[wire]) * wiring.waiting_faults[wire]
            total += turns * wiring.turn_faults[wire]
            clocks[wire], state[0, wire] = end + (kind == PAIR) + turns * wiring.turn_time, 1
            longest = max(longest, clocks[wire])
    for wire in range(n_wires):
        if state[0, wire] and not stretch.is_fresh[wire]:
            total += (longest - clocks[wire]) * wiring.waiting_faults[wire]
    return total + LEFTOVER_SHARE * typical * leftover
