"""From any kind of input to a circuit of Clifford and T gates."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require_choice, require_fraction
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.gate_kernels import MEASURE, RESET
from pbcexp.circuits.synthesis import synthesise
from pbcexp.circuits.toffoli import T_COST, expand_toffolis


class Source(Protocol):
    """What a `circuit=` option is."""

    def build(self, seed: int) -> Any:
        """A `QuantumCircuit`, or the path of a file. The same seed gives the same circuit."""


@dataclass(frozen=True, kw_only=True)
class Lowering:
    toffoli: str = "unitary"
    synthesis_epsilon: float | None = None

    def __post_init__(self) -> None:
        require_choice("toffoli", self.toffoli, tuple(T_COST))
        if self.synthesis_epsilon is not None:
            require_fraction("synthesis.epsilon", self.synthesis_epsilon)

    def apply(self, source: Any) -> Circuit:
        circuit = source if isinstance(source, Circuit) else _gate_list(source)
        circuit = synthesise(expand_toffolis(circuit, self.toffoli), self.synthesis_epsilon)
        limits.T_GATES.check(circuit.t)
        limits.MEASUREMENTS.check(circuit.count(MEASURE, RESET))
        return circuit


def _gate_list(source: Any) -> Circuit:
    # Qiskit is imported here because the built-in generators run without it.
    from qiskit import QuantumCircuit

    from pbcexp.circuits.qiskit.from_qiskit import from_qiskit
    from pbcexp.formats.readers import read_circuit

    if isinstance(source, str | os.PathLike):
        source = read_circuit(Path(source))
    if not isinstance(source, QuantumCircuit):
        raise PbcError(f"Give a QuantumCircuit or a file's path, not {type(source).__name__}.")
    return from_qiskit(source)
