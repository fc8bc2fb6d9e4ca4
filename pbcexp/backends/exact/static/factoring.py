"""Cut rotations and final measurements down to small, independent state vectors."""

import math
from itertools import accumulate
from typing import NamedTuple

from pbcexp.backends.exact.static.groups import independent_groups
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli, diagonalising_axes
from pbcexp.cores.packed import PACKED
from pbcexp.cores.paulis import anticommuting_earlier, multiplied_out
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


class _Compressed(NamedTuple):
    """The same events on r qubits, where r is the rank of the rotations' X parts."""

    axes: list[Pauli]
    observables: list[Pauli]
    """What is left of each readout once the coins are taken out."""
    n_coins: int
    outputs: list[int]
    """Each readout's share of the constant 1 and of the coins."""


def factor(form: RotationForm) -> Factored:
    """Take unguarded rotations by any angles, followed by one commuting measurement an output."""
    axes, observables, n_coins, outputs = _compressed(form)
    groups = independent_groups(axes, observables)
    factors = [Factor(width, [], []) for width in groups.widths]
    rotations = (event for event in form.events if isinstance(event, Rotation))
    for axis, rotation in zip(axes, rotations, strict=True):
        for group, part in groups.parts(axis).items():
            factors[group].axes.append(part.negated(axis.sign))
            factors[group].angles.append(rotation.turns * math.pi / 8)
    shift = 1 + n_coins
    for own, parts in zip(factors, groups.parts_by_group(observables), strict=True):
        last = diagonalising_axes(parts.values())
        for bit, part in parts.items():
            diagonal = part.pulled_through(last)
            outputs[bit] ^= diagonal.z << shift | diagonal.sign
        own.axes.extend(last)
        own.angles.extend([-math.pi / 4] * len(last))
        shift += own.width
    return Factored(factors, n_coins, outputs)


def _compressed(form: RotationForm) -> _Compressed:
    """The state lives on the span of the rotations' X parts, whose basis vectors become qubits.

    A readout that leads out of that span is a fair coin; later ones are multiplied back in.
    """
    rotations = [event.axis for event in form.events if isinstance(event, Rotation)]
    readouts = [event.axis for event in form.events if isinstance(event, Measurement)]
    t, paulis = len(rotations), rotations + readouts
    span = PACKED.eliminate([pauli.x for pauli in paulis])
    coordinates = span.sums | {row: 1 << k for k, row in enumerate(span.pivots)}
    vectors = [Pauli(paulis[row].x, 0) for row in span.pivots if row < t]
    rank = len(vectors)
    coins = [paulis[row] for row in span.pivots[rank:]]
    used = [coordinates[row] >> rank for row in range(t, len(paulis))]
    paulis[t:] = [multiplied_out(p, coins, terms) for p, terms in zip(readouts, used, strict=True)]

    # A Z factor on a new qubit is the parity of the Z part on that qubit's vector.
    words, inside = words_for(form.n_qubits), (1 << rank) - 1
    opened = [*accumulate(row not in span.sums for row in range(t)), *[rank] * len(readouts)]
    zs = anticommuting_earlier(PACKED, pack(paulis, words), pack(vectors, words), opened)
    small = [Pauli(coordinates[row] & inside, z, paulis[row].phase) for row, z in enumerate(zs)]
    outputs = [terms << 1 | pauli.sign for terms, pauli in zip(used, small[t:], strict=True)]
    return _Compressed(small[:t], small[t:], len(coins), outputs)
