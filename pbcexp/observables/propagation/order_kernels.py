"""Anneal the order of some rotations, so that their Paulis have few dimensions to spread in.

Axes are the rows of a packed table, and `crossings` has a row and a bit for each of them.
"""

import math

import numpy as np

from pbcexp.base.jit import Array, borrowing_kernel, kernel
from pbcexp.base.packed_kernels import bit_at, lowest_bit, random_word, shifted_down

GROWTH = 0.25
"""A dimension is taken to multiply the work by 2 to this power, since few keys of a space occur.

On Ising, Heisenberg and random grids, 0.15 to 0.5 lost about the same weight at 12,000 terms.
"""
_LONGEST_RUN, _SHORTEST_REACH = 12, 0.3


@borrowing_kernel
def _insert(basis: Array, stop: int, words: int) -> int:
    """Reduce the last row by the others, of which row i leads with bit i or is 0, and add it.

    Return its lead, or -1 if it has none in the words before `stop`.
    """
    last = len(basis) - 1
    for word in range(stop):
        while basis[last, word]:
            lead = 64 * word + lowest_bit(basis[last, word])
            if not basis[lead, word]:
                for later in range(word, words):
                    basis[lead, later] = basis[last, later]
                return lead
            for later in range(word, words):
                basis[last, later] ^= basis[lead, later]
    return -1


@borrowing_kernel
def _dimensions(
    axes: Array, order: Array, found: Array, basis: Array, columns: Array, stairs: Array
) -> None:
    """The dimension of the keys' space after each rotation, carrying a readout backwards.

    In the basis of `staircase`, put X of qubit q at bit 64 W - 1 - q and Z at bit 64 W + q. While r
    qubits are open, the dimension is the number of leads from 64 W - r up to 64 W + r in an
    echelon basis of the axes passed.
    """
    words, last, n_open = axes.shape[1] // 2, len(basis) - 1, 0
    middle = 64 * words
    basis[:], columns[:] = 0, 0
    for place, event in enumerate(order):
        for word in range(words):
            basis[last, word], basis[last, words + word] = axes[event, word], 0
        lead = _insert(basis, words, 2 * words)
        if lead >= 0:
            x = middle - 1 - n_open
            basis[lead, words + (x >> 6)] ^= 1 << (x & 63)
            for word in range(words):
                basis[last, words + word] ^= basis[lead, words + word]
                factors = axes[event, word]
                while factors:
                    columns[64 * word + lowest_bit(factors), n_open >> 6] |= 1 << (n_open & 63)
                    factors &= factors - 1
            n_open += 1
        for word in range(words):
            stairs[place, word] = basis[last, words + word]
        stairs[place, words] = lead >= 0
    basis[:], dimension = 0, 0
    for place in range(len(order) - 1, -1, -1):
        for word in range(words):
            basis[last, word], basis[last, words + word] = stairs[place, word], 0
        for word in range(words):
            factors = axes[order[place], words + word]
            while factors:
                for part in range(words):
                    basis[last, words + part] ^= columns[64 * word + lowest_bit(factors), part]
                factors &= factors - 1
        stop = (middle + n_open + 63) >> 6
        dimension += middle - n_open <= _insert(basis, stop, stop) < middle + n_open
        if stairs[place, words]:
            n_open -= 1
            for lead in (middle - 1 - n_open, middle + n_open):
                dimension -= basis[lead, lead >> 6] != 0
        found[place] = dimension


@borrowing_kernel
def _uniform(seed: int, counter: int) -> float:
    return (shifted_down(random_word(seed, counter), 11) + 0.5) / 2.0**53


@borrowing_kernel
def _move(
    order: Array, trial: Array, crossings: Array, dragged: Array, first: int, run: int, goal: int
) -> bool:
    """Move `run` rotations from `first` on past `goal`, with all that they cannot pass.

    Return whether the order has changed.
    """
    direction, passed, n_moved = 1 if goal > first else -1, first, 0
    for place in range(len(order)):
        trial[place] = order[place]
    dragged[:] = 0
    for place in range(first, goal + direction, direction):
        event = order[place]
        if n_moved < run or bit_at(dragged, 0, event):
            for word in range(dragged.shape[1]):
                dragged[0, word] |= crossings[event, word]
            trial[len(order) + n_moved] = event
            n_moved += 1
        else:
            trial[passed] = event
            passed += direction
    for moved in range(n_moved):
        trial[passed + direction * moved] = trial[len(order) + moved]
    return passed != first


@kernel
def anneal(axes: Array, crossings: Array, order: Array, tries: int, heat: float) -> float:
    """Improve `order` in place, and return its cost: a soft maximum of the dimensions.

    The temperature falls from `heat` to 0. `tries` also seeds the moves.
    """
    count, words = len(order), axes.shape[1] // 2
    basis = np.empty((128 * words + 1, 2 * words), np.int64)
    columns = np.empty((64 * words, words), np.int64)
    stairs = np.empty((count, words + 1), np.int64)
    dragged = np.empty((1, crossings.shape[1]), np.int64)
    dimensions, trial = np.empty(count, np.int64), np.empty(2 * count, np.int64)
    cost = math.inf
    for attempt in range(tries + 1):
        first = int(count * _uniform(tries, 5 * attempt))
        run = 1 + int(_LONGEST_RUN * _uniform(tries, 5 * attempt + 1) ** 3)
        reach = _SHORTEST_REACH + (1 - _SHORTEST_REACH) * _uniform(tries, 5 * attempt + 2)
        distance = int(count**reach) * (1 if _uniform(tries, 5 * attempt + 3) < 0.5 else -1)
        goal = min(max(first + distance, 0), count - 1) if attempt else first
        if not _move(order, trial, crossings, dragged, first, run, goal) and attempt:
            continue
        _dimensions(axes, trial[:count], dimensions, basis, columns, stairs)
        peak, total = 0, 0.0
        for dimension in dimensions:
            peak = max(peak, int(dimension))
        for dimension in dimensions:
            total += 2.0 ** (GROWTH * (dimension - peak))
        found = peak + math.log2(total) / GROWTH
        temperature = heat * (1 - attempt / (tries + 1))
        if found <= cost - temperature * math.log(_uniform(tries, 5 * attempt + 4)):
            cost = found
            for place in range(count):
                order[place] = trial[place]
    return cost
