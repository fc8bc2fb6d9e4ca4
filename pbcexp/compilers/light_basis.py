"""Choose light measurements for a static program."""

import numpy as np

from pbcexp.base.gf2 import ones
from pbcexp.base.seeds import derive
from pbcexp.compilers.lightener import MOST_AT_ONCE, Lightener
from pbcexp.compilers.program import StaticProgram

SWEEPS = 8
ROUNDS = 40
SMALL = 100
"""Past this many measurements the search thins out, to keep its time in proportion."""


def search_rounds(effort: int, n_measurements: int, *, most: int) -> int:
    """How many information sets to try at each step."""
    return effort * max(1, min(most, n_measurements, most * SMALL**2 // (n_measurements + 1) ** 2))


def lighten(program: StaticProgram, *, effort: int, seed: int) -> StaticProgram:
    """Sort the measurements into layers, and take a light basis of each modulo the earlier ones.

    A layer's measurements need none of each other's outcomes, so any such basis serves. A new
    basis has new dependencies, so the sweeps repeat, placing measurements early and late in turn.
    """
    count = len(program.measurements)
    rounds = search_rounds(effort, count, most=ROUNDS)
    for sweep in range(SWEEPS if effort and count <= SMALL else 1):
        layers = _layers(program.prerequisites(), late=sweep % 2 == 1)
        lightener = Lightener(program.t, rounds=rounds, seed=derive(seed, "sweep", sweep))
        for layer in layers:
            for start in range(0, len(layer), MOST_AT_ONCE):
                batch = layer[start : start + MOST_AT_ONCE]
                lightener.add([program.measurements[index] for index in batch])
        old_outcomes = [0] * count
        order = (index for layer in layers for index in layer)
        for index, outcome in zip(order, lightener.old_outcomes, strict=True):
            old_outcomes[index] = outcome
        program = program.with_basis(lightener.measurements, old_outcomes)
    return program


def _layers(prerequisites: list[int], *, late: bool) -> list[list[int]]:
    level = np.zeros(len(prerequisites), int)
    if late:
        for index in reversed(range(len(level))):
            needed = ones(prerequisites[index])
            level[needed] = np.minimum(level[needed], level[index] - 1)
    else:
        for index, mask in enumerate(prerequisites):
            level[index] = level[ones(mask)].max(initial=-1) + 1
    return [np.flatnonzero(level == value).tolist() for value in np.unique(level)]
