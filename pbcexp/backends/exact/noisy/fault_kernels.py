"""Draw faults for many shots at once: "Crowds" in docs/method/noise.md.

A *vector* is a row of words with a bit for each target. A *crowd* is a number of shots that share
one, and whose later faults are not yet drawn.
"""

from typing import NamedTuple

from pbcexp.backends.exact.noisy.random_kernels import binomial, exponential, uniform
from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import copy_row, first_bit, lowest_bit, random_word

TOP, N_TAKEN, N_GATHERED, WORK = range(2, 6)
"""The entries of `status` after the random stream's. A kernel can stop, and go on from these."""
POSITION, SHOTS = range(2)  # the columns of `sift`'s stack

PAUSE_AFTER = 20_000_000
"""A kernel returns after this much WORK, which is about nanoseconds, so that Ctrl-C is heard."""
MOST_AT_ONCE = 8
"""Crowds that are gathered between two looks at the table's room: a vector's lanes."""
SPLIT_WORK = 30
"""For each crowd that is looked at, as timed on the files of benchmarks/noisy.py."""


class Mechanisms(NamedTuple):
    """Effects in a line. A shot tries each in turn, and if one fires, goes on at `resume`."""

    effects: Array
    chances: Array
    hazards: Array
    """Entry m is the sum of -log(1 - chance) before m. So gaps in it are exponential."""
    resume: Array
    before: Array
    """For each target, and one more: how many mechanisms can flip an earlier target."""
    guide: Array
    """The mechanism at each of some evenly spaced hazards, from 0 to the last."""


class Crowds(NamedTuple):
    vectors: Array
    shots: Array


class Table(NamedTuple):
    """Crowds with distinct vectors, in the first N_GATHERED rows."""

    vectors: Array
    shots: Array
    rows: Array
    """A hash table of 1 + a vector's row, or 0. Its size is a power of 2, twice that of `shots`."""


@borrowing_kernel
def transpose(parities: Array, effects: Array, target_word: int) -> None:
    """Turn the parities of up to 64 targets into one word of each bit's effect."""
    for target in range(len(parities)):
        for word in range(parities.shape[1]):
            bits = parities[target, word]
            while bits:
                effects[64 * word + lowest_bit(bits), target_word] |= 1 << target
                bits &= bits - 1


@borrowing_kernel
def mechanism_at(mechanisms: Mechanisms, hazard: float) -> int:
    hazards, guide = mechanisms.hazards, mechanisms.guide
    cell = min(int(hazard / hazards[-1] * (len(guide) - 1)), len(guide) - 2)
    low, high = guide[cell], guide[cell + 1]
    if hazards[low] > hazard or hazards[min(high + 1, len(hazards) - 1)] <= hazard:
        low, high = 0, len(hazards) - 1  # rounding chose the wrong cell
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if hazards[middle] <= hazard else (low, middle - 1)
    return low


@borrowing_kernel
def n_struck(mechanisms: Mechanisms, fired: int, due: float, shots: int, status: Array) -> int:
    """How many shots of a crowd have the fault, given that its first one came at `due`.

    The shots share the mechanism's span of hazard evenly, so `due` says how many were spared.
    """
    if shots == 1:
        return 1
    low, high = mechanisms.hazards[fired], mechanisms.hazards[fired + 1]
    spared = min(shots - 1, int(shots * (due - low) / (high - low)))
    return 1 + binomial(status, shots - 1 - spared, mechanisms.chances[fired])


@borrowing_kernel
def add_effect(vectors: Array, row: int, effects: Array, effect: int) -> None:
    for word in range(vectors.shape[1]):
        vectors[row, word] ^= effects[effect, word]


@borrowing_kernel
def gather(table: Table, vectors: Array, row: int, shots: int, status: Array) -> None:
    """Add shots to the table's crowd with this vector."""
    slot = 0
    for word in range(vectors.shape[1]):
        slot = random_word(slot ^ vectors[row, word], 1)
    while True:
        slot, difference = (slot + 1) & len(table.rows) - 1, 0
        if not table.rows[slot]:
            copy_row(table.vectors, status[N_GATHERED], vectors, row)
            table.shots[status[N_GATHERED]] = 0
            status[N_GATHERED] += 1
            table.rows[slot] = status[N_GATHERED]
        for word in range(vectors.shape[1]):
            difference |= table.vectors[table.rows[slot] - 1, word] ^ vectors[row, word]
        if not difference:
            table.shots[table.rows[slot] - 1] += shots
            return


