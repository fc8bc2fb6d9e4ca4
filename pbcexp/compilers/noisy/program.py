"""A narrow program with faults in its signs. It is scheduled for the outputs that are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pbcexp.base import limits
from pbcexp.base.gf2 import combine, mask_of
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.channel import Channel, Parities
from pbcexp.circuits.gate_kernels import ALWAYS, AND, XOR
from pbcexp.compilers.narrow.compiler import scheduled
from pbcexp.compilers.narrow.events import Given, SignedEvents, signed_events
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.noisy.needed import needed_events
from pbcexp.compilers.program import Parity
from pbcexp.rotations.form import S_TURN, Assignment, Event, Measurement, Rotation, RotationForm


class Scheduled(NamedTuple):
    """Every parity here is one of the program's record and of the given bits."""

    program: NarrowProgram
    given: Given


@dataclass(frozen=True, eq=False)
class NoisyProgram:
    """It is no `NarrowProgram`, so nothing that takes one can lose the noise unnoticed."""

    n_qubits: int
    events: SignedEvents
    channels: tuple[Channel, ...]
    """Their bits are the faults among the given bits, in order."""
    registers: tuple[int, ...]
    detectors: Parities
    observables: Parities
    effort: int
    seed: int

    @property
    def t(self) -> int:
        return len(self.events.turns) - self.events.turns.count(0)

    @property
    def width(self) -> int:
        return self.for_record.program.width

    @cached_property
    def for_record(self) -> Scheduled:
        return self.scheduled_for([(bit,) for bit in range(len(self.events.outputs))])

    def scheduled_for(self, wanted: Sequence[Sequence[int]]) -> Scheduled:
        """A program with an output for each of these parities of the circuit's output bits."""
        outputs = [combine(mask_of(bits), self.events.outputs) for bits in wanted]
        events = needed_events(self.events._replace(outputs=outputs))
        operations, outcomes = scheduled(events, self.n_qubits, effort=self.effort, seed=self.seed)
        given = events.given
        assert given

        def of_record(parity: Parity) -> Parity:
            return combine(parity & given.below, outcomes) ^ parity & ~given.below

        t = len(events.turns) - events.turns.count(0)
        outputs = list(map(of_record, events.outputs))
        products = [(of_record(left), of_record(right)) for left, right in given.products]
        return Scheduled(
            NarrowProgram(t, tuple(operations), tuple(outputs), (len(outputs),)),
            given._replace(products=products, signs={}),
        )


def compile_noisy(form: RotationForm, *, effort: int = 1, seed: int = 0) -> NoisyProgram:
    form = _without_conditioned_measurements(form)
    n_faults = sum(len(channel.bits) for channel in form.noise)
    n_pauli_gates = sum(isinstance(event, Rotation) for event in form.events) - form.t
    limits.check_memory(
        f"The table of {n_faults:,} faults and what they flip",
        (2 * form.n_qubits + len(form.events) - n_pauli_gates) * n_faults // 2,
        advice="Shorten the circuit.",
    )
    events = signed_events(form, noisy=True)
    return NoisyProgram(
        form.n_qubits,
        events,
        form.noise,
        form.registers,
        form.detectors,
        form.observables,
        effort,
        seed,
    )


def _without_conditioned_measurements(form: RotationForm) -> RotationForm:
    """Under the condition, a quarter turn about P Y copies P's value to X on a new qubit.

    That is measured in any case, and the bit takes the outcome only under the condition.
    """
    events: list[Event] = []
    n_qubits, n_bits = form.n_qubits, form.n_bits
    for event in form.events:
        if not isinstance(event, Measurement) or event.guard == ALWAYS:
            events.append(event)
            continue
        helper, change = 1 << n_qubits, n_bits
        events += [
            Rotation(event.axis.times(Pauli.positive(helper, helper)), S_TURN, event.guard),
            Measurement(Pauli(helper, 0), change),
            Assignment(XOR, change, change, event.bit),
            Assignment(AND, change, change, event.guard),
            Assignment(XOR, event.bit, event.bit, change),
        ]
        n_qubits, n_bits = n_qubits + 1, n_bits + 1
    return replace(form, n_qubits=n_qubits, n_bits=n_bits, events=tuple(events))
