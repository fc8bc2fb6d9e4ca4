"""Write a direct program's gates into a Qiskit circuit."""

from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from itertools import groupby
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, IfElseOp, Instruction
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping

from pbcexp.compilers.direct.program import Gate
from pbcexp.schemes.device.qiskit_writer import tests_of

_STANDARD = get_standard_gate_name_mapping()


def write_gates(circuit: QuantumCircuit, gates: Sequence[Gate], *, portable: bool) -> None:
    """With `portable`, a Pauli under one parity gets a chain of one-bit conditions."""
    qubits, bits, next_bit = circuit.qubits, circuit.clbits, 0
    for conditions, run in groupby(gates, lambda gate: (gate.conditions, gate.qubits)):
        if not conditions[0]:
            for gate in run:
                own = [qubits[qubit] for qubit in gate.qubits]
                written = bits[next_bit : next_bit + gate.measures]
                circuit._append(CircuitInstruction(_operation(gate), own, written))
                next_bit += gate.measures
            continue
        block, parities = list(run), conditions[0]
        if portable and len(parities) == 1 and _undoes_itself(tuple(g[:3] for g in block)):
            tests = tests_of(parities[0], bits, portable=True)
        else:
            each = [tests_of(parity, bits, portable=False)[0] for parity in parities]
            tests = each if len(each) == 1 else [reduce(expr.logic_and, map(_lifted, each))]
        for test in tests:
            _write_block(circuit, block, [qubits[qubit] for qubit in block[0].qubits], test)


def _write_block(circuit: QuantumCircuit, block: list[Gate], qubits: list[Any], test: Any) -> None:
    read = [test[0]] if isinstance(test, tuple) else [node.var for node in expr.iter_vars(test)]
    body = QuantumCircuit(qubits, list(dict.fromkeys(read)))
    for gate in block:
        body._append(CircuitInstruction(_operation(gate), qubits))
    circuit._append(CircuitInstruction(IfElseOp(test, body), qubits, body.clbits))


def _lifted(test: Any) -> Any:
    if not isinstance(test, tuple):
        return test
    return expr.lift(test[0]) if test[1] else expr.logic_not(test[0])


@lru_cache(1024)
def _undoes_itself(block: tuple[Any, ...]) -> bool:
    """Whether these gates, run twice, do nothing. A device's basis can disguise a Pauli."""
    if any(name == "reset" for name, _, _ in block):
        return False
    matrix = reduce(np.matmul, [_operation(Gate(*gate)).to_matrix() for gate in reversed(block)])
    square = matrix @ matrix
    return bool(abs(square - square[0, 0] * np.eye(len(square))).max() < 1e-13)


def _operation(gate: Gate) -> Any:
    if gate.name not in _STANDARD:
        return _other_measurement(gate.name)
    known = _STANDARD[gate.name]
    return known.base_class(*gate.angles) if gate.angles else known


@cache
def _other_measurement(name: str) -> Any:
    try:
        from qiskit_ibm_runtime.circuit import MidCircuitMeasure
    except ImportError:
        return Instruction(name, 1, 1, [])
    return MidCircuitMeasure(name)
