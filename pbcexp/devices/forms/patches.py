"""Choose a few good, connected qubits of a device to synthesise a network on."""

from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.compilers.direct.network import Network
from pbcexp.compilers.direct.wiring import Wiring
from pbcexp.devices.chip import Chip, typical
from pbcexp.devices.placement import best_places

GATES_PER_ROW = 1.5
"""A first guess at a network's two-qubit gates, for the choice of qubits only."""
_MOST_ROOTS = 40


class Patch(NamedTuple):
    qubits: list[int]
    parents: list[int]
    """As in `Wiring`."""


def find_patch(chip: Chip, network: Network, size: int, *, is_line: bool) -> Patch | None:
    """A line, or else a tree that branches where the device does."""
    faults, gates = _demand(chip, network, size)
    if chip.couples_all:
        pair_faults = np.median(np.minimum(chip.pairs[1], 1), 1)
        return Patch(np.argsort(faults + gates * pair_faults, kind="stable")[:size].tolist(), [])
    if is_line:
        line = gates * (np.eye(size, k=1) + np.eye(size, k=-1))
        qubits = best_places(chip, np.tile(faults, (size, 1)), line)
        return Patch(qubits, list(range(-1, size - 1))) if qubits else None
    steps, roots = gates * chip.pairs[1], np.argsort(faults, kind="stable")[:_MOST_ROOTS]
    total, edges = min(_grown(root, size, faults, steps) for root in roots.tolist())
    return _in_order(edges) if total < np.inf else None


def wiring_of(chip: Chip, patch: Patch, *, has_rounds: bool) -> Wiring:
    qubits, (seconds, errors) = patch.qubits, chip.pairs
    unit = typical(seconds) or 1e-7
    if patch.parents:
        pair_faults = errors[qubits, [qubits[parent] for parent in patch.parents]]
        pair_faults[0] = pair_faults[1:].mean() if len(qubits) > 1 else 1
    else:
        pair_faults = np.array([typical(row) or 1 for row in errors[qubits][:, qubits]])
    readout = _readout(chip, has_rounds)
    return Wiring(
        np.array(patch.parents, np.int64),
        pair_faults,
        chip.turns[1, qubits],
        readout[1, qubits],
        chip.waiting[qubits] * unit,
        typical(chip.turns[0]) / unit,
        (typical(readout[0]) + chip.latency) / unit,
    )


def _readout(chip: Chip, has_rounds: bool) -> Array:
    midway, last = chip.costs(chip.mid_measure), chip.costs("measure")
    return np.where(np.isfinite(midway) & np.isfinite(last), midway, last) if has_rounds else last


def _demand(chip: Chip, network: Network, size: int) -> tuple[Array, float]:
    """Guesses at the faults of one wire on each qubit, and at the gates on one edge."""
    uses, width = network.n_qubits / size, network.narrow.width
    gates = GATES_PER_ROW * (len(network.rotations) + network.n_qubits) / size
    seconds, errors = _readout(chip, uses > 1)
    rounds = (network.n_qubits - size) / max(1, size - width + 1)
    waits = rounds * (typical(seconds) + chip.latency) * (width - 1) / size
    waits += gates * (size - 1) * typical(chip.pairs[0]) / 2
    return uses * errors + 2 * gates * chip.turns[1] + waits * chip.waiting, gates


def _grown(
    root: int, size: int, faults: Array, steps: Array
) -> tuple[float, list[tuple[int, int]]]:
    """Prim's algorithm. A qubit pays for its distance from the root, so the tree stays compact."""
    toll = 0.5 * typical(steps) / size**0.5
    offers, sources = np.full(len(faults), np.inf), np.full(len(faults), -1)
    depths, total, edges = {-1: -1}, 0.0, []
    offers[root] = faults[root]
    for _ in range(size):
        qubit = int(offers.argmin())
        if offers[qubit] == np.inf:
            return np.inf, []
        total += offers[qubit]
        edges.append((int(sources[qubit]), qubit))
        depths[qubit] = depths[edges[-1][0]] + 1
        own = faults + steps[qubit] + toll * depths[qubit]
        sources[own < offers], offers = qubit, np.minimum(offers, own)
        offers[list(depths)[1:]] = np.inf
    return total, edges


def _in_order(edges: list[tuple[int, int]]) -> Patch:
    """Number a tree depth first from its last leaf, so that neighbours mostly follow each other."""
    neighbours: dict[int, list[int]] = {qubit: [] for _, qubit in edges}
    for source, qubit in edges[1:]:
        neighbours[source].append(qubit)
        neighbours[qubit].append(source)
    patch, stack = Patch([], []), [(edges[-1][1], -1)]
    while stack:
        qubit, parent = stack.pop()
        stack += [(q, len(patch.qubits)) for q in neighbours[qubit] if q not in patch.qubits]
        patch.qubits.append(qubit)
        patch.parents.append(parent)
    return patch
