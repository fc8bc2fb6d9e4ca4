"""Light cones: the few events of a circuit that some Paulis, measured at its end, can notice.

A cone is a `RotationForm` whose last events measure those Paulis, the readouts, one into each
output bit. It is written on as few qubits as it needs, in a basis that depends on nothing else, so
that cones which are alike are often equal.
"""

from collections.abc import Iterable, Sequence
from functools import cache

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.gf2 import Basis, combine, ones
from pbcexp.base.pauli import Pauli
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.passes.merge import merge
from pbcexp.rotations.form import ALWAYS, Assignment, Event, Measurement, Rotation, RotationForm


def body(cone: RotationForm) -> tuple[Event, ...]:
    return cone.events[: len(cone.events) - cone.n_outputs]


def readouts(cone: RotationForm) -> list[Pauli]:
    return axes(cone.events[len(cone.events) - cone.n_outputs :])


def axes(events: Iterable[Event]) -> list[Pauli]:
    return [event.axis for event in events if not isinstance(event, Assignment)]


def is_unitary(events: Iterable[Event]) -> bool:
    return all(isinstance(event, Rotation) and event.guard == ALWAYS for event in events)


class History:
    """Events on |0..0>, indexed so that finding a cone takes time in proportion to the cone."""

    def __init__(self, events: Sequence[Event]) -> None:
        self.events = tuple(events)
        self._index = CommutationIndex()
        self._sources: list[int] = []
        """For each event, a mask of the events that may have written the bits that it reads."""
        writers: dict[int, int] = {}
        for position, event in enumerate(events):
            sources = 0
            if isinstance(event, Assignment):
                sources = writers.get(event.left, 0) | writers.get(event.right, 0)
                writers[event.bit] = 1 << position
            else:
                self._index.append(event.axis, position)
                sources = writers.get(event.guard, 0)
            if isinstance(event, Measurement):
                kept = 0 if event.guard == ALWAYS else writers.get(event.bit, 0)
                writers[event.bit] = kept | 1 << position
            self._sources.append(sources)
        self._causes = cache(self._find_causes)

    def past(self, paulis: Iterable[Pauli]) -> list[Event]:
        """The events that anticommute with one of `paulis`, and whatever those depend on."""
        waiting, found = 0, []
        for pauli in paulis:
            waiting |= self._index.anticommuting(pauli)
        while waiting:
            position = waiting.bit_length() - 1
            found.append(self.events[position])
            waiting = (waiting | self._causes(position)) & (1 << position) - 1
        return found[::-1]

    def cone(self, paulis: Sequence[Pauli], core: Core = PACKED) -> RotationForm:
        """Drop what `paulis` cannot notice and merge the rest, until nothing changes."""
        events = self.past(paulis)
        while True:
            merged = merge(_form(events, paulis), core)
            paulis = readouts(merged)
            if len(body(merged)) == len(events):
                return _form(body(merged), paulis)
            events = History(body(merged)).past(paulis)

    def _find_causes(self, position: int) -> int:
        event = self.events[position]
        if isinstance(event, Assignment):
            return self._sources[position]
        return self._sources[position] | self._index.anticommuting(event.axis)


def x_span(paulis: Iterable[Pauli]) -> Basis:
    """The state has amplitudes only on the span of the X parts of what has acted on it."""
    span = Basis()
    for pauli in paulis:
        span.add(pauli.x)
    return span


def _form(events: Sequence[Event], paulis: Sequence[Pauli]) -> RotationForm:
    """Put the events on one qubit for each independent X part, and number their bits afresh."""
    rows = {lead: row for lead, (row, _) in x_span([*axes(events), *paulis]).rows.items()}
    leads = sorted(rows)
    pivots = sum(1 << lead for lead in leads)
    # In reduced echelon form, a vector's coordinates are its bits at the pivots.
    columns, places = [0] * pivots.bit_length(), [0] * pivots.bit_length()
    for qubit, lead in enumerate(leads):
        places[lead] = 1 << qubit
        for lower in ones(rows[lead] & pivots)[:-1]:
            rows[lead] ^= rows[lower]
        for position in ones(rows[lead]):
            columns[position] |= 1 << qubit
    is_whole, in_range = len(leads) == len(columns), (1 << len(columns)) - 1

    def compressed(pauli: Pauli) -> Pauli:
        z = pauli.z & in_range
        if is_whole:
            return Pauli(pauli.x, z, pauli.phase)
        return Pauli(combine(pauli.x, places), combine(z, columns), pauli.phase)

    numbers: dict[int, int] = {}

    def bit(old: int) -> int:
        return old if old < 0 else numbers.setdefault(old, len(paulis) + len(numbers))

    written: list[Event] = []
    for event in events:
        if isinstance(event, Rotation):
            written.append(Rotation(compressed(event.axis), event.turns, bit(event.guard)))
        elif isinstance(event, Measurement):
            written.append(Measurement(compressed(event.axis), bit(event.bit), bit(event.guard)))
        else:
            written.append(Assignment(event.code, *map(bit, event[1:])))
    written += [Measurement(compressed(pauli), output) for output, pauli in enumerate(paulis)]
    n_bits = len(paulis) + len(numbers)
    return RotationForm(max(1, len(leads)), (len(paulis),), n_bits, tuple(written))
