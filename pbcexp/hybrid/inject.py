"""Feed a stabilizer state, in place of |A>, to some T gadgets: their qubits become virtual."""

from collections.abc import Sequence
from functools import lru_cache

from pbcexp.base.gf2 import Basis
from pbcexp.base.pauli import Pauli, diagonalising_axes
from pbcexp.rotations.form import (
    ALWAYS,
    S_TURN,
    Assignment,
    Event,
    Measurement,
    Rotation,
    RotationForm,
    is_t_rotation,
)

StabilizerState = tuple[Pauli, ...]
"""k independent, commuting, signed generators on k qubits."""


def inject(form: RotationForm, virtual: Sequence[int], state: StabilizerState) -> RotationForm:
    """Give T rotation number `virtual[i]` qubit i of `state`. The result has k fewer T rotations.

    The gadget of a rotation about P measures P Z_i, gives X_i to every later event that
    anticommutes with P, and applies S about P if the outcome is 1. An outcome that is a fair coin
    is fixed to 0, which `Mixture` explains. One that is certain is applied here. Any other stays
    in the form, as a measurement and a guarded Clifford.
    """
    n = form.n_qubits
    xs, zs = ([Pauli(p.x << n, p.z << n, p.phase) for p in side] for side in _frame(state))
    slot_of = {rotation: slot for slot, rotation in enumerate(virtual)}
    gadgets: list[tuple[int, Pauli]] = []
    cliffords: list[Pauli] = []
    events: list[Event] = []
    axes: list[Pauli] = []
    n_bits, number = form.n_bits, -1
    for event in form.events:
        if isinstance(event, Assignment):
            events.append(event)
            continue
        extended = event.axis
        for slot, earlier in gadgets:
            if earlier.anticommutes(event.axis):
                extended = extended.times(xs[slot])
        axis = extended.pulled_through(cliffords)
        is_t = is_t_rotation(event)
        number += is_t
        if not (is_t and number in slot_of):
            events.append(event if axis is event.axis else event._replace(axis=axis))
            axes.append(axis)
            continue
        slot = slot_of[number]
        measured = zs[slot].pulled_through(cliffords)
        if event.guard != ALWAYS:  # the gadget's CX is guarded too, so it cannot move to the end
            target = xs[slot].pulled_through(cliffords)
            cx = [axis, target, axis.times(target).negated()]
            events += [Rotation(part, S_TURN, event.guard) for part in cx]
            axes += cx
        else:
            gadgets.append((slot, event.axis))
            measured = axis.times(measured)
            if stabilizer := _stabilizer_against(measured, axes):
                cliffords.append(measured.times(stabilizer, 1))
                continue
            if not measured.x and not any(map(measured.anticommutes, axes)):
                cliffords += [axis] * measured.sign
                continue
        events += [Measurement(measured, n_bits, event.guard), Rotation(axis, S_TURN, n_bits)]
        axes += [measured, axis]
        n_bits += 1
    return RotationForm(n + len(state), form.registers, n_bits, tuple(events))


def _stabilizer_against(measured: Pauli, earlier: list[Pauli]) -> Pauli | None:
    """A string of Z that commutes with all of `earlier` and not with `measured`, if one exists."""
    basis = Basis()
    for axis in earlier:
        basis.add(axis.x, tag=0)
    return Pauli(0, basis.solve()) if basis.add(measured.x, tag=1) else None


@lru_cache(maxsize=4096)
def _frame(state: StabilizerState) -> tuple[list[Pauli], list[Pauli]]:
    """C† X_i C and C† Z_i C, for a Clifford with C|0..0> = `state`."""
    axes = diagonalising_axes(state)
    signs = Basis()
    for generator in state:
        diagonal = generator.pulled_through(axes)
        signs.add(diagonal.z, tag=diagonal.sign)
    flips = Pauli(signs.solve(), 0)

    def pulled(pauli: Pauli) -> Pauli:
        pauli = pauli.pulled_through(axes)
        return pauli.negated(pauli.anticommutes(flips))

    qubits = range(len(state))
    return [pulled(Pauli(1 << q, 0)) for q in qubits], [pulled(Pauli(0, 1 << q)) for q in qubits]
