"""What is asked of a circuit: sums of Paulis on the state that its rotation form leaves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.pauli import Pauli, product
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Circuit
from pbcexp.observables.cones import History
from pbcexp.observables.observable import IDENTITY, Observable, sparse_name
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

    @cached_property
    def history(self) -> History:
        return History(self.events)

    def sums(self, values: list[float]) -> list[float]:
        """Each quantity, given the value of each term."""
        return [sum((w * values[term] for term, w in row.items()), 0.0) for row in self.weights]


def about_observables(circuit: Circuit, observables: list[Observable]) -> Question:
    """The terms are numbered in the order in which they first occur."""
    form = rotation_form(_without_final_measurements(circuit.in_gates()), any_input=True)
    xs, zs = form.frame[0::2], form.frame[1::2]
    numbers: dict[Pauli, int] = {}
    weights = tuple(
        {numbers.setdefault(pauli, len(numbers)): w for pauli, w in observable.terms.items()}
        for observable in observables
    )
    terms = tuple(product(xs, p.x).times(product(zs, p.z), p.phase) for p in numbers)
    names = tuple(observable.name for observable in observables)
    return Question(form.events, terms, names, weights, tuple(map(sparse_name, numbers)))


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


def _without_final_measurements(circuit: Circuit) -> Circuit:
    """A measurement is final if nothing later acts on its qubit or reads its bit."""
    is_measurement = circuit.ops[:, 0] == op.MEASURE
    first = int(np.argmax(is_measurement)) if is_measurement.any() else len(circuit.ops)
    used_qubits, read_bits, final = set(), set(), []
    for position in reversed(range(first, len(circuit.ops))):
        code, a, b, c, guard = circuit.ops[position].tolist()
        if code == op.MEASURE and a not in used_qubits and b not in read_bits:
            final.append(position)
        elif code in (op.XOR, op.AND):
            read_bits |= {b, c}
        else:
            used_qubits |= {a, b} if code in (op.CX, op.CZ) else {a}
            read_bits.add(guard)
    return replace(circuit, ops=np.delete(circuit.ops, final, 0))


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
