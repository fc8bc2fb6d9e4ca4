"""Compile a large circuit of independent parts one part at a time.

A rotation form gives each Pauli a bit for every qubit, so its size grows as the square of the
number of parts. A narrow program runs the parts one after another, and has no need of that.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Circuit
from pbcexp.compilers.compiled import OTHER_ANGLES, Compiled, Compiler
from pbcexp.compilers.narrow.program import (
    Measure,
    NarrowProgram,
    Operation,
    Rotate,
    Toss,
    after_bits,
)

PART_QUBITS = 256
"""Independent pieces are gathered into parts of about this size."""

CompileOne = Callable[[Circuit, Compiler], Compiled]


def compile_in_parts(circuit: Circuit, compiler: Compiler, compile_one: CompileOne) -> Compiled:
    is_narrow = compiler.name == "narrow" or (compiler.name == "auto" and circuit.count(op.RZ))
    if not is_narrow or circuit.noise or circuit.detectors or circuit.observables:
        return compile_one(circuit, compiler)
    if circuit.n_qubits <= 2 * PART_QUBITS:
        return compile_one(circuit, compiler)
    parts = list(_parts(circuit.in_gates()))
    if len(parts) < 2:
        return compile_one(circuit, compiler)
    operations: list[Operation] = []
    outputs, t, n_bits = [0] * sum(circuit.registers), 0, 0
    for part, own_outputs in parts:
        compiled = compile_one(part, Compiler(name="narrow"))
        program = compiled.program
        assert isinstance(program, NarrowProgram)
        for operation in program.operations:
            if isinstance(operation, Rotate):
                operation = operation._replace(sign=after_bits(operation.sign, n_bits))
            operations.append(operation)
        for bit, parity in zip(own_outputs, program.outputs, strict=True):
            outputs[bit] = after_bits(parity, n_bits)
        t += program.t
        n_bits += sum(isinstance(operation, Measure | Toss) for operation in program.operations)
    whole = NarrowProgram(t, tuple(operations), tuple(outputs), circuit.registers)
    reason = compiled.reason if compiler.name == "narrow" else OTHER_ANGLES
    return replace(compiled, program=whole, reason=reason, form=None)


def _parts(circuit: Circuit) -> Iterator[tuple[Circuit, list[int]]]:
    """Circuits that share no qubit and no bit, each with the output bits that it holds."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n, ops = circuit.n_qubits, circuit.ops
    nodes = _nodes(ops, n)
    rows, columns = np.nonzero(nodes >= 0)
    edges = np.ones(len(rows)), (nodes[rows, 1], nodes[rows, columns])
    pieces = connected_components(coo_array(edges, (n + circuit.n_bits,) * 2), directed=False)[1]
    sizes = np.bincount(pieces[:n], minlength=pieces.max() + 1)
    part_of = ((np.cumsum(sizes) - sizes) // PART_QUBITS)[pieces]
    part_of_op, number = part_of[nodes[:, 1]], np.zeros(len(part_of), np.int32)
    for part in np.unique(part_of_op):
        qubits, bits = np.flatnonzero(part_of[:n] == part), np.flatnonzero(part_of[n:] == part)
        number[qubits], number[n + bits] = np.arange(len(qubits)), np.arange(len(bits))
        own = part_of_op == part
        renumbered = np.where(nodes[own] >= 0, number[nodes[own]], ops[own])
        outputs = bits[bits < sum(circuit.registers)].tolist()
        yield Circuit(len(qubits), (len(outputs),), len(bits), renumbered, circuit.angles), outputs


def _nodes(ops: Array, n_qubits: int) -> Array:
    """For each entry of `ops`: its qubit, or its bit numbered after the qubits, or else -1."""
    codes = ops[:, 0]
    is_qubit, is_bit = np.zeros((2, *ops.shape), np.bool_)
    is_bit[:, 1:4] = np.isin(codes, (op.XOR, op.AND))[:, None]
    is_bit[:, 2] |= np.isin(codes, (op.MEASURE, op.RESET))
    is_bit[:, 4] = True
    is_qubit[:, 1], is_qubit[:, 2] = ~is_bit[:, 1], np.isin(codes, (op.CX, op.CZ))
    return np.where(is_qubit, ops, np.where(is_bit & (ops >= 0), ops + n_qubits, -1))
