"""`PauliEvolutionGate` as exp(-i t H) itself, which is what Qiskit's `Statevector` applies.

The gate's own definition is a Trotter formula, and is exact only if the terms of H commute.
Otherwise H falls into parts that commute with each other. A part becomes its matrix, or a product
formula of order 8 with so many steps that its measured error is that of rounding.
"""

import logging
import math
from functools import cache
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from qiskit.synthesis import LieTrotter

from pbcexp.base import limits
from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.errors import PbcError, require
from pbcexp.base.gf2 import mask_of, ones
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.qiskit.matrices import MOST_MATRIX_QUBITS, circuit_of_matrix
from pbcexp.circuits.qiskit.modifiers import finite_angles

log = logging.getLogger(__name__)

MOST_FORMULA_QUBITS = 16
"""A formula's error is measured on a state vector. Qiskit's own matrix would take 64 GiB here."""
FORMULA_ERROR = 1e-10
_MOST_EXPANDED_TERMS = 1 << 12

_OUTER_STAGES = (
    0.13020248308889008088,
    0.56116298177510838456,
    -0.38947496264484728641,
    0.15884190655515560090,
    -0.39590389413323757734,
    0.18453964097831570709,
    0.25837438768632204729,
    0.29501172360931029887,
)
_STAGES = (*_OUTER_STAGES, 1 - 2 * sum(_OUTER_STAGES), *_OUTER_STAGES[::-1])
"""The lengths of symmetric steps that make one of order 8 (Kahan and Li, Math. Comp. 66, 1089)."""

SparseTerm = tuple[str, list[int], float]
"""Letters, their qubits, and a weight."""


def terms_of(evolution: Any) -> list[SparseTerm]:
    parts = evolution.operator if isinstance(evolution.operator, list) else [evolution.operator]
    terms = (term for part in parts for term in part.to_sparse_list())
    return [(letters, qubits, complex(weight).real) for letters, qubits, weight in terms]


def commutes(evolution: Any) -> bool:
    """Whether it is plain that the terms commute: a projector must with each other factor."""
    earlier = CommutationIndex()
    for letters, qubits, _ in terms_of(evolution):
        factors = list(zip(letters, qubits, strict=True))
        paulis = [_axis([factor]) for factor in factors if factor[0] not in "XYZ"]
        for pauli in (*paulis, _axis([factor for factor in factors if factor[0] in "XYZ"])):
            if earlier.anticommuting(pauli):
                return False
            earlier.append(pauli)
    return True


def exact_evolution(evolution: Any) -> Any:
    """A circuit for the gate, with its global phase. The gate's `synthesis` plays no part."""
    (time,), width = finite_angles(evolution, evolution.name), evolution.num_qubits
    terms = [(letters, qubits, weight * time) for letters, qubits, weight in terms_of(evolution)]
    require(
        all(math.isfinite(weight) for *_, weight in terms),
        f"Gate {evolution.name} has a weight that is not finite. Correct it.",
    )
    if commutes(evolution):
        return LieTrotter().synthesize(evolution)
    if sum(1 << sum(a not in "XYZ" for a in term[0]) for term in terms) > _MOST_EXPANDED_TERMS:
        raise _out_of_reach(f"more than {_MOST_EXPANDED_TERMS:,} Paulis")
    _give_notice()
    body = QuantumCircuit(width)
    for part in _parts(_as_paulis(terms, width)):
        qubits = sorted({qubit for _, own, _ in part for qubit in own})
        if not qubits:
            body.global_phase -= part[0][2]
            continue
        local = [(letters, [qubits.index(q) for q in own], w) for letters, own, w in part]
        body.compose(_evolved(local, len(qubits)), qubits, inplace=True)
    return body


def _as_paulis(terms: list[SparseTerm], width: int) -> list[SparseTerm]:
    paulis = SparseObservable.from_sparse_list(terms, width).as_paulis().to_sparse_list()
    return [(letters, qubits, weight.real) for letters, qubits, weight in paulis if weight]


@cache
def _give_notice() -> None:
    """Once in a process, since an optimiser reads its circuit thousands of times."""
    log.warning(
        "The terms of a PauliEvolutionGate do not commute. It is read as exp(-itH) itself, as "
        "Statevector reads it, which takes many rotations. For the Trotter formula that Qiskit's "
        "transpiler writes, call decompose() on the circuit first."
    )


def _out_of_reach(what: str) -> PbcError:
    return PbcError(
        f"The terms of a PauliEvolutionGate do not commute, and its exact form needs {what}. "
        "Qiskit only approximates it by a Trotter formula: to accept that, call decompose() on "
        "the circuit first."
    )


