"""Noise inside a Qiskit circuit. Of Aer's errors, those that are no Pauli channel are refused."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit import Instruction
from qiskit.circuit.library import IGate, PauliGate, XGate, YGate, ZGate
from qiskit.quantum_info import Chi, Kraus, Pauli, pauli_basis

from pbcexp.base.errors import require
from pbcexp.circuits.channel import ROUNDING
from pbcexp.circuits.circuit import GateList
from pbcexp.circuits.faults import add_flip, add_pauli_channel

_MOST_QUBITS_AS_MATRIX = 4


class PauliNoise(Instruction):
    """At most one of these Paulis, whose letter i acts on qubit i. Noise models write these."""

    def __init__(self, chances: dict[str, float]) -> None:
        super().__init__("pauli_noise", len(next(iter(chances))), 0, [])
        self.chances = chances


def wrong_readout(chance: float) -> Instruction:
    """Flips a bit. It is the instruction that Aer makes of a `ReadoutError`."""
    return Instruction("roerror", 0, 1, [[1 - chance, chance], [chance, 1 - chance]])


def is_noise(operation: Any) -> bool:
    """Whether this is a channel. Aer's `kraus` and `roerror` have no class, but hold matrices."""
    if isinstance(operation, PauliNoise) or hasattr(operation, "_quantum_error"):
        return True
    is_plain = type(operation) is Instruction and operation.name in ("kraus", "roerror")
    return is_plain and bool(operation.params) and all(map(np.ndim, operation.params))


def add_noise(
    gates: GateList, operation: Any, qubits: Sequence[int], clbits: Sequence[int]
) -> None:
    if isinstance(operation, PauliNoise):
        add_pauli_channel(gates, qubits, operation.chances, name="a noise model")
    elif operation.name == "roerror":
        require(len(clbits) == 1, "A ReadoutError on several bits is not read. Give each its own.")
        (_, if_zero), (if_one, _) = np.real(operation.params).tolist()
        add_flip(gates, clbits[0], if_zero, name="ReadoutError", if_one=if_one)
    else:
        error = Kraus(operation.params) if operation.name == "kraus" else operation._quantum_error
        for chances in _independent_channels(error):
            # Qiskit's labels have qubit 0 on the right.
            add_pauli_channel(gates, qubits[::-1], chances, name=type(error).__name__)


def _independent_channels(error: Any) -> list[dict[str, float]]:
    if hasattr(error, "generators"):
        terms = zip(error.generators, error.rates.tolist(), strict=True)
        return [{_label(pauli): -math.expm1(-2 * rate) / 2} for pauli, rate in terms]
    if hasattr(error, "paulis"):
        paulis = list(error.paulis)
    elif hasattr(error, "circuits") and all(map(_is_pauli, error.circuits)):
        paulis = [Pauli(circuit) for circuit in error.circuits]
    else:
        return [_from_matrix(error)]
    chances: defaultdict[str, float] = defaultdict(float)
    for pauli, chance in zip(paulis, error.probabilities, strict=True):
        chances[_label(pauli)] += float(chance)
    return [_without_identity(chances)]


def _from_matrix(error: Any) -> dict[str, float]:
    """A Pauli channel is one whose chi matrix is diagonal."""
    name, n_qubits = type(error).__name__, error.num_qubits
    require(
        n_qubits <= _MOST_QUBITS_AS_MATRIX,
        f"A {name} on {n_qubits} qubits is read only if it is made of Pauli gates. "
        "Give it as a PauliError.",
    )
    chi = Chi(error).data / 2**n_qubits
    chances = np.diag(chi).real
    require(
        np.abs(chi - np.diag(chances)).max() < ROUNDING and math.isclose(chances.sum(), 1),
        f"The circuit holds a {name} that is no Pauli channel, as amplitude damping is not. "
        "Replace it by its Pauli twirl, or run the circuit on Aer.",
    )
    terms = zip(pauli_basis(n_qubits).to_labels(), chances.clip(0, 1).tolist(), strict=True)
    return _without_identity({label: chance for label, chance in terms if chance > ROUNDING})


def _is_pauli(circuit: Any) -> bool:
    return all(
        isinstance(inner.operation, IGate | XGate | YGate | ZGate | PauliGate)
        for inner in circuit.data
    )


def _label(pauli: Pauli) -> str:
    return pauli.to_label().lstrip("-i")


def _without_identity(chances: dict[str, float]) -> dict[str, float]:
    return {label: chance for label, chance in chances.items() if label.strip("I")}
