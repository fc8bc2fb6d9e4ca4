"""Exact values: each term by the cheapest of the methods that are exact.

Costs are estimates in updates of one amplitude. They pick a method, and never change a value.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from pbcexp.backends.exact.amplitudes import evolve
from pbcexp.base import limits
from pbcexp.base.errors import PbcError
from pbcexp.base.pauli import Pauli
from pbcexp.base.progress import bar
from pbcexp.compilers.narrow.schedule import schedule
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.observables.cones import History, axes, body, is_unitary, readouts, x_span
from pbcexp.observables.mean_kernels import overlap
from pbcexp.observables.propagation import propagate
from pbcexp.observables.staircase import Staircase, staircase
from pbcexp.rotations.form import Event, Measurement, RotationForm

MOST_PROPAGATION = 40_000_000
"""Terms handled, summed over the events, for one readout. That is about half a minute."""
_LEAST_PROPAGATION, _FEW_EVENTS, _FEW_QUBITS = 5_000, 64, 20
_TERM_COST, _EVENT_COST = 500, 20_000


class OutOfReach(PbcError):
    def __init__(self, stairs: Staircase, most_gib: float) -> None:
        super().__init__(
            f"An exact value is out of reach: a term's light cone has {len(stairs.events):,} "
            f"events on {stairs.n_qubits} qubits, too many for a state vector in {most_gib:g} GiB, "
            "and it spreads into too many Paulis to follow. Choose a more local observable or a "
            "shallower circuit, or estimate the value with a sampler (on the command line, k=0 "
            "task.sampled=true)."
        )


def exact_values(
    history: History,
    terms: Sequence[Pauli],
    *,
    core: Core = PACKED,
    most_gib: float = limits.MEMORY_GIB,
    progress: bool = False,
) -> list[float]:
    """Go cone by cone, unless one state of the whole circuit promises to serve the rest sooner."""
    events, whole = history.events, math.inf
    if is_unitary(events) and _fits(rank := len(x_span(axes(events))), most_gib):
        whole = len(events) * _EVENT_COST + (len(events) + len(terms) << rank)
    values: list[float] = []
    known: dict[RotationForm, float] = {}
    spent = 0.0
    with bar(len(terms), "terms", shown=progress) as shown:
        for done, term in enumerate(terms):
            remaining = len(terms) - done
            shown.update(done > 0)
            if done and spent / done * remaining > whole:
                return values + _from_state(staircase(events, terms[done:]))
            # Most local terms are settled here, sooner than their cones could be merged.
            past = history.past([term])
            if len(past) <= _FEW_EVENTS:
                found, work = propagate(staircase(past, [term]), _LEAST_PROPAGATION / 5)
                spent += work * _TERM_COST + len(past) * _EVENT_COST
                if found is not None:
                    values.append(found + 0.0)
                    continue
            cone = history.cone([term], core)
            if cone not in known:
                # Other terms' cones are taken to cost what this one does.
                found, cost = _cone_value(cone, most_gib, whole / remaining if remaining > 1 else 0)
                if found is None:
                    return values + _from_state(staircase(events, terms[done:]))
                known[cone] = found
                spent += cost
            spent += 3 * _EVENT_COST * len(cone.events)
            values.append(known[cone])
    return values


def _cone_value(cone: RotationForm, most_gib: float, too_dear: float) -> tuple[float | None, float]:
    """The value and its cost. With `too_dear`, None rather than a state that costs more."""
    (readout,) = readouts(cone)
    value, spent = (-1.0) ** readout.sign, 0.0
    for events, part in _factors(body(cone), readout):
        stairs = staircase(_narrowly_ordered(events, part, cone.n_qubits), [part])
        has_state = is_unitary(events) and _fits(stairs.n_qubits, most_gib)
        state_cost = len(events) << stairs.n_qubits if has_state else math.inf
        budget = min(state_cost / _TERM_COST / 4 + _LEAST_PROPAGATION, MOST_PROPAGATION)
        found, work = propagate(stairs, budget)
        spent += work * _TERM_COST
        if found is None and 0 < too_dear < state_cost:
            return None, spent
        if found is None and has_state:
            (found,), spent = _from_state(stairs), spent + state_cost
        if found is None:
            raise OutOfReach(stairs, most_gib)
        value *= found
        if not value:
            break
    return value + 0.0, spent


def _factors(events: Sequence[Event], readout: Pauli) -> Iterator[tuple[list[Event], Pauli]]:
    """Sets of qubits that no event links, the smallest first, each with its part of `readout`."""
    if not is_unitary(events):
        yield list(events), readout.unsigned()
        return
    groups = [readout.support]
    for axis in axes(events):
        groups[0] &= ~axis.support
        touched = sum(group for group in groups[1:] if group & axis.support)
        groups[1:] = [group for group in groups[1:] if not group & touched]
        groups.append(touched | axis.support)
    for group in sorted(groups, key=int.bit_count):
        own = [event for event, a in zip(events, axes(events), strict=True) if a.support & group]
        yield own, Pauli.positive(readout.x & group, readout.z & group)


def _narrowly_ordered(events: list[Event], readout: Pauli, n_qubits: int) -> list[Event]:
    """Where few magic qubits are alive at once, so are few Paulis: about 4 to their number."""
    if (
        len(events) <= _FEW_EVENTS
        or len(x_span(axes(events))) <= _FEW_QUBITS
        or not is_unitary(events)
    ):
        return events
    form = RotationForm(n_qubits, (1,), 1, (*events, Measurement(readout, 0)))
    return [events[position] for position in schedule(form, effort=0).order]


def _fits(n_qubits: int, most_gib: float) -> bool:
    return 16 << n_qubits <= most_gib * 2**30


def _from_state(stairs: Staircase) -> list[float]:
    rotations: list[Any] = stairs.events
    angles = [rotation.turns * math.pi / 8 for rotation in rotations]
    re, im = evolve(stairs.n_qubits, axes(rotations), angles)
    return [
        0.0 if p is None else (1j**p.phase * overlap(re, im, p.x, p.z)).real + 0.0
        for p in stairs.readouts
    ]
