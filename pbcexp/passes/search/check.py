"""An exact test that a sweep's result does what its input did, in polynomial time.

The sweep hands over its steps, and nothing in them is believed: each claim is tested here with
Pauli algebra and whole numbers. No code of the search is used, nor any kernel.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.gf2 import Basis, mask_of, ones
from pbcexp.base.pauli import Pauli, product
from pbcexp.rotations.form import (
    ALWAYS,
    PAULI_TURN,
    S_TURN,
    T_TURN,
    Assignment,
    Event,
    Measurement,
    Rotation,
    RotationForm,
)


class Replacement(NamedTuple):
    """T rotations, what takes their place, and the grounds for it."""

    positions: list[int]
    axes: list[Pauli]
    """Their axes, with the factors on helpers that make them commute."""
    basis: list[Pauli]
    n_known: int
    n_free: int
    """As in `Layer`."""
    rotations: list[Rotation]
    """T rotations, and Clifford ones that are yet to be moved to the end."""
    gadgets: list[list[Event]]
    """The events that follow for each new helper."""


Step = int | Replacement
"""A number is the position of an event that stays."""


class WrongResult(RuntimeError):
    """The search made a mistake. This is a fault of pbcexp, never of the input."""


def check(before: RotationForm, steps: Sequence[Step], after: RotationForm) -> None:
    """Raise WrongResult unless `steps` are sound, and lead from `before` to `after`."""
    replay = _Replay(before)
    for step in steps:
        if isinstance(step, Replacement):
            replay.replace(step)
        else:
            replay.emit([replay.take(step)])
    _require(not replay.waiting & (1 << len(before.events)) - 1, "an event was lost")
    frame = list(before.frame)
    for helper in range(before.n_qubits, replay.n_qubits if frame else 0):
        frame += [Pauli(0, 1 << helper), Pauli(1 << helper, 0)]
    _require(tuple(replay.events) == after.events, "the events are not those of the steps")
    _require(tuple(map(replay.pulled, frame)) == after.frame, "the last Clifford is wrong")
    sizes = replay.n_qubits, replay.n_bits, before.n_inputs, before.registers
    _require(
        sizes == (after.n_qubits, after.n_bits, after.n_inputs, after.registers), "a size is wrong"
    )


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise WrongResult(
            f"optimize=max failed its own check ({fault}), so it returns no circuit. This is a "
            "fault in pbcexp: please report it with the input and seed, and use optimize=full"
        )


class _Replay:
    """Takes the old events in the steps' order, and builds the form that must result."""

    def __init__(self, form: RotationForm) -> None:
        self.n_qubits, self.n_bits = form.n_qubits, form.n_bits
        self.events: list[Event] = []
        self._form, self._old, self._emitted = form, CommutationIndex(), CommutationIndex()
        axes = [Pauli(0, 0) if isinstance(e, Assignment) else e.axis for e in form.events]
        self._axes = axes + list(form.frame)
        self.waiting = mask_of(map(self._old.append, self._axes))
        self._with_bits = mask_of(at for at, e in enumerate(form.events) if _uses_bits(e))
        self._images: dict[Pauli, Pauli] = {}
        """C† P C for P = X or Z on one qubit, where the Cliffords C so far have changed it."""

    def take(self, position: int) -> Event:
        _require(
            position < len(self._form.events) and self.waiting >> position & 1,
            "an event came twice",
        )
        self.waiting ^= 1 << position
        if passed := self.waiting & (1 << position) - 1:
            obstacles = self._old.anticommuting(self._axes[position])
            obstacles |= self._with_bits if self._with_bits >> position & 1 else 0
            _require(not passed & obstacles, "an event moved past one that it must follow")
        return self._form.events[position]

    def emit(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Assignment):
                self.events.append(event)
                continue
            self._emitted.append(event.axis)
            axis = self.pulled(event.axis)
            if _uses_bits(event) or event[1] not in (S_TURN, PAULI_TURN):
                self.events.append(event._replace(axis=axis))
                continue
            for factor in _factors(Pauli(event.axis.z, event.axis.x)):  # those that anticommute
                image = self._images.get(factor, factor)
                is_s = event[1] == S_TURN
                self._images[factor] = axis.times(image, 1) if is_s else image.negated()

    def pulled(self, pauli: Pauli) -> Pauli:
        total = Pauli(0, 0, pauli.phase)
        for factor in _factors(pauli):
            total = total.times(self._images.get(factor, factor))
        return total

    def replace(self, step: Replacement) -> None:
        old, data = [self.take(position) for position in step.positions], (1 << self.n_qubits) - 1
        plain = [Rotation(Pauli(p.x & data, p.z & data, p.phase)) for p in step.axes]
        _require(old == plain and not any(map(_uses_bits, old)), "other rotations were replaced")
        known, free = step.basis[: step.n_known], step.basis[step.n_known :][: step.n_free]
        inputs = (1 << self._form.n_inputs) - 1
        for pauli in known:
            holds_at_first = pauli == Pauli(0, pauli.z & ~inputs)
            _require(
                holds_at_first and not self._emitted.anticommuting(pauli), "a value is not known"
            )
        for pauli in free:
            is_noticed = pauli.support & ~data or self._old.anticommuting(pauli) & self.waiting
            _require(not is_noticed, "a rotation was dropped that matters")
        phases = _Phases(step.basis)
        _require(all(r.guard == ALWAYS for r in step.rotations), "a stray condition")
        lifted = [Rotation(axis) for axis in step.axes]
        phases.require_equal(lifted, step.rotations, step.n_known, step.n_free)
        self.emit(step.rotations)
        last_cut = 0
        for events in step.gadgets:
            last_cut = self._gadget(events, step.axes, phases, last_cut)
        _require(not any(p.support >> self.n_qubits for p in step.basis), "a helper is missing")

    def _gadget(self, events: list[Event], axes: list[Pauli], phases: "_Phases", least: int) -> int:
        """Test the identity in `gadgets.py` for the next helper. Return where it turns to |+>."""
        helper, bit = 1 << self.n_qubits, self.n_bits
        cut = next((at for at, axis in enumerate(axes) if axis.x & helper), len(axes))
        _require(cut >= least and not any(axis.z & helper for axis in axes[cut:]), "a helper's use")
        start = [Measurement(Pauli(helper, 0), bit), Rotation(Pauli(0, helper), PAULI_TURN, bit)]
        rest = [e for e in events[2:] if isinstance(e, Rotation) and e.guard == bit]
        _require(events == start + rest, "a helper's measurement")
        phases.require_equal([Rotation(axis, S_TURN) for axis in axes if axis.x & helper], rest)
        self.emit(events)
        self.n_qubits, self.n_bits = self.n_qubits + 1, self.n_bits + 1
        return cut


