"""Drop rotations that no measurement can notice."""

from dataclasses import replace

from pbcexp.base.commutation import CommutationIndex
from pbcexp.rotations.form import Assignment, Rotation, RotationForm


def prune(form: RotationForm) -> RotationForm:
    """Drop each rotation that commutes with every later rotation and measurement."""
    later = CommutationIndex()
    for row in form.frame:  # whoever receives the state can notice any rotation
        later.append(row)
    kept = []
    for event in reversed(form.events):
        if isinstance(event, Rotation) and not later.anticommuting(event.axis):
            continue
        if not isinstance(event, Assignment):
            later.append(event.axis)
        kept.append(event)
    return replace(form, events=tuple(reversed(kept)))
