"""Qiskit's if, switch, for and box as straight-line code with guards."""

import logging
from collections.abc import Iterator
from functools import cache
from typing import Any

from qiskit import circuit as qc

from pbcexp.base import limits
from pbcexp.base.errors import PbcError
from pbcexp.circuits.gate_kernels import ALWAYS, ONE, XOR, ZERO
from pbcexp.circuits.qiskit.conditions import Bits, Logic

log = logging.getLogger(__name__)


def guarded_bodies(operation: Any, logic: Logic, bits: Bits) -> Iterator[Any]:
    """Yield each body that may run, while the gate list's guard is set for it."""
    gates = logic.gates
    if isinstance(operation, qc.ForLoopOp):
        limits.GATES.check(len(gates) + _unrolled_size(operation))
        indices, parameter, body = operation.params
        uses_index = isinstance(parameter, qc.Parameter) and parameter in body.parameters
        for index in indices:
            yield body.assign_parameters({parameter: index}) if uses_index else body
        return
    if isinstance(operation, qc.IfElseOp):
        holds = logic.condition(operation.condition, bits)
        tests = [holds, logic.negation(holds)] if len(operation.blocks) == 2 else [holds]
    elif isinstance(operation, qc.SwitchCaseOp):
        tests = _case_tests(operation, logic, bits)
    elif isinstance(operation, qc.BoxOp):
        tests = [ONE]
        if operation.annotations:
            _give_notice(", ".join(sorted({type(a).__name__ for a in operation.annotations})))
    else:
        raise PbcError(f"pbcexp cannot read the control flow '{operation.name}'. Use if or for.")
    outer = gates.guard
    guards = [logic.both(ONE if outer == ALWAYS else outer, test) for test in tests]
    # A body may overwrite the bit that was tested, so each guard is a copy.
    guards = [guard if guard < 0 else gates.compute(XOR, guard, ZERO) for guard in guards]
    for guard, body in zip(guards, operation.blocks, strict=True):
        if guard != ZERO:
            gates.guard = ALWAYS if guard == ONE else guard
            yield body
    gates.guard = outer


@cache
def _give_notice(annotations: str) -> None:
    log.warning(f"The gates of a box are read, and its annotations are left out: {annotations}.")


def has_measurement(operation: Any) -> bool:
    return any(
        has_measurement(inner.operation) if inner.is_control_flow() else bool(inner.clbits)
        for body in operation.blocks
        for inner in body.data
    )


def _case_tests(operation: Any, logic: Logic, bits: Bits) -> list[int]:
    target, matched, tests = logic.word(operation.target, bits), ZERO, []
    for values, _ in operation.cases_specifier():
        test = ZERO
        for value in values:  # the cases exclude each other, so XOR serves as OR
            if value is qc.CASE_DEFAULT:
                test = logic.negation(matched)
            else:
                test = logic.xor(test, logic.equal(target, logic.word(int(value), bits)))
        matched = logic.xor(matched, test)
        tests.append(test)
    return tests


def _unrolled_size(operation: Any) -> int:
    size = sum(
        _unrolled_size(inner.operation) if inner.is_control_flow() else 1
        for body in operation.blocks
        for inner in body.data
    )
    indices = operation.params[0] if isinstance(operation, qc.ForLoopOp) else (0,)
    if isinstance(indices, range):  # len() overflows on a huge range
        return max(1, size) * max(0, -((indices.start - indices.stop) // indices.step))
    if isinstance(indices, tuple):
        return max(1, size) * len(indices)
    raise PbcError("A for loop has no fixed bound. Give it a constant range.")
