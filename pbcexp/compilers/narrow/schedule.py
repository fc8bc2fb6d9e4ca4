"""Search for an order of the rotations that keeps few magic qubits alive."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.compilers.narrow.events import NotNarrow, SignedEvents, signed_events
from pbcexp.compilers.narrow.frame_kernels import N_OPERATIONS, ROTATE, Frame
from pbcexp.compilers.narrow.groups import Group, independent_groups
from pbcexp.passes.reduce import reduce_t
from pbcexp.rotations.form import RotationForm

LOYALTIES = 8.0, 0.0, 64.0
LEAST_TRIES, MOST_TRIES = 3, 1500
TRIES_AT_SIZE = 200
"""A group of more events than this gets fewer tries, in proportion to the time of one."""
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


def _search(group: Group, effort: int, rng: np.random.Generator) -> Frame:
    """Climb from plain greedy orders, by changing some events' biases at a time."""
    n_events = len(group.events)
    biases, loyalty = np.ones(n_events), LOYALTIES[0]
    best = group.run(biases, loyalty)
    score, tries = _score(best), 1
    while tries < effort * _tries_worth(score, n_events):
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
            best, score, (biases, loyalty) = frame, found, trial
    return best


def _score(frame: Frame) -> tuple[int, float]:
    """The width, and then the amplitudes that one shot updates, over 2^width."""
    widths = written(frame)[:, 3]
    width = int(widths.max(initial=0))
    return width, float(np.exp2(widths - width).sum())


def _tries_worth(score: tuple[int, float], n_events: int) -> float:
    """More for a wide program, whose simulation would take longer than the search."""
    if score[0] <= 1:
        return 0
    wanted = min(MOST_TRIES, 2.0 ** min(score[0], 20) / 2)
    return max(LEAST_TRIES, wanted * min(1, TRIES_AT_SIZE / n_events) ** 2)
