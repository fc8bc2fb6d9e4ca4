"""An order of a light cone's rotations in which few Paulis are alive at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pbcexp.base.gf2 import ones
from pbcexp.base.packed_kernels import pack, to_integers, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.narrow.schedule import schedule
from pbcexp.cores.packed import PACKED
from pbcexp.observables.cones import axes
from pbcexp.observables.propagation.order_kernels import anneal
from pbcexp.rotations.form import Measurement, RotationForm

_GOOD_COST = 22
"""A tape in such an order was recorded in about 10 ms, on Qiskit's ansatzes of 100 qubits."""


def ordered(rotations: Sequence[Any], readout: Pauli) -> list[Any]:
    """The narrow schedule, unless that is costly and another order is less so."""
    n_qubits = max(axis.support.bit_length() for axis in (readout, *axes(rotations)))
    form = RotationForm(n_qubits, (1,), 1, (*rotations, Measurement(readout, 0)))
    table = pack(axes(rotations), words_for(n_qubits))
    crossings = PACKED.symplectic_products(table, table)

    def cost(order: list[int]) -> float:
        return float(anneal(table, crossings, np.array(order), 0, 0.0))

    best = schedule(form, effort=0).order
    if (least := cost(best)) > _GOOD_COST:
        other = _on_demand(to_integers(crossings))
        best = other if cost(other) < least else best
    return [rotations[position] for position in best]


def _on_demand(crossings: list[int]) -> list[int]:
    """Take the rotation that waits for the fewest. One that waits for none comes when needed."""
    needs: list[int] = []  # for each rotation, a mask of itself and of all that must precede it
    for position, crossing in enumerate(crossings):
        needed, waiting = 1 << position, crossing & (1 << position) - 1
        while waiting:
            needed |= needs[waiting.bit_length() - 1]
            waiting &= ~needed
        needs.append(needed)
    goals, left, order = [n for n in needs if n & n - 1], (1 << len(needs)) - 1, []
    while goals:
        nearest = min(goals, key=int.bit_count)
        order += ones(nearest)
        left &= ~nearest
        goals = [rest for goal in goals if (rest := goal & left)]
    return order + ones(left)
