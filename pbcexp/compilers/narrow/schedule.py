"""Search for an order of the rotations that keeps few magic qubits alive."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.compilers.narrow.events import NotNarrow, SignedEvents, signed_events
from pbcexp.compilers.narrow.frame_kernels import MEASURE, N_OPERATIONS, ROTATE, Frame
from pbcexp.compilers.narrow.groups import Group, independent_groups
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.passes.reduce import reduce_t
from pbcexp.rotations.form import RotationForm

LOYALTIES = 8.0, 0.0, 64.0
TYPICAL_SHOTS = 100_000
SEARCH_SHARE = 0.25
"""The search may take this share of the time that sampling that many shots would."""
MOST_NANOSECONDS, PATIENCE = 3e8, 200
"""At effort 1, as `_tries_worth` estimates it, and the most tries in a row that gain nothing."""
TRIES_PER_QUBIT = 1.5
"""Even where sampling is cheap, a narrower program is worth a few tries to a device."""
DENSE_QUBITS = 13
"""From here on a dense program is sampled in less time than its search would take."""
_QUICKLY_SAMPLED = 16
"""At this width a dense program is sampled in the time that compiling it again would take."""
_MOST_STAY = 0.75
"""Merging the neighbouring gates of quantum volume leaves four rotations in five or more."""
QUICK_SIZE = 2500
SPREADS = 0.1, 0.3, 1.0


class Schedule(NamedTuple):
    order: list[int]
    """The rotations as they run, each by its position among the form's events."""
    widths: list[int]
    """The magic qubits alive just after each of them."""

    @property
    def width(self) -> int:
        return max(self.widths, default=0)


def schedule(form: RotationForm, *, effort: int = 1, seed: int = 0) -> Schedule:
    """The order that `compile_narrow` takes. Effort 0 makes one greedy pass."""
    events = signed_events(form)
    numbers = np.array(events.positions)
    found = Schedule([], [])
    for group, frame in best_frames(events, form.n_qubits, effort=effort, seed=seed):
        operations = written(frame)
        rotations = operations[operations[:, 0] <= ROTATE]
        found.order.extend(numbers[group.events[rotations[:, 1]]].tolist())
        found.widths.extend(rotations[:, 3].tolist())
    return found


def narrow_width(form: RotationForm) -> int | None:
    """What `method=narrow` would reach at most, if it takes the form and that is quick to tell."""
    if form.size > QUICK_SIZE:
        return None
    try:
        return schedule(reduce_t(form), effort=0).width
    except NotNarrow:
        return None


def best_frames(
    events: SignedEvents, n_qubits: int, *, effort: int, seed: int
) -> Iterator[tuple[Group, Frame]]:
    rng = np.random.default_rng(seed)
    for group in independent_groups(events, n_qubits):
        yield group, _search(group, effort, rng)


def written(frame: Frame) -> Array:
    return frame.operations[: frame.counters[N_OPERATIONS]]


def is_dense(widths: Array, n_qubits: int) -> bool:
    """Whether all qubits are alive in most operations, so that no other order will be narrower."""
    at_full_width = np.count_nonzero(widths == n_qubits)
    return n_qubits >= DENSE_QUBITS and int(at_full_width) >= max(len(widths) / 2, n_qubits**2)


def merged_unless_dense(program: NarrowProgram, form: RotationForm) -> RotationForm | None:
    """The program's form with its rotations merged, if that is worth compiling again."""
    if not is_dense(np.array(program.widths), form.n_qubits):
        return reduce_t(form)
    if program.width <= _QUICKLY_SAMPLED:
        return None
    merged = reduce_t(form)
    return None if merged.t > _MOST_STAY * program.t else merged


def _search(group: Group, effort: int, rng: np.random.Generator) -> Frame:
    """Climb from plain greedy orders, by changing some events' biases at a time."""
    n_events = len(group.events)
    biases, loyalty = np.ones(n_events), LOYALTIES[0]
    best = group.run(biases, loyalty)
    if is_dense(written(best)[:, 3], len(group.graph.clashes) // 2):
        return best
    score, tries, gained_at = _score(best), 1, 0
    while tries < min(effort * _tries_worth(score, group), gained_at + effort * PATIENCE):
        if tries < len(LOYALTIES):
            trial = biases, LOYALTIES[tries]
        else:
            noise = np.exp(SPREADS[tries % len(SPREADS)] * rng.standard_normal(n_events))
            if tries % 4:
                trial = np.where(rng.random(n_events) < 0.15, noise, biases), loyalty
            else:
                trial = noise, LOYALTIES[tries // 12 % len(LOYALTIES)]
        frame = group.run(*trial)
        tries += 1
        if (found := _score(frame)) <= score:
            gained_at = tries if found < score else gained_at
            best, score, (biases, loyalty) = frame, found, trial
    return best


def _score(frame: Frame) -> tuple[int, float]:
    """The width, and then the amplitudes that are updated for each shot.

    Shots share that work until their histories part, at measurements and at some coins.
    """
    operations = written(frame)
    widths, parted = operations[:, 3], 1.25 * np.cumsum(operations[:, 0] == MEASURE)
    doublings = np.minimum(widths, 500) + np.minimum(0, parted - math.log2(TYPICAL_SHOTS))
    return int(widths.max(initial=0)), float(np.exp2(doublings).sum())


def _tries_worth(score: tuple[int, float], group: Group) -> float:
    """From rough times in nanoseconds. No clock is read, so a seed gives one program."""
    width, amplitudes = score
    if width <= 1:
        return 0
    sampling = 0.2 * TYPICAL_SHOTS * amplitudes
    one_try = 60_000 + 3 * len(group.events) * group.table.size
    worth = min(MOST_NANOSECONDS, SEARCH_SHARE * sampling) / one_try
    return max(worth, min(TRIES_PER_QUBIT * (width - 1), MOST_NANOSECONDS / one_try))
