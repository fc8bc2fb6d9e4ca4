"""From any kind of input to a lowered circuit."""

import os
from pathlib import Path
from typing import Any

from pbcexp.base.errors import PbcError
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.qasm import qasm_text
from pbcexp.formats.qasm.plain import read_plain


def read(source: Any, lowering: Lowering, *, measure_all: bool = True) -> Circuit:
    """With `measure_all`, a circuit that has no measurement gets one on each qubit."""
    circuit = source if isinstance(source, Circuit) else None
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        circuit = read_plain(qasm_text.read_bytes(Path(source)), AngleRule(1e-8))
    if circuit is None:
        circuit = _gate_list(source)
    return lowering.apply(circuit, measure_all=measure_all)


def _gate_list(source: Any) -> Circuit:
    # Qiskit is imported here because the built-in generators run without it.
    from qiskit import QuantumCircuit

    from pbcexp.circuits.qiskit.from_qiskit import from_qiskit
    from pbcexp.formats.qasm.loaders import read_circuit

    if isinstance(source, str | os.PathLike):
        source = read_circuit(Path(source))
    if not isinstance(source, QuantumCircuit):
        raise PbcError(f"Give a QuantumCircuit or a file's path, not {type(source).__name__}.")
    return from_qiskit(source)
