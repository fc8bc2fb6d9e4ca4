"""A rotation form without conditions: each one becomes a sign."""

from collections import defaultdict
from typing import NamedTuple

from pbcexp.base.errors import PbcError
from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.gate_kernels import ONE, ZERO
from pbcexp.compilers.program import Parity, affine
from pbcexp.rotations.form import (
    ALWAYS,
    PAULI_TURN,
    Assignment,
    Measurement,
    Rotation,
    RotationForm,
)


class NotNarrow(PbcError):
    """What comes later depends on earlier outcomes by more than a sign."""

    def __str__(self) -> str:
        return (
            f"The narrow compiler cannot take {self.args[0]}. Use compiler=auto, and for angles "
            "other than multiples of pi/4 set synthesis.epsilon=1e-3."
        )


class Given(NamedTuple):
    """The bits of a noisy form that are no outcomes: its faults, and then products of parities."""

    first: int
    """Where they start in a parity, which is above every outcome."""
    n_faults: int
    products: list[tuple[Parity, Parity]]
    """Each is the AND of two parities of outcomes, faults and earlier products."""
    signs: dict[int, Parity]
    """Rotation -> the given bits that invert it, for those that have any."""

    @property
    def below(self) -> int:
        """The mask of the constant and the outcomes."""
        return (1 << self.first) - 1

    @property
    def first_product(self) -> int:
        return self.first + self.n_faults

    def waits(self) -> dict[int, Parity]:
        """Rotation -> the outcomes that the products in its sign need."""
        needs: list[Parity] = []

        def needed_by(parity: Parity) -> Parity:
            outcomes = parity & self.below & ~1
            for product in ones(parity >> self.first_product):
                outcomes |= needs[product]
            return outcomes

        for left, right in self.products:
            needs.append(needed_by(left | right))
        return {event: own for event, sign in self.signs.items() if (own := needed_by(sign))}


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
    given: Given | None = None


def signed_events(form: RotationForm, *, noisy: bool = False) -> SignedEvents:
    """A conditioned Pauli negates each later axis that it anticommutes with.

    Any other rotation under a parity b is half of it, and then the other half if b is 1, or the
    first half's inverse if b is 0. With `noisy`, parities may hold given bits.
    """
    if form.noise and not noisy:
        raise NotNarrow("noise")
    fault_bits = (bit for channel in form.noise for bit in channel.bits)
    faults = {bit: number for number, bit in enumerate(fault_bits)}
    given = Given(1 + _most_events(form), len(faults), [], {}) if noisy else None
    result = SignedEvents([], [], [], {}, [], given)
    applied = _ConditionedPaulis()
    bits: dict[int, Parity | None] = {ZERO: 0, ONE: 1}

    def value(bit: int) -> Parity | None:
        return 1 << given.first + faults[bit] if given and bit in faults else bits.get(bit, 0)

    def rotate(axis: Pauli, turns: float, sign: Parity) -> None:
        if given and sign >> given.first:
            given.signs[len(result.axes)] = sign & ~given.below
            sign &= given.below
        if sign > 1:
            result.inverted_by[len(result.axes)] = sign & ~1
        result.axes.append(axis.negated(sign & 1))
        result.turns.append(turns)

    for position, event in enumerate(form.events):
        if isinstance(event, Assignment):
            left, right = value(event.left), value(event.right)
            bits[event.bit] = affine(event.code, left, right)
            if bits[event.bit] is None and given and left and right:
                bits[event.bit] = 1 << given.first_product + len(given.products)
                given.products.append((left, right))
            continue
        guard = 1 if event.guard == ALWAYS else value(event.guard)
        if guard == 0:
            continue
        if guard is None:
            raise NotNarrow("a condition that is not a parity of measured bits")
        if isinstance(event, Measurement):
            if guard != 1:
                raise NotNarrow("a conditioned measurement or reset")
            bits[event.bit] = 2 << len(result.axes) ^ applied.flip(event.axis)
            result.axes.append(event.axis)
            result.turns.append(0)
        elif event.turns == PAULI_TURN:
            applied.add(event.axis, guard)
            continue
        elif event.guard == ALWAYS:
            rotate(event.axis, event.turns, applied.flip(event.axis))
        else:
            flip = applied.flip(event.axis)
            rotate(event.axis, event.turns / 2, flip)
            rotate(event.axis, event.turns / 2, flip ^ guard ^ 1)
        result.positions.extend([position] * (len(result.axes) - len(result.positions)))
    if any(bits.get(bit, 0) is None for bit in range(form.n_outputs)):
        raise NotNarrow("an output bit that is not a parity of measured bits")
    result.outputs.extend(bits.get(bit) or 0 for bit in range(form.n_outputs))
    return result


def _most_events(form: RotationForm) -> int:
    rotations = [event for event in form.events if isinstance(event, Rotation)]
    halved = sum(1 + (event.guard != ALWAYS) for event in rotations if event.turns != PAULI_TURN)
    return halved + sum(isinstance(event, Measurement) for event in form.events)


class _ConditionedPaulis:
    """Their product so far: for each qubit, the parity under which it has X, and the same for Z."""

    def __init__(self) -> None:
        self._x: defaultdict[int, Parity] = defaultdict(int)
        self._z: defaultdict[int, Parity] = defaultdict(int)

    def add(self, pauli: Pauli, guard: Parity) -> None:
        for qubit in ones(pauli.x):
            self._x[qubit] ^= guard
        for qubit in ones(pauli.z):
            self._z[qubit] ^= guard

    def flip(self, axis: Pauli) -> Parity:
        """The parity under which the product anticommutes with `axis`."""
        parity = 0
        if self._x or self._z:
            for qubit in ones(axis.x):
                parity ^= self._z[qubit]
            for qubit in ones(axis.z):
                parity ^= self._x[qubit]
        return parity
