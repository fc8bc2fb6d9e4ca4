"""Find the qubits on which a pattern of couplings costs least, waiting included.

Qiskit's own search for such places, VF2PostLayout, does not know how long each qubit waits.
"""

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.devices.chip import Chip

BEAM = 600
"""Partial placements that are kept at each step."""


def best_places(chip: Chip, faults: Array, gates: Array, *, beam: int = BEAM) -> list[int] | None:
    """A qubit for each wire, or None if none were found.

    `faults[wire, qubit]` is the cost of a wire there, and `gates[a, b]` counts two-qubit gates.
    """
    errors, order = chip.pairs[1], _order(faults, gates)
    places, totals = np.zeros((1, 0), np.int64), np.zeros(1)
    for step, wire in enumerate(order):
        costs = totals[:, None] + faults[wire]
        for earlier in np.flatnonzero(gates[wire, order[:step]]):
            costs += gates[wire, order[earlier]] * errors[places[:, earlier]]
        np.put_along_axis(costs, places, np.inf, 1)
        options = np.flatnonzero(costs < np.inf)
        if not len(options):
            return None
        values = costs.ravel()[options]
        if len(options) > beam:
            options = options[values <= np.partition(values, beam)[beam]]
        options = options[np.argsort(costs.ravel()[options], kind="stable")[:beam]]
        kept, qubits = np.divmod(options, chip.size)
        places, totals = np.column_stack((places[kept], qubits)), costs.ravel()[options]
    return places[0, np.argsort(order)].tolist()


def _order(faults: Array, gates: Array) -> list[int]:
    """Large connected parts first. In each, always the wire most tied to those before it."""
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(gates)[1]
    stakes = np.median(np.minimum(faults, 1), 1) + 1e-3 * gates.sum(1)
    parts = np.bincount(labels, stakes)[labels]
    order, ties, latest = [], np.zeros(len(gates)), np.zeros(len(gates))
    for step in range(len(gates)):
        wire = int(np.lexsort((stakes, parts, latest, ties))[-1])
        order.append(wire)
        ties += gates[wire] > 0
        ties[wire], latest[gates[wire] > 0] = -np.inf, step + 1
    return order
