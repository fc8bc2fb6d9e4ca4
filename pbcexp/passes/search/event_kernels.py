"""Loops over all pairs of events. `axes` is a table of packed Paulis, with a row for each event."""

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import add_phase, anticommute, multiply


@kernel
def raise_levels(axes: Array, uses_bits: Array, t_gap: int, levels: Array) -> None:
    """Raise each event's level as little as puts it after the events that it cannot pass.

    T rotations have even levels and other events odd ones, before and after. Events of one level
    stay in order, so only a T rotation that follows another needs a gap, which is `t_gap`.
    """
    highest = np.zeros(len(levels), np.int64)  # of the levels up to each event
    for late in range(len(levels)):
        level = levels[late]
        for early in range(late - 1, -1, -1):
            if highest[early] + t_gap <= level and highest[early] <= level:
                break
            gap = 1 if (levels[early] ^ level) & 1 else 0 if level & 1 else t_gap
            if levels[early] + gap > level and (
                (uses_bits[early] and uses_bits[late]) or anticommute(axes, early, axes, late)
            ):
                level = levels[early] + gap
        levels[late] = level
        highest[late] = max(level, highest[late - 1])


@kernel
def move_cliffords_to_the_end(axes: Array, quarters: Array) -> None:
    """Rewrite the rows after each Clifford rotation: `quarters` is 1 for S, 2 for a Pauli."""
    for clifford in range(len(quarters)):
        for later in range(clifford + 1, len(axes) if quarters[clifford] else 0):
            if anticommute(axes, later, axes, clifford):
                add_phase(axes, later, -quarters[clifford])
                if quarters[clifford] == 1:
                    multiply(axes, later, axes, clifford)
