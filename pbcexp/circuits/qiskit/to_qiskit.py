"""A lowered circuit as a Qiskit circuit, for baselines."""

from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile

from pbcexp.base.errors import require
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.gate_table import SAME_GATE
from pbcexp.circuits.qiskit.from_qiskit import from_qiskit

_NAMES = {code: name for name, code in SAME_GATE.items() if code != op.CCZ}


def has_guards(circuit: Circuit) -> bool:
    return bool((circuit.ops[:, 4] != op.ALWAYS).any())


def to_qiskit(circuit: Circuit) -> QuantumCircuit:
    require(not has_guards(circuit), "This needs a circuit without conditions. Remove them.")
    registers = [ClassicalRegister(size, f"c{i}") for i, size in enumerate(circuit.registers)]
    result = QuantumCircuit(QuantumRegister(circuit.n_qubits, "q"), *registers)
    for code, a, b, _, _ in circuit.in_gates().ops.tolist():
        if code in (op.CX, op.CZ):
            getattr(result, _NAMES[code])(a, b)
        elif code in _NAMES:
            getattr(result, _NAMES[code])(a)
        elif code == op.RZ:
            result.rz(circuit.angles[b][0], a)
        elif code == op.MEASURE:
            result.measure(a, b)
        elif code == op.RESET:
            result.reset(a)
    return result


def optimised_by_qiskit(circuit: Circuit) -> Circuit:
    """The circuit after Qiskit's transpiler, kept in Clifford+T if it has no other angle."""
    basis = [name for name in _NAMES.values() if name != "cz"] + ["rz"] * bool(circuit.angles)
    options: dict[str, Any] = {"optimization_level": 2, "seed_transpiler": 0}
    return from_qiskit(transpile(to_qiskit(circuit), basis_gates=basis, **options))
