"""Apply many diagonal rotations in one pass over the amplitudes.

Rotations whose axes span r dimensions give an amplitude one of 2^r phases. They act on a state of
r qubits that starts with every amplitude 1, and the wide state then looks its phases up there.
"""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.backends.exact.narrow.blocks import Block
from pbcexp.backends.exact.noisy.lanes import walk_kernels as walk
from pbcexp.base.gf2 import Basis
from pbcexp.base.jit import Array

MOST_RANK, LEAST_SAVED_BITS = 7, 3
"""A table stays in the first cache, and is at most an eighth of the state."""
LEAST_WIDTH = 6
"""Below this, starting a step costs more than its amplitudes do."""

Row = list[int]


def with_tables(block: Block, rows: Array) -> tuple[Array, Array, Array]:
    """Steps that do the same, and the operations and factors that they point at."""
    if block.width < LEAST_WIDTH:
        return rows, block.ops, block.factors
    ops, factors, steps = block.ops.tolist(), block.factors.tolist(), list[Row]()

    def is_diagonal(row: Row) -> bool:
        operation = ops[row[walk.OPERATION]]
        is_wide = operation[op.WIDTH] >= LEAST_WIDTH
        return row[walk.KIND] == op.ROTATE and not operation[op.X] and is_wide

    def on_table(row: Row, rank: int, z: int) -> Row:
        ops.append(ops[row[walk.OPERATION]].copy())
        factors.append(factors[row[walk.OPERATION]])
        ops[-1][op.WIDTH], ops[-1][op.Z] = rank, z
        return [walk.ROTATE_TABLE, len(ops) - 1, *row[walk.TARGET :]]

    for diagonal, rows_of_run in groupby(rows.tolist(), is_diagonal):
        run = list(rows_of_run)
        if not diagonal:
            steps += run
            continue
        width, stop = ops[run[0][walk.OPERATION]][op.WIDTH], run[-1][walk.STOP]
        for row in run:  # a fault in between would part the crowds of a table
            row[walk.STOP] = stop
        axes = [ops[row[walk.OPERATION]][op.Z] for row in run]
        for basis, members in _groups(axes, min(MOST_RANK, width - LEAST_SAVED_BITS)):
            first = run[next(iter(members))]
            if len(members) == 1:
                steps.append(first)
                continue
            steps.append([walk.START_TABLE, *first[walk.OPERATION :]])
            steps += [on_table(run[at], len(basis), z) for at, z in members.items()]
            steps.append([walk.LOOK_UP, *first[walk.OPERATION :], *_carries(basis, width)])
    padded = [row + [0] * (walk.CARRIES + block.width + 1 - len(row)) for row in steps]
    return np.array(padded, np.int64), np.array(ops, np.int64), np.array(factors, complex)


def _groups(axes: list[int], most_rank: int) -> Iterator[tuple[list[int], dict[int, int]]]:
    """Independent axes, and for each rotation in their span its axis in their terms."""
    left = dict(enumerate(axes))
    while left:
        span, basis = Basis(), list[int]()
        for axis in left.values():
            if len(basis) < most_rank and span.add(axis, tag=1 << len(basis)):
                basis.append(axis)
        reduced = {at: span.reduce(axis) for at, axis in left.items()}
        yield basis, {at: tag for at, (rest, tag) in reduced.items() if not rest}
        left = {at: left[at] for at, (rest, _) in reduced.items() if rest}


def _carries(basis: list[int], width: int) -> Row:
    masks = [(2 << place) - 1 for place in range(width)]
    return [sum(((m & z).bit_count() & 1) << at for at, z in enumerate(basis)) for m in masks]
