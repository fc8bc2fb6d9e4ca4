"""Choose the basis in which a list of Paulis is lightest."""

import math
from collections.abc import Sequence

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import unpack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.base.seeds import derive
from pbcexp.subroutines.weight.annealing_kernels import NOISE_BITS, anneal
from pbcexp.subroutines.weight.cliffords import untangling_turns
from pbcexp.subroutines.weight.columns import Columns

PRICE = 32
"""The cost of a factor of the Paulis, where one of the basis change's own tableau costs 1."""
SWEEPS, WORK = 500, 20_000_000
"""At effort 1, a run makes this many sweeps, or fewer if they would visit more words than this."""
MOST_DESCENTS = 50
COLD = 0.25
"""Below this temperature the Paulis hardly ever gain a factor."""


def lightening_turns(
    paulis: Sequence[Pauli], n_qubits: int, *, effort: int, seed: int
) -> list[Pauli]:
    """The axes of two-qubit quarter turns that lower the total weight, or none if none is found."""
    weight = sum(pauli.weight for pauli in paulis)
    if all(pauli.weight < 2 for pauli in paulis):
        return []
    # The images of each X_q and Z_q travel along. They record the basis change, and keep it small.
    units = [1 << qubit for qubit in range(n_qubits)]
    blocks = paulis, [Pauli(0, unit) for unit in units], [Pauli(unit, 0) for unit in units]
    best = np.hstack([Columns(block, n_qubits).table for block in blocks])
    words = words_for(len(paulis))
    prices = np.where(np.arange(best.shape[1]) < words, PRICE, 1)
    sweeps = effort * min(SWEEPS, 2 * WORK // (n_qubits**2 * (best.shape[1] + 4)))
    noise = np.random.default_rng(seed).gumbel(size=1 << NOISE_BITS)
    least = PRICE * weight + 2 * n_qubits
    # Few Paulis on a qubit freeze at a low temperature, and many at a high one.
    starts = (0.5, 1.3, math.sqrt(weight / n_qubits), 0.8) if sweeps else ()
    for run, start in enumerate((0, *starts)):
        table = best.copy()
        cost = anneal(table, prices, _cooling(start, sweeps), noise, derive(seed, run))
        if cost < least:
            best, least = table, cost
    if sum(pauli.weight for pauli in _rows(best[:-2:2, :words], best[1:-2:2, :words])) >= weight:
        return []
    # Transposing a Clifford's tableau, with X and Z exchanged, inverts it.
    return untangling_turns(_rows(*np.hsplit(best[:-2, words:], 2)))


def _cooling(start: float, sweeps: int) -> Array:
    """Cool the Paulis, then the basis change, and then descend."""
    descent = np.zeros(MOST_DESCENTS)
    if not start:
        return descent
    paulis = np.linspace(start, max(COLD, start / 5), sweeps) * PRICE
    return np.concatenate([paulis, np.geomspace(COLD * PRICE, COLD, sweeps // 4), descent])


def _rows(x: Array, z: Array) -> list[Pauli]:
    return unpack(np.hstack([x, z, np.zeros((len(x), 1), np.int64)]))
