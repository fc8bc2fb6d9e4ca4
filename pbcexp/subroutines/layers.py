"""T depth: the fewest layers of commuting rotations."""

from collections import defaultdict
from collections.abc import Sequence

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.pauli import Pauli
from pbcexp.rotations.form import Assignment, Event, Measurement, Rotation, is_magic


def commuting_layers(events: Sequence[Event]) -> list[list[Rotation]]:
    """Put each non-Clifford rotation in the first layer after all that it has to wait for.

    An event waits for the earlier ones that it anticommutes with, and for the bit that guards it.
    Measurements and Clifford rotations take no layer, but pass the waiting on.
    """
    layers: list[list[Rotation]] = []
    index = CommutationIndex()
    depths: list[int] = []  # for each event, the number of layers that are over when it is
    deepest: list[int] = []  # the greatest of those up to each event
    at_depth: defaultdict[int, int] = defaultdict(int)  # a mask of events
    known: defaultdict[int, int] = defaultdict(int)  # the depth at which each bit has its value
    for position, event in enumerate(events):
        axis, depth = Pauli(0, 0), 0
        if isinstance(event, Assignment):
            known[event.bit] = max(known[event.left], known[event.right])
        else:
            axis, depth = event.axis, known[event.guard]
            blockers = index.anticommuting(axis)
            while blockers and deepest[last := blockers.bit_length() - 1] > depth:
                depth = max(depth, depths[last])
                blockers &= ~at_depth[depths[last]]
            if isinstance(event, Measurement):
                known[event.bit] = max(depth, known[event.bit])
            elif is_magic(event):
                if depth == len(layers):
                    layers.append([])
                layers[depth].append(event)
                depth += 1
        index.append(axis)
        depths.append(depth)
        deepest.append(len(layers))
        at_depth[depth] |= 1 << position
    return layers
