"""Stabilizer states as generators, and the symmetries of |A>^k acting on them."""

import math

from pbcexp.base.gf2 import gather
from pbcexp.base.pauli import Pauli
from pbcexp.hybrid.inject import StabilizerState


def from_labels(labels: list[str]) -> StabilizerState:
    return canonical(tuple(map(Pauli.from_label, labels)))


def canonical(state: StabilizerState) -> StabilizerState:
    """The generators in reduced echelon form, so that equal states are equal tuples."""
    size = len(state)
    rows: dict[int, Pauli] = {}
    for row in state:
        for lead, other in rows.items():
            if (row.x << size | row.z) & lead:
                row = row.times(other)
        new = 1 << (row.x << size | row.z).bit_length() - 1
        rows = {lead: r.times(row) if (r.x << size | r.z) & new else r for lead, r in rows.items()}
        rows[new] = row
    return tuple(rows[lead] for lead in sorted(rows))


def side_by_side(states: list[StabilizerState]) -> StabilizerState:
    generators: list[Pauli] = []
    for state in states:
        shift = len(generators)
        generators += [Pauli(row.x << shift, row.z << shift, row.phase) for row in state]
    return tuple(generators)


def n_symmetries(size: int) -> int:
    return math.factorial(size) << size


def symmetric_image(state: StabilizerState, symmetry: int) -> StabilizerState:
    """Apply symmetry number `symmetry`: a permutation, then (X + Y)/sqrt2 on some qubits.

    That reflection fixes |A>. It exchanges X with Y, and negates Z.
    """
    size = len(state)
    number, reflected = divmod(symmetry, 1 << size)
    left, order = list(range(size)), []
    while left:
        number, pick = divmod(number, len(left))
        order.append(left.pop(pick))
    images = []
    for row in state:
        x, z = gather(row.x, order), gather(row.z, order)
        sign = row.sign ^ (z & ~x & reflected).bit_count() & 1
        images.append(Pauli.positive(x, z ^ x & reflected).negated(sign))
    return canonical(tuple(images))
