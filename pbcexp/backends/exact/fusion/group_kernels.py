"""Reorder steps, by commutation alone, into runs that each lie in a group of 16 Paulis.

A group is the rows of a table `members`, of which row i is the product of the generators that
the bits of i select. Signs do not matter here.
"""

import numpy as np

from pbcexp.backends.exact.fusion.word_kernels import Word, anticommutes, product, row_of, set_row
from pbcexp.base.jit import Array, borrowing_kernel, kernel

GROUP_SIZE = 16
WINDOW = 512
"""How far ahead a member is looked for. A layer of SU(4) gates on 30 qubits has 300 rotations."""


@kernel
def regroup(paulis: Array) -> tuple[Array, Array, Array]:
    """The new order, where each group ends in it, and the members, padded with the identity."""
    n_steps = len(paulis)
    order, ends = np.arange(n_steps), np.zeros(n_steps, np.int64)
    groups = np.zeros((n_steps // 4 + 1, GROUP_SIZE, 3), np.int64)
    n_groups = done = 0
    while done < n_steps:
        members, size = groups[n_groups], 1
        while size < GROUP_SIZE and done < n_steps:
            generator = row_of(paulis, _next_generator(paulis, order, done, members, size))
            if not is_member(members, generator):
                for row in range(size):
                    set_row(members, size + row, product(row_of(members, row), generator))
                size *= 2
            done = _take_members(paulis, order, done, members)
        ends[n_groups] = done
        n_groups += 1
    return order, ends[:n_groups], groups[:n_groups]


@borrowing_kernel
def is_member(members: Array, pauli: Word) -> bool:
    found = False
    for row in range(GROUP_SIZE):
        found |= (members[row, 0] == pauli[0]) & (members[row, 1] == pauli[1])
    return found


@borrowing_kernel
def _next_generator(paulis: Array, order: Array, done: int, members: Array, size: int) -> int:
    """The first step that anticommutes with the group, or else a step that it has to wait for."""
    chosen = done
    for place in range(done, min(len(order), done + WINDOW) if size > 1 else 0):
        pauli, crossings = row_of(paulis, order[place]), 0
        for row in (1, 2, 4):
            crossings |= anticommutes(pauli, row_of(members, row))
        if crossings:
            chosen = place
            break
    while True:
        blocker = _blocker(paulis, order, done, chosen)
        if blocker == chosen:
            return order[chosen]
        chosen = blocker


@borrowing_kernel
def _blocker(paulis: Array, order: Array, done: int, place: int) -> int:
    """The first waiting step that this one cannot move past, or else its own place."""
    pauli = row_of(paulis, order[place])
    for earlier in range(done, place):
        if anticommutes(pauli, row_of(paulis, order[earlier])):
            return earlier
    return place


@borrowing_kernel
def _take_members(paulis: Array, order: Array, done: int, members: Array) -> int:
    """Move each member that is free to come next to the front; return how many steps are done."""
    first = _folded(members, 1)
    second = _reduced(_folded(members, 2), first, first, first)
    third = _reduced(_folded(members, 4), first, second, second)
    fourth = _reduced(_folded(members, 8), first, second, third)
    for place in range(done, min(len(order), done + WINDOW)):
        step = order[place]
        if _reduced(_folded(paulis, step), first, second, third) not in (0, fourth):
            continue  # which settles most steps, in a quarter of the time of `is_member`
        is_free = _blocker(paulis, order, done, place) == place
        if is_free and is_member(members, row_of(paulis, step)):
            for later in range(place, done, -1):
                order[later] = order[later - 1]
            order[done] = step
            done += 1
    return done


@borrowing_kernel
def _folded(table: Array, row: int) -> int:
    """A linear hash of a Pauli."""
    return table[row, 0] ^ (table[row, 1] & 0x7FFFFFFF) << 32


@borrowing_kernel
def _reduced(vector: int, first: int, second: int, third: int) -> int:
    for row in (first, second, third):
        vector = min(vector, vector ^ row)
    return vector
