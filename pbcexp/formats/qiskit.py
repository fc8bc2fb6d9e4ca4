"""Write a subroutine as a Qiskit circuit of Pauli product rotations and measurements."""

import io
import math
from collections.abc import Callable
from contextlib import ExitStack
from functools import reduce
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qpy
from qiskit.circuit.classical import expr
from qiskit.circuit.library import PauliProductMeasurement, PauliProductRotationGate
from qiskit.quantum_info import Pauli

from pbcexp.circuits.gate_kernels import CZ
from pbcexp.circuits.gate_table import SAME_GATE
from pbcexp.rotations.form import Measurement, Rotation
from pbcexp.subroutines.export.conditions import Condition, branches, build, resolve
from pbcexp.subroutines.export.gates import clifford_gates
from pbcexp.subroutines.export.registers import bit_registers, qubit_registers
from pbcexp.subroutines.subroutine import Subroutine
from pbcexp.subroutines.weight.columns import factors_of

_NAMES = {code: name for name, code in SAME_GATE.items()}


def to_qiskit(subroutine: Subroutine) -> QuantumCircuit:
    """The change of basis and the last Clifford are ordinary gates, and the rest Pauli products."""
    form = subroutine.form
    steps, bits, stores = resolve(form.events, form.n_outputs, overwrites=True)
    circuit = QuantumCircuit(
        *(QuantumRegister(size, name) for name, size in qubit_registers(form).items()),
        *(ClassicalRegister(size, name) for name, size in bit_registers(form, bits).items()),
        name="subroutine",
    )
    outcomes = [circuit.clbits[bit] for bit in bits]
    _add_clifford(circuit, subroutine.basis)
    for step in steps:
        for branch in branches(step):
            with ExitStack() as blocks:
                if isinstance(branch, frozenset):
                    blocks.enter_context(circuit.if_test(_expression(branch, outcomes)))
                else:
                    for number, value in branch:
                        blocks.enter_context(circuit.if_test((outcomes[number], value)))
                _add_product(circuit, step.operation)
    for bit, stored in stores.items():
        circuit.store(circuit.clbits[bit], _expression(stored, outcomes))
    _add_clifford(circuit, subroutine.final)
    return circuit


def write_qpy(subroutine: Subroutine) -> bytes:
    stream = io.BytesIO()
    # Version 17 has the Pauli product gates, and a newer one would shut out older readers.
    qpy.dump(to_qiskit(subroutine), stream, version=17)
    return stream.getvalue()


def _add_clifford(circuit: QuantumCircuit, rotations: tuple[Rotation, ...]) -> None:
    for code, a, b in clifford_gates(rotations):
        getattr(circuit, _NAMES[code])(*((a, b) if code == CZ else (a,)))


def _add_product(circuit: QuantumCircuit, operation: Rotation | Measurement) -> None:
    qubits, letters = np.array(factors_of(operation.axis)).T
    pauli = Pauli((letters > 1, letters % 2 == 1, 2 * operation.axis.sign))
    if isinstance(operation, Measurement):
        circuit.append(PauliProductMeasurement(pauli), qubits.tolist(), [operation.bit])
    else:
        gate = PauliProductRotationGate(pauli, operation.turns * math.pi / 4)
        circuit.append(gate, qubits.tolist(), copy=False)


def _expression(condition: Condition, outcomes: list[Any]) -> Any:
    def joined(operator: Callable[[Any, Any], Any], terms: list[Any]) -> Any:
        while len(terms) > 1:  # a balanced tree, since Qiskit walks it by recursion
            terms = [reduce(operator, terms[at : at + 2]) for at in range(0, len(terms), 2)]
        return terms[0] if terms else expr.lift(operator is expr.logic_and)

    return build(
        condition,
        lambda number: expr.lift(outcomes[number]),
        lambda terms: joined(expr.bit_xor, terms),
        lambda factors: joined(expr.logic_and, factors),
    )
