"""Reorder a form's events, so that T rotations stand together in large groups."""

from typing import Literal

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.passes.search.event_kernels import raise_levels
from pbcexp.passes.table import Table
from pbcexp.rotations.form import T_TURN

Timing = Literal["early", "late", "mixed"]
"""Where a rotation goes that could be in several groups."""


def groups(
    table: Table, n_events: int, timing: Timing, rng: np.random.Generator, *, commuting: bool
) -> list[tuple[list[int], bool]]:
    """The events' positions, in groups that may run in this order, and whether each is of T.

    A group of T has only T rotations without a condition, which commute if that is asked for.
    """
    axes, uses_bits = table.axes[:n_events], ~table.is_free[:n_events]
    lowest = (uses_bits | (table.turns[:n_events] != T_TURN)).astype(np.int64)

    def raised(floors: Array, direction: int = 1) -> Array:
        rows, flags, levels = (part[::direction].copy() for part in (axes, uses_bits, floors))
        raise_levels(rows, flags, 2 * commuting, levels)
        return levels[::direction]

    levels = raised(lowest)
    if timing != "early":
        from_the_end = raised(lowest, -1)
        top = (levels + from_the_end).max()  # which is even, as each sum is
        waits = rng.random(top + 1) < (1 if timing == "late" else 0.5)
        levels = raised(np.where(waits[levels], top - from_the_end, levels))
    order = np.argsort(levels, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(levels[order])) + 1)
    return [(part.tolist(), not levels[part[0]] & 1) for part in parts]
