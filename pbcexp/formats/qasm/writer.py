"""Write a subroutine as OpenQASM 3. That has no Pauli products, so each is spelt out in gates."""

import math
from collections.abc import Iterable
from functools import partial

from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Gate, gathering_gates, inverse_gates
from pbcexp.circuits.gate_table import SAME_GATE
from pbcexp.rotations.form import PAULI_TURN, S_TURN, T_TURN, Measurement, Rotation
from pbcexp.subroutines.export.conditions import Condition, Test, branches, build, resolve
from pbcexp.subroutines.export.gates import clifford_gates
from pbcexp.subroutines.export.record import describe
from pbcexp.subroutines.export.registers import bit_registers, qubit_registers
from pbcexp.subroutines.subroutine import Subroutine
from pbcexp.subroutines.weight.columns import factors_of

_NAMES = {code: name for name, code in SAME_GATE.items()}
_PHASES: dict[float, tuple[str, str]] = {T_TURN: ("t", "tdg"), S_TURN: ("s", "sdg")}
_PHASES[PAULI_TURN] = "z", "z"


def write_qasm(subroutine: Subroutine) -> str:
    form = subroutine.form
    steps, measured, stores = resolve(form.events, form.n_outputs, overwrites=True)
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    qubits: list[str] = []
    bits: list[str] = []
    for kind, wires, registers in (
        ("qubit", qubits, qubit_registers(form)),
        ("bit", bits, bit_registers(form, measured)),
    ):
        for name, size in registers.items():
            lines.append(f"{kind}[{size}] {name};")
            wires += (f"{name}[{index}]" for index in range(size))
    outcomes = [bits[bit] for bit in measured]
    if subroutine.basis:
        lines += ["// change of basis", *_statements(clifford_gates(subroutine.basis), qubits)]
    for step in steps:
        factors = factors_of(step.operation.axis)
        gather = gathering_gates(factors)
        core = _about_z(step.operation, qubits[factors[-1][0]], bits)
        lines += [f"// {describe(step.operation)}", *_statements(gather, qubits)]
        lines += (_under(branch, core, outcomes) for branch in branches(step))
        lines += _statements(inverse_gates(gather), qubits)
    lines += (f"{bits[bit]} = {_expression(value, outcomes)};" for bit, value in stores.items())
    if subroutine.final:
        lines += ["// last Clifford", *_statements(clifford_gates(subroutine.final), qubits)]
    return "\n".join(lines) + "\n"


def _statements(gates: Iterable[Gate], qubits: list[str]) -> list[str]:
    return [
        f"{_NAMES[code]} {qubits[a]}{f', {qubits[b]}' if code in (op.CX, op.CZ) else ''};"
        for code, a, b in gates
    ]


def _about_z(operation: Rotation | Measurement, qubit: str, bits: list[str]) -> str:
    sign = operation.axis.sign
    if isinstance(operation, Measurement):
        measure = f"{bits[operation.bit]} = measure {qubit};"
        return f"x {qubit}; {measure} x {qubit};" if sign else measure
    if operation.turns in _PHASES:
        return f"{_PHASES[operation.turns][sign]} {qubit};"
    return f"rz({(-1) ** sign * operation.turns * math.pi / 4!r}) {qubit};"


def _under(branch: Test | Condition, body: str, outcomes: list[str]) -> str:
    if isinstance(branch, frozenset):
        tests = [_expression(branch, outcomes)]
    else:
        tests = ["!" * (1 - value) + outcomes[number] for number, value in branch]
    return "".join(f"if ({test}) {{ " for test in tests) + body + " }" * len(tests)


def _expression(condition: Condition, outcomes: list[str]) -> str:
    def joined(operator: str, empty: str, terms: list[str]) -> str:
        return terms[0] if len(terms) == 1 else f"({operator.join(terms)})" if terms else empty

    parity, every = partial(joined, " ^ ", "false"), partial(joined, " && ", "true")
    return build(condition, outcomes.__getitem__, parity, every)
