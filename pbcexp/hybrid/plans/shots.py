"""How many shots each circuit gets, and how they are cut into pubs of one size."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.observables.cones import History, axes, body, is_unitary, readouts
from pbcexp.rotations.form import RotationForm

PUB_SHOTS = 2048
"""Aer seeds shot s of circuit c with seed + 2113 c + s, so longer pubs would share seeds."""
ONLY_PUB_SHOTS = 100_000
"""What a job of one pub may have instead: the most that IBM's devices have allowed."""
_SURPLUS = 1.1


def spreads(cone: RotationForm, weights: Mapping[tuple[int, int], float]) -> dict[int, float]:
    """For each quantity, a bound on the spread of one shot, given (readout, quantity) -> weight.

    Readouts whose cones share no qubit are independent, and their weights add in squares. Between
    such classes nothing is known, so the classes' spreads simply add.
    """
    classes = _independent_classes(cone)
    members: defaultdict[tuple[int, int], list[float]] = defaultdict(list)
    for (readout, quantity), weight in weights.items():
        members[quantity, classes[readout]].append(weight)
    bounds: defaultdict[int, float] = defaultdict(float)
    for (quantity, _), own in members.items():
        bounds[quantity] += math.hypot(*own)
    return dict(bounds)


def needed_shots(bounds: Sequence[Mapping[int, float]], allowed: Sequence[float]) -> Array:
    """Shots in proportion to spread (Neyman), to keep each quantity's deviation as `allowed`."""
    totals = [0.0] * len(allowed)
    for own in bounds:
        for quantity, spread in own.items():
            totals[quantity] += spread
    return np.array(
        [max(s / allowed[q] * totals[q] / allowed[q] for q, s in own.items()) for own in bounds]
    )


def into_pubs(needed: Array, enough: Callable[[Array], int]) -> tuple[int, list[int]]:
    """The shots of a pub, and the pubs of each circuit: as few as waste little.

    `enough` gives the shots that a pub must have if the circuits have so many pubs.
    """
    if len(needed) == 1 and needed[0] <= ONLY_PUB_SHOTS:
        return enough(np.ones(1)), [1]
    options = []
    for step in range(12):
        pubs = np.ceil(needed / max(1, min(PUB_SHOTS, needed.max()) / 1.4**step))
        shots = enough(pubs)
        options.append((max(shots * pubs.sum(), _SURPLUS * needed.sum()), step, shots, pubs))
        if pubs.sum() > 4 * len(needed):
            break
    _, _, shots, pubs = min(options)
    return shots, [int(count) for count in pubs]


def _independent_classes(cone: RotationForm) -> list[int]:
    paulis = readouts(cone)
    if len(paulis) == 1 or not is_unitary(body(cone)):
        return list(range(len(paulis)))
    history, classes = History(body(cone)), []
    taken: list[tuple[int, int]] = []
    for pauli in paulis:
        # A qubit that two cones only ever touch with Z stays |0>, and links nothing.
        own = [pauli, *axes(history.past([pauli]))]
        moved, touched = (
            reduce(or_, parts) for parts in ([p.x for p in own], [p.support for p in own])
        )
        free = (at for at, (x, any_) in enumerate(taken) if not (x & touched or any_ & moved))
        classes.append(at := next(free, len(taken)))
        x, any_ = taken[at] if at < len(taken) else (0, 0)
        taken[at : at + 1] = [(x | moved, any_ | touched)]
    return classes