class _Phases:
    """Compares products of rotations as polynomials mod 8 in the eigenvalues of a basis.

    Mod 8, the parity of bits x_a is Σ x_a - 2 Σ x_a x_b + 4 Σ x_a x_b x_c.
    """

    def __init__(self, basis: list[Pauli]) -> None:
        self._basis, self._span, index = basis, Basis(), CommutationIndex()
        self._shift = max((pauli.x for pauli in basis), default=0).bit_length()
        for pauli in basis:
            is_hermitian = pauli.times(pauli) == Pauli(0, 0)
            _require(is_hermitian and not index.anticommuting(pauli), "the basis does not commute")
            self._span.add(pauli.x | pauli.z << self._shift, 1 << index.append(pauli))

    def require_equal(
        self, left: list[Rotation], right: list[Rotation], n_known: int = 0, n_free: int = 0
    ) -> None:
        """Up to a phase, where the known x are 0, and but for terms in the free x alone."""
        rows = [0] * len(self._basis)  # the rotations that have each Pauli of the basis
        digits = [0, 0, 0]  # the rotations that have each binary digit in their turns
        for at, (axis, turns, _) in enumerate(left + right):
            _require(turns in (T_TURN, S_TURN, PAULI_TURN), "a stray angle")
            vector = self._span.reduce(axis.x | axis.z << self._shift)[1]
            found = product(self._basis, vector)
            _require(axis in (found, found.negated()), "an axis is outside the basis")
            for a in ones(vector):
                rows[a] |= 1 << at
            for digit in ones(int(-turns if (axis != found) ^ (at >= len(left)) else turns) % 8):
                digits[digit] |= 1 << at

        def total(rotations: int) -> int:
            return sum((rotations & mask).bit_count() << at for at, mask in enumerate(digits))

        for a in range(n_known + n_free, len(rows)):
            _require(total(rows[a]) % 8 == 0, "the phases differ")
            overlaps = [both for row in rows[n_known:a] if (both := row & rows[a])]
            _require(not any(total(both) % 4 for both in overlaps), "the phases differ")
            odd = [part for both in overlaps if (part := both & digits[0])]
            cubic = any((b & c).bit_count() & 1 for b, c in combinations(odd, 2))
            _require(not cubic, "the phases differ")


def _uses_bits(event: Event) -> bool:
    return not isinstance(event, Rotation) or event.guard != ALWAYS


def _factors(pauli: Pauli) -> list[Pauli]:
    return [Pauli(1 << q, 0) for q in ones(pauli.x)] + [Pauli(0, 1 << q) for q in ones(pauli.z)]
