"""Choose the basis in which a list of Paulis is lightest."""

import math
from collections.abc import Sequence

import numpy as np

from pbcexp.base.gf2 import ones
from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import unpack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.base.seeds import derive
from pbcexp.subroutines.weight.annealing_kernels import NOISE_BITS, anneal
from pbcexp.subroutines.weight.cliffords import untangling_turns
from pbcexp.subroutines.weight.columns import Columns

PRICE = 32
"""The cost of a factor of the Paulis, where one of the basis change's own tableau costs 1."""
SWEEPS, WORK = 500, 10_000_000
"""At effort 1, a run makes this many sweeps, or fewer if they would visit more words than this."""
MOST_DESCENTS = 50
COLD = 0.25
"""Below this temperature the Paulis hardly ever gain a factor."""


def lightening_turns(
    paulis: Sequence[Pauli], n_qubits: int, *, frame: Sequence[Pauli], effort: int, seed: int
) -> list[Pauli]:
    """The axes of two-qubit quarter turns that lower the total weight, or none if none is found.

    The search starts from the basis of the circuit's input, and from that of its output, which
    `frame` gives if it is known.
    """
    if all(pauli.weight < 2 for pauli in paulis):
        return []
    # The images of each X_q and Z_q travel along. They record the basis change, and keep it small.
    units = [1 << qubit for qubit in range(n_qubits)]
    blocks = paulis, [Pauli(0, unit) for unit in units], [Pauli(unit, 0) for unit in units]
    table = np.hstack([Columns(block, n_qubits).table for block in blocks])
    words, weight = words_for(len(paulis)), sum(pauli.weight for pauli in paulis)
    prices = np.where(np.arange(table.shape[1]) < words, PRICE, 1)
    noise = np.random.default_rng(seed).gumbel(size=1 << NOISE_BITS)
    affordable = 2 * WORK // (n_qubits**2 * (table.shape[1] + 4))
    descent, sweeps = np.zeros(min(MOST_DESCENTS, 4 + 20 * affordable)), min(SWEEPS, affordable)

    def run(start: Array, temperatures: Array, number: int = 0) -> tuple[int, Array]:
        end = start.copy()
        return anneal(end, prices, temperatures, noise, derive(seed, number)), end

    starts = [table, _in_frame(table, frame)] if len(frame) == 2 * n_qubits else [table]
    least, best = min((run(start, descent) for start in starts), key=lambda found: found[0])
    # Few Paulis on a qubit freeze at a low temperature, and many at a high one.
    temperatures = (0.5, 1.3, math.sqrt(weight / n_qubits), 0.8) if effort * sweeps else ()
    for number, hot in enumerate(temperatures):
        warm = np.linspace(hot, max(COLD, hot / 5), effort * sweeps) * PRICE
        cool = np.geomspace(COLD * PRICE, COLD, effort * sweeps // 4)  # for the tableau's sake
        cost, end = run(best, np.concatenate([warm, cool, descent]), number)
        if cost < least:
            least, best = cost, end
    if (
        np.bitwise_count((best[:-2:2, :words] | best[1:-2:2, :words]).view(np.uint64)).sum()
        >= weight
    ):
        return []
    # Transposing a Clifford's tableau, with X and Z exchanged, inverts it.
    return untangling_turns(unpack(np.pad(best[:-2, words:], ((0, 0), (0, 1)))))


def _in_frame(table: Array, frame: Sequence[Pauli]) -> Array:
    """C P C† has X on qubit q if P anticommutes with C† Z_q C, and Z if with C† X_q C."""
    moved = np.zeros_like(table)
    for row, pauli in enumerate(frame):
        crossing = [2 * qubit + 1 for qubit in ones(pauli.x)] + [2 * q for q in ones(pauli.z)]
        moved[row ^ 1] = np.bitwise_xor.reduce(table[crossing])
    return moved
