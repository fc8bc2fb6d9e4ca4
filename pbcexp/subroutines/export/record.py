"""For formats whose outcomes are a record, in the order of the measurements."""

import logging
import math
from collections.abc import Sequence

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.errors import PbcError
from pbcexp.base.pauli import Pauli
from pbcexp.rotations.form import ALWAYS, Assignment, Event, Measurement, Rotation, RotationForm
from pbcexp.subroutines.export.conditions import TRUE, resolve
from pbcexp.subroutines.subroutine import Subroutine
from pbcexp.subroutines.weight.columns import factors_of

log = logging.getLogger(__name__)


def in_bit_order(form: RotationForm) -> list[Event]:
    """The events, with the measurements in the order of their bits as far as that can be had."""

    def is_ordered(events: Sequence[Event]) -> bool:
        bits = [e.bit for e in events if isinstance(e, Measurement) and e.bit < form.n_outputs]
        return bits == sorted(bits)

    moved = _free_measurements_last(form.events)
    # A fold between two measurements may hold the second in its place, and not the first.
    return list(form.events) if is_ordered(form.events) and not is_ordered(moved) else moved


def note_on_order(subroutine: Subroutine) -> str:
    """Give a notice if measurement i is not bit i, and return a sentence for the file to carry."""
    bits = recorded_bits(subroutine)
    if bits == list(range(len(bits))):
        return ""
    at = next(at for at, bit in enumerate(bits) if at != bit)
    log.warning(
        f"This format names no bits, and its measurement {at} is the circuit's bit {bits[at]}. "
        "The subroutine's `record` gives the bit of each measurement."
    )
    return f"The measurements give the bits {' '.join(map(str, bits))}."


def _free_measurements_last(events: Sequence[Event]) -> list[Event]:
    """Move the measurements that nothing later depends on to the end, lowest bit first."""
    first = next((at for at, e in enumerate(events) if isinstance(e, Measurement)), len(events))
    later, touched = CommutationIndex(), set[int]()
    kept: list[Event] = []
    last: list[Measurement] = []
    for event in reversed(events[first:]):
        if isinstance(event, Assignment):
            touched |= {event.bit, event.left, event.right}
            kept.append(event)
            continue
        free = event.guard == ALWAYS and not later.anticommuting(event.axis)
        if isinstance(event, Measurement) and free and event.bit not in touched:
            last.append(event)
        else:
            kept.append(event)
        touched.add(event.guard)
        if isinstance(event, Measurement):
            touched.add(event.bit)
        later.append(event.axis)
    return [*events[:first], *reversed(kept), *sorted(last, key=lambda event: event.bit)]


def recorded_bits(subroutine: Subroutine) -> list[int]:
    """The circuit's classical bit for each entry of the record."""
    form = subroutine.form
    classical = [e for e in in_bit_order(form) if not isinstance(e, Rotation)]
    bits = resolve(classical, form.n_outputs, overwrites=False).bits
    return [bit for bit in bits if bit < form.n_outputs]


def unconditioned(subroutine: Subroutine, format: str) -> list[Rotation | Measurement]:
    """The whole subroutine as one list, for a format without conditions."""
    form = subroutine.form
    require_measured_outputs(form, format)
    events = in_bit_order(form)
    operations = [event for event in events if not isinstance(event, Assignment)]
    if form.has_guards:
        steps = resolve(events, form.n_outputs, overwrites=False).steps
        operations = [step.operation for step in steps]
        for operation, condition in steps:
            if condition != TRUE:
                why = "that waits on a measurement (as in a reset, an if or a gadget)"
                raise refusal(format, operation, why, "Use format=qpy or format=qasm.")
    for operation in operations:
        if isinstance(operation, Measurement) and operation.bit >= form.n_outputs:
            why = "whose outcome is thrown away (as in a reset)"
            raise refusal(format, operation, why, "Use format=qpy, qasm or stim.")
    note_on_order(subroutine)
    return [*subroutine.basis, *operations, *subroutine.final]


def require_measured_outputs(form: RotationForm, format: str) -> None:
    for event in form.events:
        if isinstance(event, Assignment) and event.bit < form.n_outputs:
            raise PbcError(
                f"format={format} cannot express the classical assignment to bit {event.bit}. "
                "Use format=qpy or format=qasm."
            )


def refusal(format: str, operation: Rotation | Measurement, why: str, advice: str) -> PbcError:
    return PbcError(f"format={format} cannot express the {describe(operation, 60)} {why}. {advice}")


def describe(operation: Rotation | Measurement, longest: int | None = None) -> str:
    pauli = "-" * operation.axis.sign + sparse(operation.axis)
    if longest is not None and len(pauli) > longest:
        pauli = f"{pauli[:longest]}..."
    if isinstance(operation, Measurement):
        return f"measurement of {pauli}"
    names: dict[float, str] = {1: "pi/4", 2: "pi/2", 4: "pi"}
    angle = names.get(operation.turns, f"{operation.turns * math.pi / 4:.10g}")
    return f"rotation by {angle} about {pauli}"


def sparse(pauli: Pauli) -> str:
    """The factors without the sign, as in X0*Z3."""
    return "*".join(f"{'IXZY'[letter]}{qubit}" for qubit, letter in factors_of(pauli))