@borrowing_kernel
def must_pause(table: Table, status: Array) -> bool:
    return status[WORK] >= PAUSE_AFTER or status[N_GATHERED] + MOST_AT_ONCE > len(table.shots)


@borrowing_kernel
def sift(
    mechanisms: Mechanisms,
    first: int,
    end: int,
    n_checks: int,
    stack: Array,
    vectors: Array,
    crowds: Crowds,
    survivors: Table,
    status: Array,
) -> bool:
    """Draw the mechanisms from `first` to `end`, and keep the shots whose first targets are 0.

    A crowd with a check at 1 is dropped once it has passed the mechanisms that could mend it.
    Return whether all `crowds` are done.
    """
    hazards, top = mechanisms.hazards, status[TOP]
    while not must_pause(survivors, status):
        if top < 0:
            if status[N_TAKEN] == len(crowds.shots):
                return True
            top = 0
            stack[0, POSITION], stack[0, SHOTS] = first, crowds.shots[status[N_TAKEN]]
            copy_row(vectors, 0, crowds.vectors, status[N_TAKEN])
            status[N_TAKEN] += 1
        status[WORK] += SPLIT_WORK + vectors.shape[1]
        failed, shots = first_bit(vectors, top, (n_checks + 63) >> 6), stack[top, SHOTS]
        is_clean = not 0 <= failed < n_checks
        stop = end if is_clean else mechanisms.before[failed + 1]
        due = hazards[stack[top, POSITION]]
        if stack[top, POSITION] < stop:
            due += exponential(status) / shots
        if due >= hazards[stop]:
            if is_clean:
                gather(survivors, vectors, top, shots, status)
            top -= 1
            continue
        fired = mechanism_at(mechanisms, due)
        struck, row = n_struck(mechanisms, fired, due, shots, status), top
        if struck < shots:  # the smaller part goes first, so the stack stays short
            copy_row(vectors, top + 1, vectors, top)
            row, other = (top + 1, top) if 2 * struck <= shots else (top, top + 1)
            stack[other, POSITION], stack[other, SHOTS] = fired + 1, shots - struck
            top += 1
        stack[row, POSITION], stack[row, SHOTS] = mechanisms.resume[fired], struck
        add_effect(vectors, row, mechanisms.effects, fired)
    status[TOP] = top
    return False


@borrowing_kernel
def deal(crowds: Crowds, first_output: int, seats: Array, out: Array, status: Array) -> None:
    """Flip each crowd's outputs in as many rows of `out`, drawn from the `seats` that are left."""
    for crowd in range(len(crowds.shots)):
        for _ in range(crowds.shots[crowd]):
            taken = status[N_TAKEN]
            drawn = taken + int(uniform(status) * (len(seats) - taken))
            shot, seats[drawn] = seats[drawn], seats[taken]
            status[N_TAKEN] = taken + 1
            _flip_outputs(out, shot, crowds.vectors, crowd, first_output)


@borrowing_kernel
def strike(mechanisms: Mechanisms, first_output: int, out: Array, status: Array) -> None:
    """Draw the mechanisms that flip outputs alone, for each row of `out`."""
    hazards = mechanisms.hazards
    start, end = hazards[mechanisms.before[first_output]], hazards[-1]
    due = start + exponential(status)
    for shot in range(len(out)):
        while due < end:
            fired = mechanism_at(mechanisms, due)
            _flip_outputs(out, shot, mechanisms.effects, fired, first_output)
            due = hazards[mechanisms.resume[fired]] + exponential(status)
        due = max(start, due - (end - start))  # the rest of a gap is a gap too


@borrowing_kernel
def _flip_outputs(out: Array, shot: int, vectors: Array, row: int, first_output: int) -> None:
    for word in range(first_output >> 6, vectors.shape[1]):
        flips = vectors[row, word]
        while flips:
            out[shot, 64 * word + lowest_bit(flips) - first_output] ^= 1
            flips &= flips - 1
