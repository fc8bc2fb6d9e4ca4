"""The sweeps of `merge` and `prune`, in which each decision depends on those before it.

Both read `omega`, the commutation matrix from the core. It has a row of 64-bit words for each
rotation in question, whose bit e says that the rotation anticommutes with event e. `alive` is
one such row: the events that the sweep has passed and kept.
"""

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import add_phase, flip_bit, lowest_bit, multiply, popcount

WHOLE = 1e-10
"""A sum of angles this near to a whole number of turns is that number."""


@kernel
def prune_backwards(omega: Array, events: Array, kept: Array) -> None:
    """Clear `kept` for each rotation that anticommutes with no later event that is kept.

    Row r of `omega` belongs to event `events[r]`, and these rise.
    """
    alive = np.zeros((1, omega.shape[1]), np.int64)
    row = len(events) - 1
    for event in range(len(kept) - 1, -1, -1):
        if row >= 0 and events[row] == event:
            noticed = 0
            for word in range(event >> 6, omega.shape[1]):
                noticed |= omega[row, word] & alive[0, word]
            kept[event] = noticed != 0
            row -= 1
        if kept[event]:
            flip_bit(alive, 0, event)


@kernel
def merge_forwards(
    axes: Array, turns: Array, is_free: Array, omega: Array, acting: Array, kept: Array
) -> None:
    """Merge each free rotation into one that it can reach, and clear `kept` for those that go.

    `axes` is a table of packed Paulis, and `acting` one row that masks the factors which act on
    the initial state. Event e, if it is free, has row `row_of[e]` of `omega`. Invariant: the rows
    of `axes`, and those of `omega` from the sweep's place on, describe the circuit with every
    Clifford found so far moved to its end.

    The kept rotations are in hash chains by their acting factors: `latest` has the head of each
    chain and `previous` the links, which lead back in time. Both hold -1 for none.
    """
    n_events, words = len(axes), axes.shape[1] // 2
    alive = np.zeros((1, omega.shape[1]), np.int64)
    row_of = np.zeros(n_events, np.int64)
    latest, previous = np.zeros(2 * n_events + 1, np.int64), np.zeros(n_events, np.int64)
    for chain in range(len(latest)):
        latest[chain] = -1
    for event in range(1, n_events):
        row_of[event] = row_of[event - 1] + is_free[event - 1]
    for event in range(n_events):
        if is_free[event]:
            row, acts, chain = row_of[event], 0, 0
            for word in range(2 * words):
                factors = axes[event, word] & acting[0, word]
                acts |= factors
                chain = (chain ^ factors ^ factors >> 32) * 0x2545F4914F6CDD1D
            chain %= len(latest)
            # `barrier` is the last word of `alive` with an event that the rotation cannot pass.
            barrier = event >> 6
            while barrier >= 0 and not omega[row, barrier] & alive[0, barrier]:
                barrier -= 1
            if not acts and barrier < 0:
                kept[event] = False
                continue
            follower, partner = -1, latest[chain]
            while partner >= 0 and partner >> 6 >= barrier:
                if _can_join(axes, acting, omega, alive, row_of, partner, event):
                    if follower < 0:
                        latest[chain] = previous[partner]
                    else:
                        previous[follower] = previous[partner]
                    kept[partner] = False
                    flip_bit(alive, 0, partner)
                    _join(axes, turns, is_free, omega, row_of, partner, event)
                    break
                follower, partner = partner, previous[partner]
            if not turns[event]:
                kept[event] = False
                continue
            previous[event], latest[chain] = latest[chain], event
        flip_bit(alive, 0, event)


@kernel
def _can_join(
    axes: Array, acting: Array, omega: Array, alive: Array, row_of: Array, early: int, late: int
) -> bool:
    """Whether two rotations act alike, and `late` has just the obstacles that `early` has."""
    for word in range(axes.shape[1] - 1):
        if (axes[early, word] ^ axes[late, word]) & acting[0, word]:
            return False
    for word in range(late >> 6, -1, -1):
        obstacles = omega[row_of[early], word] & _before(early, word)
        if (obstacles ^ omega[row_of[late], word]) & alive[0, word]:
            return False
    return True


@kernel
def _join(
    axes: Array, turns: Array, is_free: Array, omega: Array, row_of: Array, early: int, late: int
) -> None:
    """Add the angle of `early` to that of `late`, and move any Clifford part of it to the end."""
    words, crossings = axes.shape[1] // 2, 0
    for word in range(words):
        crossings ^= axes[late, words + word] & axes[early, word]
    # The product of the two axes is a string of Z with the value 1, times this power of i.
    phase = axes[late, 2 * words] + axes[early, 2 * words] + 2 * popcount(crossings)
    turns[late] += -turns[early] if phase & 2 else turns[early]
    whole = np.int64(np.rint(turns[late]))
    if abs(turns[late] - whole) >= WHOLE:
        return
    turns[late], quarters, row = whole & 1, whole >> 1 & 3, row_of[late]
    for word in range(late >> 6, omega.shape[1] if quarters else 0):
        later = omega[row, word] & ~_before(late, word)
        while later:
            event = 64 * word + lowest_bit(later)
            later &= later - 1
            # S^quarters about P turns an anticommuting R into -i R P, -R or i R P.
            add_phase(axes, event, -quarters)
            if quarters & 1:
                multiply(axes, event, axes, late)
                for early_word in range((late >> 6) + 1 if is_free[event] else 0):
                    gained = omega[row, early_word] & _before(late, early_word)
                    omega[row_of[event], early_word] ^= gained


@kernel
def _before(event: int, word: int) -> int:
    """That word of the mask of the events before `event`."""
    if word == event >> 6:
        return (1 << (event & 63)) - 1
    return -1 if word < event >> 6 else 0
