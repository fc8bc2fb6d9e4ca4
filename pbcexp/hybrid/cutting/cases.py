"""The circuits and observables of `experiment=cutting`: some that suit each method."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pbcexp.circuits.random_grid import RandomGrid


def _ising(pairs: list[tuple[int, int]], layers: int, coupling: float, field: float) -> Any:
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(1 + max(map(max, pairs)))
    for _ in range(layers):
        circuit.rx(field, circuit.qubits)
        for pair in pairs:
            circuit.rzz(coupling, *pair)
    circuit.rx(field, circuit.qubits)
    return circuit


def _chain(n: int) -> list[tuple[int, int]]:
    return [(q, q + 1) for first in (0, 1) for q in range(first, n - 1, 2)]


def _lattice(side: int) -> list[tuple[int, int]]:
    rows = [(side * row + a, side * row + b) for a, b in _chain(side) for row in range(side)]
    return rows + [(side * a + col, side * b + col) for a, b in _chain(side) for col in range(side)]


def _two_clusters(size: int, layers: int, seed: int) -> Any:
    """Two chains of random rotations and CZ gates, which one CZ links halfway through."""
    from qiskit import QuantumCircuit

    rng, circuit = np.random.default_rng(seed), QuantumCircuit(2 * size)
    for layer in range(layers + 1):
        for qubit in circuit.qubits:
            circuit.ry(rng.uniform(0, math.pi), qubit)
        for a, b in _chain(2 * size) if layer < layers else ():
            if b != size or layer == layers // 2:
                circuit.cz(a, b)
    return circuit


def _grid(side: int, n_cycles: int, t: int, seed: int) -> Any:
    return RandomGrid(rows=side, cols=side, n_cycles=n_cycles, t=t).build(seed)


def _every_z(n: int) -> list[str]:
    return [f"Z{qubit}" for qubit in range(n)]


CASES: dict[str, Callable[[int], tuple[Any, Any]]] = {
    "shallow_grid": lambda seed: (_grid(7, 8, 60, seed), _every_z(49)),
    "deep_grid": lambda seed: (_grid(3, 40, 16, seed), _every_z(9)),
    "ising_chain": lambda seed: (_ising(_chain(40), 3, math.pi / 4, math.pi / 4), "Z20"),
    "ising_lattice": lambda seed: (_ising(_lattice(5), 2, 0.3, 0.3), "Z12"),
    "weak_chain": lambda seed: (_ising(_chain(12), 4, 0.1, 0.8), "Z5 Z6"),
    "two_clusters": lambda seed: (_two_clusters(5, 4, seed), "Z4 Z5"),
    "two_deep_clusters": lambda seed: (_two_clusters(5, 10, seed), "Z4 Z5"),
}
"""Name -> a function of the seed, which gives a circuit and its observables."""
