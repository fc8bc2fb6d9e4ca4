"""Hadamard gadgets, which make any sequence of rotations commute.

A helper starts in |0>, so rotations may take a factor Z on it at no cost. Measuring X on it, and
applying Z if the outcome is 1, leaves it in |+>, so later rotations may take a factor X. These
factors are chosen to cancel every anticommutation. The measurements then move past the later
rotations, which turns each conditioned Z into a conditioned Clifford.
"""

from pbcexp.base.gf2 import ones
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.cores.core import Core
from pbcexp.cores.paulis import anticommuting_earlier
from pbcexp.passes.search.layer import Layer, clifford_terms, row_vectors
from pbcexp.rotations.form import PAULI_TURN, S_TURN, Event, Measurement, Rotation


def with_helpers(axes: list[Pauli], first: int, core: Core) -> tuple[list[Pauli], range]:
    """Commuting axes, with factors on helpers from qubit `first` on, and those helpers.

    There is one for each axis whose earlier anticommuting axes are no sum of such sets before it.
    """
    table = pack(axes, words_for(first))
    earlier = anticommuting_earlier(core, table, table, range(len(axes)))
    found, z_parts = core.eliminate(earlier), [0] * len(axes)
    for helper, row in enumerate(found.pivots):
        for position in ones(earlier[row]):
            z_parts[position] |= 1 << helper
    return [
        Pauli(axis.x | x << first, axis.z | z << first, axis.phase)
        for axis, x, z in zip(axes, row_vectors(found), z_parts, strict=True)
    ], range(first, first + found.rank)


def gadget_events(layer: Layer, axes: list[Pauli], helper: int, bit: int) -> list[Event]:
    """A helper's measurement and its correction, to stand after the layer of `axes`."""
    squares = [
        (vector, S_TURN * turns)
        for (vector, turns), axis in zip(layer.terms, axes, strict=True)
        if axis.x >> helper & 1
    ]
    return [
        Measurement(Pauli(1 << helper, 0), bit),
        Rotation(Pauli(0, 1 << helper), PAULI_TURN, bit),
        *(layer.rotation(term, bit) for term in min(squares, clifford_terms(squares), key=len)),
    ]


def helper_frame(helpers: range) -> list[Pauli]:
    """The rows of a last H on each helper, which returns it to |0>."""
    return [row for helper in helpers for row in (Pauli(0, 1 << helper), Pauli(1 << helper, 0))]
