"""Make one rotation of a cone virtual: a signed sum of three Cliffords takes its place.

With c = cos(angle) and s = sin(angle), from 0 to pi/2, the rotation acts on states as
(1 + c - s)/2 times nothing, plus s times a quarter turn, plus (1 - c - s)/2 times a half turn. The
sizes of these weights add up to c + s.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

from pbcexp.base.pauli import Pauli
from pbcexp.observables.cones import History, axes, body, readouts, x_span
from pbcexp.observables.exact import exact_values
from pbcexp.rotations.form import (
    ALWAYS,
    PAULI_TURN,
    S_TURN,
    Assignment,
    Event,
    Measurement,
    Rotation,
    RotationForm,
)

Links = dict[tuple[int, int], float]
"""(an old readout, a new readout) -> the factor with which the new one's mean enters the old."""
Branches = dict[RotationForm | None, Links]
"""None stands for what needs no device: a cone whose one readout has the mean 1."""

NEGLIGIBLE = 1e-14


def norm(rotation: Event) -> float:
    assert isinstance(rotation, Rotation)
    angle = rotation.turns * math.pi / 4
    return abs(math.cos(angle)) + abs(math.sin(angle))


def settled(history: History, paulis: Sequence[Pauli]) -> Branches:
    """The cone of `paulis`, with signs and with all means that need no magic state taken out."""
    known: Links = {}
    cone, unknown = history.cone(paulis), list(range(len(paulis)))
    if len(paulis) > 1:
        alone = [settled(history, [pauli]) for pauli in paulis]
        known = {(at, 0): one[None][0, 0] for at, one in enumerate(alone) if None in one}
        unknown = [at for at in unknown if (at, 0) not in known]
        cone = history.cone([paulis[at] for at in unknown]) if known else cone
    elif x_span(axes(body(cone))).reduce(readouts(cone)[0].x)[0]:
        return {None: {(0, 0): 0.0}}
    elif not cone.t:
        return {None: {(0, 0): exact_values(History(body(cone)), readouts(cone))[0]}}
    branches: Branches = {None: known} if known else {}
    if unknown:
        signed = readouts(cone)
        last = (Measurement(pauli.unsigned(), bit) for bit, pauli in enumerate(signed))
        plain = RotationForm(cone.n_qubits, cone.registers, cone.n_bits, (*body(cone), *last))
        branches[plain] = {
            (old, new): (-1.0) ** signed[new].sign for new, old in enumerate(unknown)
        }
    return branches


def split(cone: RotationForm, position: int) -> Branches:
    """Replace the rotation at `position`. Branches that come out alike are added up."""
    rotation = cone.events[position]
    assert isinstance(rotation, Rotation)
    quarters, rest = divmod(rotation.turns, S_TURN)
    c, s = math.cos(rest * math.pi / 4), math.sin(rest * math.pi / 4)
    sums: defaultdict[RotationForm | None, Links] = defaultdict(dict)
    for more, share in enumerate(((1 + c - s) / 2, s, (1 - c - s) / 2)):
        events = _turned(cone.events, position, (int(quarters) + more) % 4)
        n_kept = len(events) - cone.n_outputs
        for child, links in settled(History(events[:n_kept]), axes(events[n_kept:])).items():
            for link, factor in links.items():
                sums[child][link] = sums[child].get(link, 0) + share * factor
    return {child: links for child, links in sums.items() if weight(links) > NEGLIGIBLE}


def _turned(events: Sequence[Event], position: int, quarters: int) -> list[Event]:
    """The events with a Clifford of so many quarter turns in place of one rotation."""
    axis, _, guard = events[position]  # type: ignore[misc]
    assert isinstance(axis, Pauli)
    before, after = events[:position], events[position + 1 :]
    if guard != ALWAYS and quarters:
        turns = PAULI_TURN if quarters == 2 else S_TURN
        return [*before, Rotation(axis.negated(quarters == 3), turns, guard), *after]
    turn = [axis] * quarters
    pulled = (
        e if isinstance(e, Assignment) else e._replace(axis=e.axis.pulled_through(turn))
        for e in after
    )
    return [*before, *pulled]


def weight(links: Links) -> float:
    return max(map(abs, links.values()))
