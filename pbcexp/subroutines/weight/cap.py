"""`max_weight`: fold each heavy Pauli with Clifford rotations that are light enough themselves."""

from dataclasses import replace

from pbcexp.base import limits
from pbcexp.base.pauli import Pauli
from pbcexp.rotations.form import ALWAYS, S_TURN, Assignment, Event, Rotation, RotationForm
from pbcexp.subroutines.weight.columns import Columns, factors_of, pauli_of

WINDOW = 32
"""The next operation is chosen among this many."""
NEAR = 6
"""A fold is chosen above all for what it does to this many of the coming Paulis."""


def capped(form: RotationForm, cap: int) -> RotationForm:
    """The same operation with no Pauli heavier than `cap`, and no more qubits."""
    weights = [axis.weight for axis in form.axes]
    least_folds = sum(-((cap - weight) // (cap - 1)) for weight in weights if weight > cap)
    if not least_folds:
        return form
    most = min(2 * least_folds, limits.GATES.most)
    if lasting := _with_lasting_folds(form, cap, most):
        return lasting
    limits.GATES.check(len(form.events) + 2 * least_folds)
    return replace(form, events=tuple(e for old in form.events for e in _unfolded_again(old, cap)))


def _with_lasting_folds(form: RotationForm, cap: int, most: int) -> RotationForm | None:
    """Leave each fold in place, so that it changes every later Pauli. Give up beyond `most`."""
    events, count = form.events, len(form.events)
    axes = [Pauli(0, 0) if isinstance(event, Assignment) else event.axis for event in events]
    columns = Columns([*axes, *form.frame], form.n_qubits)
    waiting: dict[int, set[int]] = {}  # position -> the waiting events that must come before it
    order: list[int | Pauli] = []
    entered = folds = 0
    while waiting or entered < count:
        while len(waiting) < WINDOW and entered < count:
            waiting[entered] = {at for at in waiting if _ordered(events[at], events[entered])}
            entered += 1
        weights = columns.weights
        ready = sorted((at for at in waiting if not waiting[at]), key=weights.__getitem__)
        chosen = ready[0]
        del waiting[chosen]
        if weights[chosen] > cap:
            near = [*ready[1:], *(at for at in waiting if waiting[at])][:NEAR]
            # All that lies beyond the window counts about as much as 64 Paulis within it.
            share = 1 + (count - entered + len(form.frame)) // 64
            stakes = [columns.stakes(1), columns.stakes(share, waiting)]
            stakes.append(columns.stakes(3 * share, near))
            turns = columns.fold(chosen, stakes, cap=cap, down_to=cap)
            order += turns
            folds += len(turns)
            if folds > most:
                return None
        columns.freeze(chosen)
        order.append(chosen)
        for blockers in waiting.values():
            blockers.discard(chosen)
    axes = columns.paulis()
    folded = (
        Rotation(step, S_TURN) if isinstance(step, Pauli) else _with_axis(events[step], axes[step])
        for step in order
    )
    return replace(form, events=tuple(folded), frame=tuple(axes[count:]))


def _with_axis(event: Event, axis: Pauli) -> Event:
    return event if isinstance(event, Assignment) else event._replace(axis=axis)


def _ordered(first: Event, second: Event) -> bool:
    """Whether two events must keep their order. Those that touch bits all do."""
    plain = [isinstance(event, Rotation) and event.guard == ALWAYS for event in (first, second)]
    if isinstance(first, Assignment) or isinstance(second, Assignment) or not any(plain):
        return not any(plain)
    return bool(first.axis.anticommutes(second.axis))


def _unfolded_again(event: Event, cap: int) -> list[Event]:
    """Fold, act and unfold, which leaves the other Paulis as they are."""
    if isinstance(event, Assignment):
        return [event]
    axis, folds = event.axis, []
    while axis.weight > cap:
        (pivot, letter), *others = factors_of(axis)[: min(cap, axis.weight - cap + 1)]
        folds.append(pauli_of([(pivot, letter % 3 + 1), *others]))
        axis = axis.pulled_through([folds[-1].negated()])
    before = [Rotation(fold, S_TURN) for fold in folds]
    after = [Rotation(fold.negated(), S_TURN) for fold in reversed(folds)]
    return [*before, event._replace(axis=axis), *after]
