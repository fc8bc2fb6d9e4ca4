"""Cut rotations and final measurements down to small, independent state vectors."""

import math
from typing import NamedTuple

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.gf2 import Basis, ones
from pbcexp.base.pauli import Pauli, diagonalising_axes, product
from pbcexp.rotations.form import Measurement, Rotation, RotationForm


class Factor(NamedTuple):
    """Rotations on `width` qubits in |0>, after which each is measured in Z."""

    width: int
    axes: list[Pauli]
    angles: list[float]


class Factored(NamedTuple):
    factors: list[Factor]
    n_coins: int
    outputs: list[int]
    """Each a mask over the constant 1, the coins, and then the factors' measured qubits."""


def factor(form: RotationForm) -> Factored:
    """Take a form of unguarded T rotations, followed by one commuting measurement an output."""
    rotations = [event.axis for event in form.events if isinstance(event, Rotation)]
    readouts = [event.axis for event in form.events if isinstance(event, Measurement)]

    # The state lives on the span of the rotations' X parts, whose basis vectors become qubits.
    span = Basis()
    vectors: list[int] = []

    def compressed(pauli: Pauli, coordinates: int) -> Pauli:
        z = sum(((pauli.z & vector).bit_count() & 1) << i for i, vector in enumerate(vectors))
        return Pauli(coordinates, z, pauli.phase)

    axes = []
    for rotation in rotations:
        if span.add(rotation.x, tag=1 << len(vectors)):
            vectors.append(rotation.x)
        axes.append(compressed(rotation, span.reduce(rotation.x)[1]))

    # A readout that leads out of that span is a fair coin; later ones are multiplied back in.
    rank = len(vectors)
    coins: list[Pauli] = []
    observables, outputs = [], []
    for readout in readouts:
        if span.add(readout.x, tag=1 << rank + len(coins)):
            coins.append(readout)
        coordinates = span.reduce(readout.x)[1]
        used = coordinates >> rank
        observable = compressed(readout.times(product(coins, used)), coordinates ^ used << rank)
        observables.append(observable)
        outputs.append(used << 1 | observable.sign)

    factors, shift = [], 1 + len(coins)
    for group in _independent_groups(axes, observables):
        qubits = ones(group)
        own = [axis.restricted(qubits).negated(axis.sign) for axis in axes if axis.support & group]
        parts = {
            bit: o.restricted(qubits) for bit, o in enumerate(observables) if o.support & group
        }
        last = diagonalising_axes(parts.values())
        for bit, part in parts.items():
            diagonal = part.pulled_through(last)
            outputs[bit] ^= diagonal.z << shift | diagonal.sign
        angles = [math.pi / 8] * len(own) + [-math.pi / 4] * len(last)
        factors.append(Factor(len(qubits), own + last, angles))
        shift += len(qubits)
    return Factored(factors, len(coins), outputs)


def _independent_groups(axes: list[Pauli], observables: list[Pauli]) -> list[int]:
    """Masks of qubits that no rotation links, and on which the observables' parts commute."""
    groups = _joined([], [axis.support for axis in axes])
    if len(groups) == 1:
        return groups
    tangled = 0
    for group in groups:
        index = CommutationIndex()
        for observable in observables:
            part = Pauli(observable.x & group, observable.z & group)
            tangled |= group if index.anticommuting(part) else 0
            index.append(part)
    return _joined(groups, [observable.support & tangled for observable in observables])


def _joined(groups: list[int], links: list[int]) -> list[int]:
    for link in filter(None, links):
        merged = link | sum(group for group in groups if group & link)
        groups = [group for group in groups if not group & link] + [merged]
    return groups
