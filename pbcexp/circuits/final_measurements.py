"""Which measurements are final. The circuit as given decides, whatever lowering makes of it.

In `measure; ry(t)` the measurement is not final, and it must not become so at t = 0, where the
gate lowers to nothing. So a reader writes an IDLE row for such a gate, and lowering removes it.
"""

from dataclasses import replace

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Circuit

IDLE = -1
"""The code of a row that stands for a gate with no effect on qubit a."""

_ON_QUBITS = {op.CX: 2, op.CZ: 2, op.CCZ: 3}
_GATES = IDLE, op.H, op.S, op.SDG, op.X, op.Z, op.T, op.TDG, op.RZ, op.RESET, *_ON_QUBITS


def without_idle_gates(circuit: Circuit) -> Circuit:
    is_idle = circuit.ops[:, 0] == IDLE
    return replace(circuit, ops=circuit.ops[~is_idle]) if is_idle.any() else circuit


def without_final_measurements(circuit: Circuit) -> Circuit:
    return replace(circuit, ops=circuit.ops[~_is_final(circuit.ops)])


def with_finals_as_given(lowered: Circuit, given: Circuit) -> Circuit:
    """Put Z twice after each measurement that is final only because later gates have vanished."""
    if lowered is given:
        return lowered
    old, new = (
        np.flatnonzero((ops[:, 0] == op.MEASURE) & (ops[:, 1] < given.n_qubits))
        for ops in (given.ops, lowered.ops)
    )
    rows = new[_is_final(lowered.ops)[new] & ~_is_final(given.ops)[old]].repeat(2)
    pairs = lowered.ops[rows]
    pairs[:, 0], pairs[:, 2:4] = op.Z, 0
    return replace(lowered, ops=np.insert(lowered.ops, rows + 1, pairs, axis=0))


def _is_final(ops: Array) -> Array:
    """For each row, whether it is a measurement whose qubits and outcome no later gate uses."""
    is_final, is_measurement = np.zeros(len(ops), bool), ops[:, 0] == op.MEASURE
    if not is_measurement.any():
        return is_final
    product_rows = np.maximum.accumulate(np.where(ops[:, 0] == op.PRODUCT, np.arange(len(ops)), 0))
    used_qubits, used_bits = set[int](), set[int]()
    for position in reversed(range(int(np.argmax(is_measurement)), len(ops))):
        code, a, b, c, guard = ops[position].tolist()
        if code in (op.XOR, op.AND) and a in used_bits:
            used_bits |= {b, c}
        if code != op.MEASURE and code not in _GATES:
            continue
        qubits = [a, b, c][: _ON_QUBITS.get(code, 1)]
        if a == op.ON_PRODUCT:
            start = product_rows[position] + 1
            qubits = ops[start : start + ops[start - 1, 2], 1].tolist()
        if code == op.MEASURE and b not in used_bits and used_qubits.isdisjoint(qubits):
            is_final[position] = True
        else:
            used_qubits.update(qubits)
        used_bits.add(guard)
    return is_final
