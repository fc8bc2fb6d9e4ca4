"""The definitions of the gates that the table lacks."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit import circuit as qc
from qiskit.circuit.library import GlobalPhaseGate, PauliEvolutionGate, PermutationGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import synth_permutation_basic

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.angles import ANGLE_TOLERANCE
from pbcexp.circuits.gate_table import gate_text

NAMES_ARE_UNIQUE = "pbcexp.names_are_unique"
"""A key of a circuit's metadata: its gates come from one file, so a name has one meaning."""

MOST_MATRIX_QUBITS = 6
"""The widest gate whose power is taken by way of its matrix."""

_NO_DEFINITION = qc.Measure, qc.Reset, qc.Barrier, qc.Delay, qc.Store, qc.ControlFlowOp
_MODIFIERS = {
    qc.ControlModifier: "ctrl({0.num_ctrl_qubits})",
    qc.PowerModifier: "pow({0.power:g})",
    qc.InverseModifier: "inv",
}


class Definitions:
    """Builds each definition once, and knows its expanded size before it is expanded."""

    def __init__(self, *, by_name: bool = False) -> None:
        self._by_name = by_name
        self._known: dict[object, tuple[Any, Any, int]] = {}

    def look_up(self, operation: Any, depth: int) -> tuple[Any, int]:
        """The gate's definition, and its number of instructions once that is expanded."""
        limits.NESTING.check(depth)
        key = self.key(operation)
        if key not in self._known:
            limits.DEFINITIONS.check(len(self._known) + 1)
            with _expanding(operation):
                body = _definition(operation)
            size = sum(
                1
                if inner.is_standard_gate() or isinstance(inner.operation, _NO_DEFINITION)
                else self.look_up(inner.operation, depth + 1)[1]
                for inner in body.data
            )
            self._known[key] = operation, body, max(1, size)  # holding it keeps its id unique
        return self._known[key][1:]

    def key(self, operation: Any) -> object:
        """What stands for the gate, once it has been looked up."""
        if self._by_name:  # Qiskit's own c3x and c4x are both named mcx
            return type(operation), operation.name, operation.num_qubits, str(operation.params)
        return id(operation)

    def power(self, gate: Any, exponent: float) -> Any:
        with _expanding(gate):
            if isinstance(gate, qc.AnnotatedOperation):
                gate = _with_modifiers_applied(gate).data[0].operation
            return _power(gate, exponent)


@contextmanager
def _expanding(gate: Any) -> Iterator[None]:
    try:
        yield
    except (QiskitError, ArithmeticError, np.linalg.LinAlgError) as error:
        cause = f"Gate {describe(gate)} cannot be expanded ({error})."
        raise PbcError(f"{cause} Correct its definition or its angles.") from None


def is_standard(gate: Any) -> bool:
    return isinstance(gate, qc.Gate) and qc.CircuitInstruction(gate).is_standard_gate()


def describe(gate: Any) -> str:
    if isinstance(gate, qc.AnnotatedOperation):
        words = [_MODIFIERS[type(modifier)].format(modifier) for modifier in gate.modifiers]
        return " @ ".join([*reversed(words), describe(gate.base_op)])
    angles = [p for p in getattr(gate, "params", ()) if isinstance(p, int | float)]
    return gate_text(gate.name, angles)


def _definition(operation: Any) -> Any:
    if isinstance(operation, qc.AnnotatedOperation):
        return _with_modifiers_applied(operation)
    if isinstance(operation, PermutationGate):
        return synth_permutation_basic(operation.pattern)
    if operation.name == "clifford" and hasattr(operation, "to_circuit"):
        return operation.to_circuit()
    require(
        getattr(operation, "definition", None) is not None,
        f"Gate {describe(operation)} has no definition. Define it in standard gates.",
    )
    require(
        _is_exact(operation),
        f"Qiskit only approximates the gate {describe(operation)}. To accept that, call "
        "decompose() on the circuit first.",
    )
    return operation.definition


def _is_exact(gate: Any) -> bool:
    if isinstance(gate, UnitaryGate):
        return Operator(gate.definition).equiv(gate, rtol=0, atol=ANGLE_TOLERANCE)
    if isinstance(gate, PauliEvolutionGate):  # its definition is a Trotter formula
        parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
        convert = SparsePauliOp.from_sparse_observable
        sums = (part if isinstance(part, SparsePauliOp) else convert(part) for part in parts)
        return all(a.commutes(b) for a, b in combinations([p for s in sums for p in s.paulis], 2))
    return True


def _power(gate: Any, exponent: float) -> Any:
    if isinstance(gate, GlobalPhaseGate):
        return GlobalPhaseGate(exponent * gate.params[0])
    if gate.num_qubits > MOST_MATRIX_QUBITS:
        raise QiskitError(f"a power of more than {MOST_MATRIX_QUBITS} qubits")
    try:
        with np.errstate(all="ignore"):
            return gate.power(exponent)
    except ValueError as error:  # rounding has left a huge power not unitary
        raise QiskitError(str(error)) from None


def _with_modifiers_applied(operation: Any) -> Any:
    gate = operation.base_op
    for modifier in operation.modifiers:
        if isinstance(modifier, qc.ControlModifier):
            controls, state = modifier.num_ctrl_qubits, modifier.ctrl_state
            gate = gate.control(controls, ctrl_state=state, annotated=False)
        elif isinstance(modifier, qc.PowerModifier):
            gate = _power(gate, modifier.power)
        else:
            gate = gate.inverse()
    body = QuantumCircuit(gate.num_qubits)
    body.append(gate, body.qubits)
    return body
