"""Read back the gates of a circuit that was written here, after Qiskit has transpiled it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr

from pbcexp.base.errors import require
from pbcexp.compilers.direct.program import DirectProgram, Gate
from pbcexp.compilers.program import Parity


def with_gates_of(program: DirectProgram, circuit: QuantumCircuit) -> DirectProgram:
    """`program` has the outputs, as parities of the circuit's bits. Each is measured into once."""
    qubits = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    bits = {bit: index for index, bit in enumerate(circuit.clbits)}
    written = [bits[item.clbits[0]] for item in circuit.data if item.name == "measure"]
    gates = list(_gates(circuit, qubits, bits, ()))
    return replace(program, n_qubits=circuit.num_qubits).reordered(gates, written)


def _gates(
    block: QuantumCircuit,
    qubits: Mapping[Any, int],
    bits: Mapping[Any, int],
    conditions: tuple[Parity, ...],
) -> Iterator[Gate]:
    for item in block.data:
        own = tuple([qubits[qubit] for qubit in item.qubits])
        if item.name == "if_else":
            (body,) = item.operation.blocks
            tests = _conditions(item.operation.condition, bits)
            yield from _gates(body, dict(zip(body.qubits, own, strict=True)), bits, tests)
        elif item.name != "barrier":
            require(
                item.is_standard_gate() or item.name in ("measure", "reset"),
                f"The device's gate {item.name} is none of Qiskit's standard gates, so a program "
                "cannot hold it. Use compiler=direct with no device, and transpile the result.",
            )
            yield Gate(item.name, own, tuple(map(float, item.params)), conditions)


def _conditions(test: Any, bits: Mapping[Any, int]) -> tuple[Parity, ...]:
    if isinstance(test, tuple):
        return (2 << bits[test[0]] | (not test[1]),)
    if isinstance(test, expr.Var):
        return (2 << bits[test.var],)
    if isinstance(test, expr.Unary):
        return (_conditions(test.operand, bits)[0] ^ 1,)
    left, right = _conditions(test.left, bits), _conditions(test.right, bits)
    return left + right if test.op == expr.Binary.Op.LOGIC_AND else (left[0] ^ right[0],)
