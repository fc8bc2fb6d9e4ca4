"""Merge T rotations with each other, and drop those that are phases on |0..0>."""

from collections import defaultdict
from dataclasses import replace

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.pauli import Pauli
from pbcexp.rotations.form import ALWAYS, Assignment, Event, RotationForm, is_t_rotation


def merge(form: RotationForm) -> RotationForm:
    """One sweep from first event to last.

    A string of Z that commutes with all earlier events still has its initial value. So P joins an
    earlier Q if the two have the same X part and anticommute with the same events: P then
    commutes with everything from Q on, and PQ is such a string.
    """
    kept: dict[int, Event] = {}
    alive = 0
    index = CommutationIndex()
    partners: defaultdict[int, list[tuple[int, Pauli, int]]] = defaultdict(list)
    cliffords: list[Pauli] = []
    for position, event in enumerate(form.events):
        if not isinstance(event, Assignment):
            axis = event.axis.pulled_through(cliffords)
            event = event._replace(axis=axis)
            if is_t_rotation(event) and event.guard == ALWAYS:
                blockers = index.anticommuting(axis) & alive
                if not axis.x and not blockers:
                    continue
                if partner := _take_partner(partners[axis.x], blockers, alive):
                    earlier, earlier_axis = partner
                    del kept[earlier]
                    alive ^= 1 << earlier
                    if not axis.times(earlier_axis).sign:
                        cliffords.append(axis)
                    continue
                partners[axis.x].append((position, axis, blockers))
            index.append(axis, position)
            alive |= 1 << position
        kept[position] = event
    return replace(form, events=tuple(kept.values()))


def _take_partner(
    candidates: list[tuple[int, Pauli, int]], blockers: int, alive: int
) -> tuple[int, Pauli] | None:
    for at in reversed(range(len(candidates))):
        position, axis, its_blockers = candidates[at]
        if position < blockers.bit_length():
            break
        if its_blockers & alive == blockers:
            del candidates[at]
            return position, axis
    return None
