"""Direct programs of several sizes, synthesised along a device's couplings."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pbcexp.base.seeds import derive
from pbcexp.compilers.direct.network import Network, network_of
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.direct.synthesis import synthesise
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.devices.chip import Chip
from pbcexp.devices.forms.patches import Patch, find_patch, wiring_of
from pbcexp.devices.routing import faults_of, moved, placed

PLAIN, DYNAMIC = "direct, plain", "direct, dynamic"
FIRST_WORK, LATER_WORK = 5e6, 3e7
"""Of each first try, and of each later one, at effort 1."""
LATER_TRIES = 3, 1
SIZE_STEP = 1.4
GIVE_UP_RATIO = 1.3
"""Larger sizes are not tried once one has this many times the faults of a smaller one."""


class Try(NamedTuple):
    program: DirectProgram
    network: Network
    patch: Patch

    @property
    def faults(self) -> float:
        return faults_of(self.program)


def direct_programs(
    narrow: NarrowProgram, chip: Chip, *, most: int, plain: bool, effort: int, seed: int
) -> list[DirectProgram]:
    """A quick try of each size and shape on at most `most` qubits, and long ones of the best."""
    tries: list[Try] = []

    def attempt(network: Network, patch: Patch, work: float) -> Try:
        tries.append(_attempt(network, patch, chip, most, effort * work, derive(seed, len(tries))))
        return tries[-1]

    def first_tries(network: Network, size: int) -> list[float]:
        shapes = [True, False] if size > 3 and not chip.couples_all else [True]
        patches = (find_patch(chip, network, size, is_line=is_line) for is_line in shapes)
        return [attempt(network, patch, FIRST_WORK).faults for patch in patches if patch]

    whole, limit = network_of(narrow, tosses=False), min(most, chip.most_connected)
    if whole.n_qubits <= limit:
        first_tries(whole, max(1, whole.n_qubits))
    if not plain and whole.n_qubits:
        network, least = network_of(narrow, tosses=True), np.inf
        largest = min(limit, network.n_qubits, whole.n_qubits - 1)
        for size in _sizes(narrow.width, largest) if narrow.width <= largest else ():
            found = min(first_tries(network, size), default=np.inf)
            if found > GIVE_UP_RATIO * least or not effort:
                break
            least = min(least, found)
    for count in LATER_TRIES if effort else ():
        for best in sorted(tries, key=lambda tried: tried.faults)[:count]:
            attempt(best.network, best.patch, LATER_WORK * LATER_TRIES[0] / count)
    return [tried.program for tried in tries]


def _sizes(size: int, largest: int) -> Iterator[int]:
    while size < largest:
        yield size
        size = max(size + 1, int(size * SIZE_STEP))
    if largest:
        yield largest


def _attempt(network: Network, patch: Patch, chip: Chip, most: int, work: float, seed: int) -> Try:
    """Synthesise for a patch, and then move the result to the qubits that suit it best."""
    size = len(patch.qubits)
    wiring = wiring_of(chip, patch, has_rounds=size < network.n_qubits)
    by_readout = np.argsort(chip.costs(chip.mid_measure)[1], kind="stable").tolist()
    qubits = patch.qubits + [q for q in by_readout if q not in patch.qubits][: size < most]
    coin_wire = size if len(qubits) > size else int(wiring.readout_faults.argmin())
    program = synthesise(network, wiring, work=work, seed=seed, coin_wires=[coin_wire])
    program = placed(program, chip, PLAIN if program.is_plain else DYNAMIC, qubits)
    program, went = moved(program, chip, beam=200 if work else 20)
    other = Patch([went.get(qubit, -1) for qubit in patch.qubits], patch.parents)
    edges = other.qubits[1:], [other.qubits[parent] for parent in patch.parents[1:]]
    is_whole = -1 not in other.qubits and (chip.couples_all or (chip.pairs[1][edges] < 0.1).all())
    return Try(program, network, other if is_whole else patch)
