"""Qiskit's operations about Pauli products, taken as such and not by their ladders of gates."""

import math
from collections.abc import Sequence
from typing import Any

from qiskit.circuit import library

from pbcexp.base.errors import require
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import LETTERS, GateList
from pbcexp.circuits.gate_kernels import MEASURE, ON_PRODUCT
from pbcexp.circuits.gate_table import add_rotation
from pbcexp.circuits.qiskit.evolution import commutes, terms_of
from pbcexp.circuits.qiskit.modifiers import finite_angles

Factors = list[tuple[int, int]]


def add_pauli_gate(
    gates: GateList,
    operation: Any,
    qubits: Sequence[int],
    clbits: Sequence[int],
    rule: AngleRule,
    origin: str,
) -> bool:
    """Add `operation` if it is such a rotation, measurement or evolution, and say if it was."""
    if isinstance(operation, library.PauliProductMeasurement):
        pauli = operation.pauli()
        gates.add_product(_factors(pauli, qubits)[::-1], negative=bool(pauli.phase))
        gates.add(MEASURE, ON_PRODUCT, clbits[0])
        return True
    if isinstance(operation, library.PauliProductRotationGate):
        rotations = [(_factors(operation.pauli(), qubits), finite_angles(operation, origin)[0])]
    elif not isinstance(operation, library.PauliEvolutionGate) or not (
        rotations := _exact_rotations(operation, qubits)
    ):
        return False
    for factors, angle in rotations:
        require(math.isfinite(angle), f"Gate {origin} has an angle that is not finite. Correct it.")
        if len(factors) == 1:
            ((qubit, letter),) = factors
            add_rotation(gates, f"r{'ixzy'[letter]}", [angle], qubit, origin=origin, rule=rule)
        elif factors:
            gates.add_product(_in_ladder_order(factors))
            add_rotation(gates, "rz", [angle], ON_PRODUCT, origin=origin, rule=rule)
    return True


def _in_ladder_order(factors: Factors) -> Factors:
    """As in Qiskit's definition, so that the circuit's depth and gate counts are those of that."""
    is_a_standard_gate = "".join("IXZY"[a] for _, a in factors) in ("XX", "YY", "ZZ", "ZX")
    return factors if is_a_standard_gate else factors[::-1]


def _factors(pauli: Any, qubits: Sequence[int]) -> Factors:
    letters = (pauli.x + 2 * pauli.z).tolist()
    return [(qubit, letter) for qubit, letter in zip(qubits, letters, strict=True) if letter]


def _exact_rotations(evolution: Any, qubits: Sequence[int]) -> list[tuple[Factors, float]]:
    """exp(-i t H) as a rotation for each term, or nothing unless they are commuting Paulis."""
    terms, (time,) = terms_of(evolution), finite_angles(evolution, evolution.name)
    if not commutes(evolution) or any(set(letters) - set(LETTERS) for letters, *_ in terms):
        return []
    return [
        ([(qubits[at], LETTERS[a]) for a, at in zip(letters, own, strict=True)], 2 * time * weight)
        for letters, own, weight in terms
    ]
