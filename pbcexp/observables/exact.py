"""Each term by the cheapest of the methods that are exact, or with at most `max_terms` Paulis.

Costs are estimates in updates of one amplitude, about a nanosecond each. They pick a method.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from pbcexp.backends.exact.amplitude_kernels import overlap
from pbcexp.backends.exact.amplitudes import evolved
from pbcexp.base import limits
from pbcexp.base.errors import PbcError
from pbcexp.base.pauli import Pauli
from pbcexp.base.progress import bar, inner_bars
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.observables.cones import History, axes, body, is_unitary, readouts, x_span
from pbcexp.observables.propagation.attempts import FEW_EVENTS, Propagation
from pbcexp.observables.propagation.means import Mean, ladder
from pbcexp.observables.propagation.packed import bytes_per_term
from pbcexp.observables.propagation.small import SMALL_TERM_NANOSECONDS, small_mean
from pbcexp.observables.propagation.steps import walk_back
from pbcexp.observables.staircase import Staircase, staircase
from pbcexp.rotations.form import Event, RotationForm

_LEAST_PROPAGATION = 5_000
"""So many terms are handled in a dictionary before any state vector is considered."""
_EVENT_COST = 20_000


class OutOfReach(PbcError):
    def __init__(self, stairs: Staircase, most_gib: float) -> None:
        super().__init__(
            f"An exact value is out of reach: a term's light cone has {len(stairs.events):,} "
            f"events on {stairs.n_qubits} qubits, too many for a state vector in {most_gib:g} GiB, "
            "and it spreads into too many Paulis to follow. For an approximate value, give expect "
            "max_terms=1000000. Or choose a more local observable or a shallower circuit, or "
            "estimate the value with a sampler (on the command line, k=0 task.sampled=true)."
        )


def exact_values(history: History, terms: Sequence[Pauli], **options: Any) -> list[float]:
    return [mean.value for mean in term_means(history, terms, max_terms=None, **options)]


def term_means(
    history: History,
    terms: Sequence[Pauli],
    *,
    max_terms: int | None,
    core: Core = PACKED,
    most_gib: float = limits.MEMORY_GIB,
    progress: bool = False,
) -> list[Mean]:
    """Go cone by cone, unless one state of the whole circuit promises to serve the rest sooner."""
    events, whole = history.events, math.inf
    if is_unitary(events) and _fits(rank := len(x_span(axes(events))), most_gib, max_terms):
        whole = len(events) * _EVENT_COST + (len(events) + len(terms) << rank)
    means: list[Mean] = []
    known: dict[RotationForm, Mean] = {}
    spent = 0.0
    with bar(len(terms), "terms", shown=progress and len(terms) > 1) as shown:
        for done, term in enumerate(terms):
            remaining = len(terms) - done
            shown.update(done > 0)
            if done and spent / done * remaining > whole:
                break
            # Most local terms are settled here, sooner than their cones could be merged.
            past = history.past([term])
            if len(past) <= FEW_EVENTS:
                walk = walk_back(staircase(past, [term]))
                value, work = small_mean(walk, _LEAST_PROPAGATION / 5, max_terms or math.inf)
                spent += work * SMALL_TERM_NANOSECONDS + len(past) * _EVENT_COST
                if value is not None:
                    means.append(Mean.exactly(value))
                    continue
            cone = history.cone([term], core)
            if cone not in known:
                # Other terms' cones are taken to cost what this one does.
                too_dear = whole / remaining if remaining > 1 else math.inf
                with inner_bars(shown=progress):
                    found, cost = _cone_mean(cone, most_gib, max_terms, too_dear)
                if found is None:
                    break
                known[cone] = found
                spent += cost
            spent += 3 * _EVENT_COST * len(cone.events)
            means.append(known[cone])
    if rest := terms[len(means) :]:
        means += map(Mean.exactly, _from_state(staircase(events, rest)))
    return means


def _cone_mean(
    cone: RotationForm, most_gib: float, max_terms: int | None, too_dear: float
) -> tuple[Mean | None, float]:
    """The mean and its cost, or None rather than a state that costs more than `too_dear`."""
    (readout,) = readouts(cone)
    mean, spent = Mean.exactly((-1.0) ** readout.sign), 0.0
    for events, part in _factors(body(cone), readout):
        paulis = Propagation(events, part, cone.n_qubits)
        rank = paulis.stairs.n_qubits
        has_state = is_unitary(events) and _fits(rank, most_gib, max_terms)
        state_cost = len(events) << rank if has_state else math.inf
        room = int(most_gib * 2**30 / bytes_per_term(2 * rank + cone.n_bits + 2))
        budget = min(state_cost / 4, too_dear)
        least = _LEAST_PROPAGATION * SMALL_TERM_NANOSECONDS
        value = paulis.small(budget + least, max_terms or math.inf)
        if value is None and max_terms and max_terms <= room and not has_state:
            factor = paulis.approximate(ladder(max_terms))
        else:
            if value is None:
                value = paulis.exact(budget, min(room, max_terms or room))
            if value is None and too_dear < state_cost:
                return None, spent
            if value is None and has_state:
                (value,), spent = _from_state(paulis.stairs), spent + state_cost
            if value is None and max_terms:
                raise limits.TooLarge(
                    f"max_terms={max_terms} needs more than the limit of {most_gib:g} GiB. Give at "
                    f"most {room}, or raise backend.max_memory_gib."
                )
            if value is None:
                raise OutOfReach(paulis.stairs, most_gib)
            factor = Mean.exactly(value)
        mean, spent = mean.times(factor), spent + paulis.spent
        if mean.low == mean.high == 0:
            break
    return mean, spent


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


def _fits(n_qubits: int, most_gib: float, max_terms: int | None) -> bool:
    """`max_terms` bounds the amplitudes of a state too."""
    return 16 << n_qubits <= most_gib * 2**30 and 1 << n_qubits <= (max_terms or math.inf)


def _from_state(stairs: Staircase) -> list[float]:
    rotations: list[Any] = stairs.events
    angles = [rotation.turns * math.pi / 8 for rotation in rotations]
    state = evolved(stairs.n_qubits, axes(rotations), angles)
    size = len(state) // 2
    return [0.0 if p is None else overlap(state, state, size, (*p,)) + 0.0 for p in stairs.readouts]
