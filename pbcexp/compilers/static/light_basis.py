"""Choose light measurements for a static program."""

import numpy as np

from pbcexp.base.gf2 import ones
from pbcexp.base.seeds import derive
from pbcexp.compilers.lightener import Lightener
from pbcexp.compilers.program import StaticProgram

ATTEMPTS, SWEEPS, ROUNDS = 2, 20, 32
LATE_SHARES = 0, 1, 0, 1, 0.5, 1
SMALL = 100
"""Past this many measurements the search thins out, to keep its time in proportion."""


def thinned(most: int, n_measurements: int) -> int:
    """How many repeats of a search are worth their time at this size."""
    return max(1, min(most, n_measurements, most * SMALL**2 // (n_measurements + 1) ** 2))


def lighten(program: StaticProgram, *, effort: int, seed: int) -> StaticProgram:
    """The best of several searches. From 1 up, a higher effort only adds searches."""
    count = len(program.measurements)
    best = program if effort else _search(program, sweeps=1, rounds=0, seed=seed)
    for attempt in range(effort * thinned(ATTEMPTS, count)):
        sweeps, rounds = thinned(SWEEPS, count), thinned(ROUNDS, count)
        found = _search(program, sweeps=sweeps, rounds=rounds, seed=derive(seed, attempt))
        best = min(found, best, key=_cx_count)
    return best


def _cx_count(program: StaticProgram) -> int:
    return sum(pauli.weight for pauli in program.measurements if pauli.weight > 1)


def _search(program: StaticProgram, *, sweeps: int, rounds: int, seed: int) -> StaticProgram:
    """Sort the measurements into layers, and take a light basis of each modulo the earlier ones.

    A layer's measurements need none of each other's outcomes, so any such basis serves. A new
    basis has new dependencies, so the sweeps repeat, with other layers.
    """
    count, rng = len(program.measurements), np.random.default_rng(seed)
    for sweep in range(sweeps):
        layers = _layers(program.prerequisites(), rng, LATE_SHARES[sweep % len(LATE_SHARES)])
        lightener = Lightener(program.t, rounds=rounds, seed=derive(seed, "sweep", sweep))
        for layer in layers:
            lightener.add([program.measurements[index] for index in layer])
        old_outcomes = [0] * count
        order = (index for layer in layers for index in layer)
        for index, outcome in zip(order, lightener.old_outcomes, strict=True):
            old_outcomes[index] = outcome
        program = program.with_basis(lightener.measurements, old_outcomes)
    return program


def _layers(prerequisites: list[int], rng: np.random.Generator, late: float) -> list[list[int]]:
    """Place each measurement as early as it can go, or, with chance `late`, as late."""
    level = np.zeros(len(prerequisites), int)
    for index, mask in enumerate(prerequisites):
        level[index] = level[ones(mask)].max(initial=-1) + 1
    latest = np.full(len(level), level.max(initial=0))
    for index in reversed(range(len(level) if late else 0)):
        level[index] = latest[index] if rng.random() < late else level[index]
        needed = ones(prerequisites[index])
        latest[needed] = np.minimum(latest[needed], level[index] - 1)
    return [np.flatnonzero(level == value).tolist() for value in np.unique(level)]
