"""The terms of Qiskit's operators, read from their arrays. No label is ever parsed as text."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from pbcexp.base.errors import PbcError, require
from pbcexp.base.gf2 import mask_of
from pbcexp.base.pauli import Pauli
from pbcexp.observables.terms import PROJECTORS, Projected, Term


def read_operator(operator: Any, n_qubits: int) -> Iterator[Term]:
    from qiskit import quantum_info

    if isinstance(operator, quantum_info.SparseObservable.Term):
        operator = quantum_info.SparseObservable(operator)
    if isinstance(operator, quantum_info.Pauli):
        operator = quantum_info.SparsePauliOp(operator)
    if not isinstance(operator, quantum_info.SparsePauliOp | quantum_info.SparseObservable):
        raise PbcError(
            f"An observable cannot be of type {type(operator).__name__}. Give a Pauli label, a "
            "term such as 'Z0 Z1', a Pauli, a SparsePauliOp, a SparseObservable or a file of terms."
        )
    require(
        operator.num_qubits == n_qubits,
        f"The observable's labels have length {operator.num_qubits}, and the circuit has "
        f"{n_qubits} qubits. Give a letter for each, as the operator's apply_layout does.",
    )
    if isinstance(operator, quantum_info.SparsePauliOp):
        yield from _pauli_terms(operator)
        return
    for letters, qubits, weight in operator.to_sparse_list() or [("", [], 0)]:
        yield _sparse_term(letters, qubits), complex(weight)


def _pauli_terms(operator: Any) -> Iterator[Term]:
    names = ", ".join(sorted(parameter.name for parameter in operator.parameters)[:5])
    require(
        not names,
        f"The observable's parameters {names} have no values. Call assign_parameters first.",
    )
    paulis = operator.paulis
    xs, zs = (np.packbits(bits, axis=1, bitorder="little") for bits in (paulis.x, paulis.z))
    for x, z, phase, weight in zip(xs, zs, paulis.phase.tolist(), operator.coeffs, strict=True):
        pauli = Pauli.positive(*(int.from_bytes(row.tobytes(), "little") for row in (x, z)))
        yield pauli, complex(weight) * (1, -1j, -1, 1j)[phase]


def _sparse_term(letters: str, qubits: Sequence[int]) -> Pauli | Projected:
    factors = sorted(zip(qubits, letters, strict=True))
    x, z = (mask_of(q for q, letter in factors if letter in kinds) for kinds in ("XY", "YZ"))
    pauli = Pauli.positive(x, z)
    conditions = tuple(
        Pauli(PROJECTORS[letter].x << q, PROJECTORS[letter].z << q, PROJECTORS[letter].phase)
        for q, letter in factors
        if letter not in "XYZ"
    )
    return Projected(pauli, conditions) if conditions else pauli
