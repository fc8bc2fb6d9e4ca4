"""A rotation form without conditions: each one becomes a sign."""

from typing import NamedTuple

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.errors import PbcError
from pbcexp.base.gf2 import combine
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.gate_kernels import ONE, ZERO
from pbcexp.compilers.program import Parity, affine
from pbcexp.rotations.form import ALWAYS, PAULI_TURN, Assignment, Measurement, RotationForm


class NotNarrow(PbcError):
    """What comes later depends on earlier outcomes by more than a sign."""

    def __str__(self) -> str:
        return (
            f"The narrow compiler cannot take {self.args[0]}. Use compiler=auto, and for angles "
            "other than multiples of pi/4 set synthesis.epsilon=1e-3."
        )


class SignedEvents(NamedTuple):
    """Bit e + 1 of a parity here is the outcome of event e, a measurement."""

    axes: list[Pauli]
    turns: list[float]
    """0 for a measurement."""
    positions: list[int]
    """Where each one stands among the form's events."""
    inverted_by: dict[int, Parity]
    """Rotation -> the outcomes that invert it, for those that have any."""
    outputs: list[Parity]


def signed_events(form: RotationForm) -> SignedEvents:
    """A conditioned Pauli negates each later axis that it anticommutes with.

    Any other rotation under a parity b is half of it, and then the other half if b is 1, or the
    first half's inverse if b is 0.
    """
    result = SignedEvents([], [], [], {}, [])
    paulis, pauli_guards = CommutationIndex(), list[Parity]()
    bits: dict[int, Parity | None] = {ZERO: 0, ONE: 1}

    def rotate(axis: Pauli, turns: float, sign: Parity) -> None:
        if sign > 1:
            result.inverted_by[len(result.axes)] = sign & ~1
        result.axes.append(axis.negated(sign & 1))
        result.turns.append(turns)

    for position, event in enumerate(form.events):
        if isinstance(event, Assignment):
            bits[event.bit] = affine(event.code, bits.get(event.left, 0), bits.get(event.right, 0))
            continue
        guard = 1 if event.guard == ALWAYS else bits.get(event.guard, 0)
        if guard == 0:
            continue
        if guard is None:
            raise NotNarrow("a condition that is not a parity of measured bits")
        flip = combine(paulis.anticommuting(event.axis), pauli_guards) if pauli_guards else 0
        if isinstance(event, Measurement):
            if guard != 1:
                raise NotNarrow("a conditioned measurement or reset")
            bits[event.bit] = 2 << len(result.axes) ^ flip
            result.axes.append(event.axis)
            result.turns.append(0)
        elif event.turns == PAULI_TURN:
            paulis.append(event.axis)
            pauli_guards.append(guard)
        elif event.guard == ALWAYS:
            rotate(event.axis, event.turns, flip)
        else:
            rotate(event.axis, event.turns / 2, flip)
            rotate(event.axis, event.turns / 2, flip ^ guard ^ 1)
        result.positions.extend([position] * (len(result.axes) - len(result.positions)))
    if any(bits.get(bit, 0) is None for bit in range(form.n_outputs)):
        raise NotNarrow("an output bit that is not a parity of measured bits")
    result.outputs.extend(bits.get(bit) or 0 for bit in range(form.n_outputs))
    return result
