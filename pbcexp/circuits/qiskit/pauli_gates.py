"""Qiskit's operations about Pauli products, taken as such and not by their ladders of gates."""

import math
from collections.abc import Sequence
from typing import Any

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.errors import require
from pbcexp.base.gf2 import mask_of
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import LETTERS, GateList
from pbcexp.circuits.gate_kernels import MEASURE, ON_PRODUCT
from pbcexp.circuits.gate_table import add_rotation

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
    # By the module's name, since a user's own gate may have any name.
    kind = getattr(operation, "base_class", type(operation))
    name = kind.__name__ if kind.__module__.startswith("qiskit.") else ""
    if name == "PauliProductMeasurement":
        pauli = operation.pauli()
        gates.add_product(_factors(pauli, qubits)[::-1], negative=bool(pauli.phase))
        gates.add(MEASURE, ON_PRODUCT, clbits[0])
        return True
    if name == "PauliProductRotationGate":
        rotations = [(_factors(operation.pauli(), qubits), float(operation.params[0]))]
    elif name != "PauliEvolutionGate" or not (rotations := _exact_rotations(operation, qubits)):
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
    parts = evolution.operator if isinstance(evolution.operator, list) else [evolution.operator]
    earlier, rotations = CommutationIndex(), []
    for letters, positions, weight in (term for part in parts for term in part.to_sparse_list()):
        if not set(letters) <= set(LETTERS):
            return []
        factors = [(qubits[at], LETTERS[a]) for a, at in zip(letters, positions, strict=True)]
        pauli = Pauli(*(mask_of(qubit for qubit, a in factors if a & part) for part in (1, 2)))
        if earlier.anticommuting(pauli):
            return []
        earlier.append(pauli)
        rotations.append((factors, 2 * float(evolution.time) * complex(weight).real))
    return rotations
