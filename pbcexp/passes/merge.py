"""Merge rotations with each other, and drop those that are phases on |0..0>."""

from collections import defaultdict
from dataclasses import replace

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.pauli import Pauli
from pbcexp.rotations.form import ALWAYS, Assignment, Event, Rotation, RotationForm

WHOLE = 1e-10
"""A sum of angles this near to a whole number of turns is that number."""


def merge(form: RotationForm) -> RotationForm:
    """One sweep from first event to last.

    A string of Z on qubits that start in |0>, which commutes with all earlier events, still has
    its initial value. So P joins an earlier Q if the two differ by such a string and anticommute
    with the same events: P then commutes with everything from Q on.
    """
    kept: dict[int, Event] = {}
    alive, inputs = 0, (1 << form.n_inputs) - 1
    index = CommutationIndex()
    partners: defaultdict[tuple[int, int], list[tuple[int, Rotation, int]]] = defaultdict(list)
    cliffords: list[Pauli] = []
    for position, event in enumerate(form.events):
        if not isinstance(event, Assignment):
            axis = event.axis.pulled_through(cliffords)
            event = event._replace(axis=axis)
            if isinstance(event, Rotation) and event.guard == ALWAYS:
                blockers, key = index.anticommuting(axis) & alive, (axis.x, axis.z & inputs)
                if key == (0, 0) and not blockers:
                    continue
                if partner := _take_partner(partners[key], blockers, alive):
                    earlier, other = partner
                    del kept[earlier]
                    alive ^= 1 << earlier
                    turns = event.turns + other.turns * (-1) ** axis.times(other.axis).sign
                    if abs(turns - round(turns)) < WHOLE:
                        quarters, turns = divmod(round(turns) % 8, 2)
                        cliffords += [axis] * quarters
                    if not turns:
                        continue
                    event = Rotation(axis, turns)
                partners[key].append((position, event, blockers))
            index.append(axis, position)
            alive |= 1 << position
        kept[position] = event
    frame = tuple(row.pulled_through(cliffords) for row in form.frame)
    return replace(form, events=tuple(kept.values()), frame=frame)


def _take_partner(
    candidates: list[tuple[int, Rotation, int]], blockers: int, alive: int
) -> tuple[int, Rotation] | None:
    for at in reversed(range(len(candidates))):
        position, rotation, its_blockers = candidates[at]
        if position < blockers.bit_length():
            break
        if its_blockers & alive == blockers:
            del candidates[at]
            return position, rotation
    return None
