"""A basis in which the events bring their qubits into play one after another."""

from collections.abc import Sequence
from typing import NamedTuple

from pbcexp.base.gf2 import Basis, ones
from pbcexp.base.pauli import Pauli
from pbcexp.rotations.form import Assignment, Event


class Staircase(NamedTuple):
    """Each event acts on the qubits that earlier ones reached, and at most on the next one."""

    n_qubits: int
    events: list[Event]
    readouts: list[Pauli | None]
    """None for a readout that leads out of the state's span, so that its mean is 0."""


def staircase(events: Sequence[Event], readouts: Sequence[Pauli]) -> Staircase:
    span, columns = Basis(), dict[int, int]()

    def rewritten(pauli: Pauli) -> Pauli | None:
        rest, x = span.reduce(pauli.x)
        z = 0
        for position in ones(pauli.z):
            z ^= columns.get(position, 0)
        return None if rest else Pauli(x, z, pauli.phase)

    steps: list[Event] = []
    for event in events:
        if not isinstance(event, Assignment):
            qubit = 1 << len(span)
            if span.add(event.axis.x, tag=qubit):
                for position in ones(event.axis.x):
                    columns[position] = columns.get(position, 0) | qubit
            event = event._replace(axis=rewritten(event.axis))  # type: ignore[arg-type]
        steps.append(event)
    return Staircase(len(span), steps, list(map(rewritten, readouts)))
