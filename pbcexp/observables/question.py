"""What is asked of a circuit: sums of Paulis on the state that its rotation form leaves."""

from dataclasses import dataclass
from functools import cached_property

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.pauli import Pauli, product
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.final_measurements import without_final_measurements
from pbcexp.observables.cones import History
from pbcexp.observables.observable import Observable
from pbcexp.observables.terms import IDENTITY, Projected, sparse_name
from pbcexp.rotations.form import (
    ALWAYS,
    PAULI_TURN,
    Assignment,
    Event,
    Measurement,
    Rotation,
    RotationForm,
)
from pbcexp.rotations.from_circuit import rotation_form

_MOST_EXPANDED = 4
"""A term with this many projectors is 16 Paulis, whose cones are no larger than its own."""


@dataclass(frozen=True)
class Question:
    events: tuple[Event, ...]
    terms: tuple[Pauli, ...]
    """Distinct Paulis, with their signs, pulled back through the circuit's Cliffords."""
    names: tuple[str, ...]
    weights: tuple[dict[int, float], ...]
    """For each quantity that is asked for: the number of a term -> its weight."""
    labels: tuple[str, ...] = ()
    """The terms as the observables have them."""
    projected: tuple[Projected, ...] = ()
    """Terms with projectors, pulled back likewise. Their numbers follow those of `terms`."""
    n_read: int = 0
    """How many terms the observables were given with, before equal ones were added up."""
    constants: tuple[float, ...] = ()
    """The weight of the identity in each observable."""

    @cached_property
    def history(self) -> History:
        return History(self.events)

    def sums(self, values: list[float]) -> list[float]:
        """Each quantity, given the value of each term."""
        return [sum((w * values[term] for term, w in row.items()), 0.0) for row in self.weights]


def about_observables(
    circuit: Circuit, observables: list[Observable], *, keep_projectors: bool = False
) -> Question:
    """The terms are numbered in the order in which they first occur.

    Projectors become sums of Paulis, unless the caller can evaluate them and asks to keep them.
    """
    form = rotation_form(without_final_measurements(circuit), any_input=True)
    xs, zs = form.frame[0::2], form.frame[1::2]

    def pulled_back(pauli: Pauli) -> Pauli:
        return product(xs, pauli.x).times(product(zs, pauli.z), pauli.phase)

    sums = [o.expanded(_MOST_EXPANDED) if keep_projectors else o.expanded() for o in observables]
    paulis = dict.fromkeys(pauli for each in sums for pauli in each.terms)
    kept = dict.fromkeys(term for each in sums for term in each.projected)
    terms: list[Pauli | Projected] = [*paulis, *kept]
    numbers = {term: number for number, term in enumerate(terms)}
    return Question(
        form.events,
        tuple(map(pulled_back, paulis)),
        tuple(each.name for each in sums),
        tuple(
            {numbers[pauli]: weight for pauli, weight in each.terms.items()}
            | {numbers[term]: weight for term, weight in each.projected.items()}
            for each in sums
        ),
        tuple(map(sparse_name, numbers)),
        tuple(Projected(pulled_back(t.pauli), (*map(pulled_back, t.conditions),)) for t in kept),
        sum(each.n_read for each in observables),
        tuple(each.constant for each in observables),
    )


def about_parities(form: RotationForm, parities: list[list[int]]) -> Question:
    """For each list of output bits, the probability that their parity is 1."""
    events, paulis = _outputs_as_paulis(form)
    numbers, weights = {IDENTITY: 0}, []
    for bits in parities:
        pauli = IDENTITY
        for bit in bits:
            pauli = pauli.times(paulis[bit])
        row = {0: 0.5}
        number = numbers.setdefault(pauli, len(numbers))
        row[number] = row.get(number, 0) - 0.5
        weights.append(row)
    names = tuple(" ".join(f"bit {bit}" for bit in bits) for bits in parities)
    return Question(tuple(events), tuple(numbers), names, tuple(weights))


def _outputs_as_paulis(form: RotationForm) -> tuple[list[Event], list[Pauli]]:
    """Events, and for each output bit a Pauli whose measurement after them gives that bit."""
    later, used_bits = CommutationIndex(), set()
    kept: list[Event] = []
    paulis: dict[int, Pauli] = {}
    for event in reversed(form.events):
        if isinstance(event, Assignment):
            used_bits |= {event.bit, event.left, event.right}
            kept.append(event)
            continue
        is_free = isinstance(event, Measurement) and event.bit not in used_bits
        if is_free and event.guard == ALWAYS and not later.anticommuting(event.axis):
            paulis[event.bit] = event.axis  # type: ignore[union-attr]
        else:
            kept.append(event)
        later.append(event.axis)
        used_bits |= {event.guard, getattr(event, "bit", ALWAYS)}
    kept.reverse()
    # A bit that cannot be measured last is copied onto a qubit of its own.
    for qubit, bit in enumerate(range(form.n_outputs), form.n_qubits):
        if bit not in paulis and bit in used_bits:
            kept.append(Rotation(Pauli(1 << qubit, 0), PAULI_TURN, bit))
            paulis[bit] = Pauli(0, 1 << qubit)
    return kept, [paulis.get(bit, IDENTITY) for bit in range(form.n_outputs)]
