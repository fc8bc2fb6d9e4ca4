"""A form's events as arrays, which `merge` and `prune` hand to each other."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import pack, unpack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.rotations.form import ALWAYS, Assignment, Event, Measurement, Rotation, RotationForm

_IDENTITY = Pauli(0, 0)


class Table(NamedTuple):
    """A row for each event, and then for each Pauli of the frame.

    The frame stands where last measurements would: whoever receives the state may make any.
    """

    axes: Array
    """Packed Paulis. An assignment of bits has the identity."""
    turns: Array
    """A rotation's angle, in units of the T gate's. Any other row has 0."""
    is_free: Array
    """Whether the row is a rotation without a condition."""
    origins: Array
    """The row's number in the form that the table was made of."""

    @staticmethod
    def of(form: RotationForm) -> "Table":
        events, rest = form.events, [0] * len(form.frame)
        axes = [_IDENTITY if isinstance(e, Assignment) else e.axis for e in events]
        return Table(
            pack([*axes, *form.frame], words_for(form.n_qubits)),
            np.array([e.turns if isinstance(e, Rotation) else 0 for e in events] + rest, float),
            np.array([isinstance(e, Rotation) and e.guard == ALWAYS for e in events] + rest, bool),
            np.arange(len(events) + len(rest)),
        )

    def only(self, kept: Array) -> "Table":
        """The rows where `kept` is true."""
        rows = kept.nonzero()[0]
        return self if len(rows) == len(kept) else Table(*(part.take(rows, 0) for part in self))

    def to_form(self, original: RotationForm) -> RotationForm:
        n_events, axes = len(self.axes) - len(original.frame), unpack(self.axes)
        events: list[Event] = []
        rows = zip(self.origins[:n_events].tolist(), axes, self.turns.tolist(), strict=False)
        for origin, axis, turns in rows:
            event = original.events[origin]
            if isinstance(event, Rotation):
                if turns != event.turns or axis != event.axis:
                    event = Rotation(axis, int(turns) if turns.is_integer() else turns, event.guard)
            elif isinstance(event, Measurement) and axis != event.axis:
                event = Measurement(axis, event.bit, event.guard)
            events.append(event)
        return replace(original, events=tuple(events), frame=tuple(axes[n_events:]))
