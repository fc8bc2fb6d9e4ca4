"""Find the least-norm stabilizer mixtures of |A>^k: `python -m pbcexp.hybrid.mixtures.search`.

Averaged over the symmetries of |A>^k, a stabilizer state is described by k + 1 numbers: for each
w, the sum of the signs of its stabilizers that have w factors, all X or Y (Heinrich and Gross,
Quantum 3, 132). For |A>^k they are C(k, w) sqrt2^w. The linear program matches those numbers.

Up to `EXHAUSTIVE` qubits every stabilizer state is a candidate. Beyond, products of smaller states
are, and the norms still equal the published optima.
"""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import galois
import numpy as np
from scipy.optimize import linprog

from pbcexp.base.files import to_json, write_atomically
from pbcexp.base.jit import Array
from pbcexp.base.pauli import Pauli
from pbcexp.hybrid.inject import StabilizerState
from pbcexp.hybrid.mixtures.states import side_by_side

EXHAUSTIVE, LARGEST = 5, 7

Candidates = dict[tuple[int, ...], StabilizerState]
"""Signed weight counts -> a state that has them."""


def solve(largest: int = LARGEST) -> dict[int, list[tuple[StabilizerState, float]]]:
    known: dict[int, Candidates] = {}
    for size in range(1, largest + 1):
        known[size] = _products(known, size)  # first, so that the least entangled state is kept
        if size <= EXHAUSTIVE:
            known[size] = all_states(size) | known[size]
    return {size: _least_norm(known[size], size) for size in range(2, largest + 1)}


def all_states(size: int) -> Candidates:
    found: Candidates = {}
    subsets = np.arange(1 << size)
    flips = 1 - 2 * (np.bitwise_count(subsets[:, None] & subsets) & 1).astype(int)
    for generators in stabilizer_groups(size):
        group = [Pauli(0, 0)]
        for generator in generators:
            group += [element.times(generator) for element in group]
        counts = np.zeros((1 << size, size + 1), int)
        for subset, element in enumerate(group):
            if not element.z & ~element.x:
                counts[subset, element.weight] = 1 - 2 * element.sign
        for signs, row in enumerate(map(tuple, (flips @ counts).tolist())):
            if row not in found:
                found[row] = tuple(g.negated(signs >> i & 1) for i, g in enumerate(generators))
    return found


def stabilizer_groups(size: int) -> Iterator[list[Pauli]]:
    """Each group once, up to signs: X parts spanning a subspace, and a symmetric form on it."""
    powers = 1 << np.arange(size)
    for pivots, basis in _subspaces(size):
        dual = galois.GF2(basis).null_space() if pivots else np.eye(size, dtype=int)
        z_strings = [Pauli(0, z) for z in (np.asarray(dual, int) @ powers).tolist()]
        pairs = list(itertools.combinations_with_replacement(range(len(pivots)), 2))
        for entries in itertools.product((0, 1), repeat=len(pairs)):
            zs = [0] * len(pivots)
            for i, j in itertools.compress(pairs, entries):
                zs[i] |= 1 << pivots[j]
                zs[j] |= 1 << pivots[i]
            yield [*map(Pauli.positive, (basis @ powers).tolist(), zs), *z_strings]


def _subspaces(size: int) -> Iterator[tuple[tuple[int, ...], Array]]:
    """Every reduced echelon matrix with `size` columns, and its pivots."""
    for rank in range(size + 1):
        for pivots in itertools.combinations(range(size), rank):
            free = [(i, c) for i in range(rank) for c in range(pivots[i], size) if c not in pivots]
            for entries in itertools.product((0, 1), repeat=len(free)):
                basis = np.zeros((rank, size), int)
                for place in [*enumerate(pivots), *itertools.compress(free, entries)]:
                    basis[place] = 1
                yield pivots, basis


def _products(known: dict[int, Candidates], size: int) -> Candidates:
    found: Candidates = {}
    for small in range(1, size // 2 + 1):
        for (a, left), (b, right) in itertools.product(
            known[small].items(), known[size - small].items()
        ):
            found.setdefault(tuple(np.convolve(a, b).tolist()), side_by_side([left, right]))
    return found


def _least_norm(candidates: Candidates, size: int) -> list[tuple[StabilizerState, float]]:
    columns = np.array(list(candidates), float).T
    target = [math.comb(size, w) * math.sqrt(2) ** w for w in range(size + 1)]
    signed = np.hstack([columns, -columns])
    solution = linprog(np.ones(signed.shape[1]), A_eq=signed, b_eq=target, method="highs-ds")
    used = np.flatnonzero(solution.x > 1e-10) % len(candidates)
    exact = np.linalg.lstsq(columns[:, used], target)[0]  # to full precision, past the solver's
    states = list(candidates.values())
    return [(states[index], float(value)) for index, value in zip(used, exact, strict=True)]


def main() -> None:
    solutions = {}
    for size, terms in solve().items():
        print(f"k = {size}: norm {sum(abs(value) for _, value in terms):.6f}")
        solutions[size] = [
            {"coefficient": value, "generators": [row.label(size) for row in state]}
            for state, value in terms
        ]
    document = {"format": 1, "solutions": solutions}
    write_atomically(Path(__file__).with_name("optimal.json"), to_json(document))


if __name__ == "__main__":
    main()
