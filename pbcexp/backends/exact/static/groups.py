"""Split qubits into groups whose states can be evolved and measured apart."""

from collections.abc import Iterable

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli


class Groups:
    """Disjoint masks that cover the qubits from 0 up. Each group numbers its own from 0."""

    def __init__(self, masks: list[int]) -> None:
        self.masks, self.widths = masks, [mask.bit_count() for mask in masks]
        self._homes = {
            qubit: (group, 1 << place)
            for group, mask in enumerate(masks)
            for place, qubit in enumerate(ones(mask))
        }

    def parts(self, pauli: Pauli) -> dict[int, Pauli]:
        """Group -> the unsigned factors of `pauli` there, for the groups where it has some."""
        if len(self.masks) == 1:
            return {0: pauli.unsigned()} if pauli.x or pauli.z else {}
        found: dict[int, list[int]] = {}
        for side in (0, 1):
            for qubit in ones(pauli[side]):
                group, bit = self._homes[qubit]
                found.setdefault(group, [0, 0])[side] |= bit
        return {group: Pauli.positive(x, z) for group, (x, z) in found.items()}

    def parts_by_group(self, paulis: list[Pauli]) -> list[dict[int, Pauli]]:
        """For each group: the index of each Pauli that acts there -> its factors there."""
        found: list[dict[int, Pauli]] = [{} for _ in self.masks]
        for index, pauli in enumerate(paulis):
            for group, part in self.parts(pauli).items():
                found[group][index] = part
        return found


def independent_groups(axes: list[Pauli], observables: list[Pauli]) -> Groups:
    """The groups that no rotation links, and on which the observables' parts commute."""
    groups = Groups(_joined(axis.x | axis.z for axis in axes))
    if len(groups.masks) == 1:
        return groups
    tangled = 0
    for mask, parts in zip(groups.masks, groups.parts_by_group(observables), strict=True):
        tangled |= 0 if _commute(parts.values()) else mask
    if not tangled:
        return groups
    return Groups(_joined([*groups.masks, *(pauli.support & tangled for pauli in observables)]))


def _commute(paulis: Iterable[Pauli]) -> bool:
    index = CommutationIndex()
    for pauli in paulis:
        if index.anticommuting(pauli):
            return False
        index.append(pauli)
    return True


def _joined(links: Iterable[int]) -> list[int]:
    """The connected sets of qubits, in the order of their last links.

    That order gives each group its random stream, so a seed's counts depend on it.
    """
    masks: dict[int, int] = {}  # by one qubit of each set, its leader
    leaders: dict[int, int] = {}  # each step leads nearer to the leader
    for link in filter(None, links):
        merged, head = 0, -1
        while link:
            qubit = link.bit_length() - 1
            while (above := leaders.get(qubit, qubit)) != qubit:
                leaders[qubit] = leaders.get(above, above)
                qubit = above
            mask = masks.pop(qubit, 0) or 1 << qubit
            head = qubit if head < 0 else head
            leaders[qubit], merged, link = head, merged | mask, link & ~mask
        masks[head] = merged
    return list(masks.values())