def _axis(factors: list[tuple[str, int]]) -> Pauli:
    """The Pauli of these letters, where a projector stands for the Pauli of its basis."""
    x, z = (mask_of(q for a, q in factors if a in kinds) for kinds in ("X+-Yrl", "Z01Yrl"))
    return Pauli(x, z)


def _clashes(terms: list[SparseTerm]) -> list[int]:
    """For each term, a mask of the earlier ones that it anticommutes with."""
    earlier, clashes = CommutationIndex(), []
    for letters, qubits, _ in terms:
        axis = _axis(list(zip(letters, qubits, strict=True)))
        clashes.append(earlier.anticommuting(axis))
        earlier.append(axis)
    return clashes


def _parts(terms: list[SparseTerm]) -> list[list[SparseTerm]]:
    """The smallest sets of terms such that terms of different sets commute."""
    masks: list[int] = []
    for number, clash in enumerate(_clashes(terms)):
        joined = sum(mask for mask in masks if mask & clash) | 1 << number
        masks = [*(mask for mask in masks if not mask & clash), joined]
    return [[terms[number] for number in ones(mask)] for mask in masks]


def _evolved(part: list[SparseTerm], width: int) -> Any:
    """exp(-i part), by whichever way takes fewer rotations."""
    if len(part) == 1:
        return _product(part, width)
    if width > MOST_FORMULA_QUBITS:
        raise _out_of_reach(f"a state of {width} qubits, where the limit is {MOST_FORMULA_QUBITS}")
    operator = SparsePauliOp.from_sparse_list(part, width)
    has_matrix = width <= MOST_MATRIX_QUBITS
    most_rotations = 2 * 4**width if has_matrix else limits.T_GATES.most
    if formula := _formula(part, operator, most_rotations):
        return _product(formula, width)
    if not has_matrix:
        raise _out_of_reach(f"more than {most_rotations:,} rotations")
    energies, states = np.linalg.eigh(operator.to_matrix())
    return circuit_of_matrix(states * np.exp(-1j * energies) @ states.conj().T)


def _product(terms: list[SparseTerm], width: int) -> Any:
    """exp(-i term) for each term in turn."""
    operator = SparsePauliOp.from_sparse_list(terms, width)
    return LieTrotter().synthesize(PauliEvolutionGate(operator, 1, label=""))


def _formula(part: list[SparseTerm], operator: Any, most_rotations: int) -> list[SparseTerm]:
    """Terms whose product is exp(-i part), or none if there would be too many.

    The error of the whole is at most the sum of its steps' errors, so one step is measured.
    """
    from scipy.sparse.linalg import expm_multiply

    step = _step(part)
    # Much longer steps are far from converging, and slow to check.
    n_steps = math.ceil(min(max(abs(weight) for *_, weight in part), most_rotations))
    if n_steps * len(step) > most_rotations:
        return []
    paulis = [pauli.to_matrix(sparse=True) for pauli in operator.paulis]
    start = np.exp(2j * np.pi * np.random.default_rng(0).random(1 << operator.num_qubits))
    while n_steps * len(step) <= most_rotations:
        state = start
        for number, share in step:
            angle = share * part[number][2] / n_steps
            state = math.cos(angle) * state - 1j * math.sin(angle) * (paulis[number] @ state)
        exact = expm_multiply(-1j / n_steps * operator.to_matrix(sparse=True), start)
        error = n_steps * np.linalg.norm(state - exact) / np.linalg.norm(start)
        if error <= FORMULA_ERROR:
            return [(*part[n][:2], share * part[n][2] / n_steps) for n, share in step] * n_steps
        n_steps = math.ceil(n_steps * (error / FORMULA_ERROR) ** (1 / 8))
    return []


def _step(part: list[SparseTerm]) -> list[tuple[int, float]]:
    """One step of the formula, as the number of each term in turn and its share of the time."""
    layers: list[int] = []  # masks of terms that commute
    for number, clash in enumerate(_clashes(part)):
        at = next((at for at, layer in enumerate(layers) if not layer & clash), len(layers))
        layers[at : at + 1] = [sum(layers[at : at + 1]) | 1 << number]
    shares: list[tuple[int, float]] = []
    for length in _STAGES:
        for layer in (*layers, *reversed(layers)):
            before = shares.pop()[1] if shares and shares[-1][0] == layer else 0
            shares.append((layer, before + length / 2))
    return [(number, share) for layer, share in shares for number in ones(layer)]
