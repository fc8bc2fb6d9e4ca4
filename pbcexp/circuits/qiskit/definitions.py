"""The definitions of the gates that the table lacks."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit import circuit as qc
from qiskit.circuit.library import (
    PauliEvolutionGate,
    PauliProductRotationGate,
    PermutationGate,
    UnitaryGate,
)
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford
from qiskit.synthesis import LieTrotter, synth_permutation_basic

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.qiskit.evolution import commutes, exact_evolution
from pbcexp.circuits.qiskit.matrices import MOST_MATRIX_QUBITS, circuit_of_matrix, power_of
from pbcexp.circuits.qiskit.modifiers import (
    describe,
    hides_a_phase,
    is_modified,
    is_qiskits_own,
    module_of,
    standard_gates,
    standard_name,
)
from pbcexp.circuits.qiskit.noise import is_noise

NAMES_ARE_UNIQUE = "pbcexp.names_are_unique"
"""A key of a circuit's metadata: its gates come from one file, so a name has one meaning."""

_NO_DEFINITION = qc.Measure, qc.Reset, qc.Barrier, qc.Delay, qc.Store, qc.ControlFlowOp


class _NotExpanded(PbcError):
    """Qiskit failed to build a definition."""


class _Known(NamedTuple):
    operation: Any
    """Holding it keeps its id unique."""
    body: Any
    size: int


class Definitions:
    """Builds each definition once, and knows its expanded size before it is expanded."""

    def __init__(self, *, by_name: bool = False) -> None:
        self._by_name = by_name
        self._known: dict[object, _Known] = {}
        self._plain: dict[object, bool] = {}

    def look_up(self, operation: Any, depth: int) -> tuple[Any, int]:
        """The gate's definition, and its number of instructions once that is expanded."""
        limits.NESTING.check(depth)
        key = self.key(operation)
        if key not in self._known:
            limits.DEFINITIONS.check(len(self._known) + 1)
            with _expanding(operation):
                body = _definition(operation)
            size = sum(
                1 if inner.is_standard_gate() else self._size(inner.operation, depth + 1)
                for inner in body.data
            )
            self._known[key] = _Known(operation, body, max(1, size))
        return self._known[key][1:]

    def key(self, operation: Any) -> object:
        """What stands for the gate, once it has been looked up."""
        if self._by_name and isinstance(operation, qc.Instruction):
            # Qiskit's own c3x and c4x are both named mcx.
            return type(operation), operation.name, operation.num_qubits, str(operation.params)
        return id(operation)

    def qiskit_can_define(self, annotated: Any, depth: int) -> bool:
        """Whether Qiskit can apply the modifiers, and does so as they are meant."""
        if not self.is_plain(annotated, depth):
            return False
        try:
            self.look_up(annotated, depth)
        except _NotExpanded:
            return False
        return True

    def power(self, gate: Any, exponent: float) -> Any:
        with _expanding(gate):
            return power_of(gate, exponent)

    def may_peel(self, gate: Any, depth: int) -> bool:
        """Whether the gate is its base under modifiers, and nothing else.

        `control(annotated=False)` writes a definition at once, and in all of Qiskit that is what
        the gate means. It can differ from the controlled base where the base is not plain.
        """
        if not is_modified(gate):
            return False
        is_fixed = type(gate) is qc.ControlledGate and gate._definition is not None
        return not is_fixed or self.is_plain(gate.base_gate, depth)

    def is_plain(self, gate: Any, depth: int) -> bool:
        """Whether Qiskit's `control` and `inverse` are sure to take this gate as we do.

        They know gates by name, take an evolution for its Trotter formula, and lose a phase of cu.
        """
        while isinstance(gate, qc.AnnotatedOperation):
            gate = gate.base_op
        if name := standard_name(gate):
            return name == gate.name and is_qiskits_own(gate)
        if not isinstance(gate, qc.Gate) or _is_misnamed(gate) or _has_own_matrix(gate):
            return False
        if isinstance(gate, qc.ControlledGate):
            is_simple = is_modified(gate) and not hides_a_phase(gate)
            return is_simple and self.is_plain(gate.base_gate, depth + 1)
        if isinstance(gate, PauliEvolutionGate):
            return type(gate.synthesis) is LieTrotter and commutes(gate)
        if isinstance(gate, PauliProductRotationGate):
            return _has_factors(gate)
        if isinstance(gate, UnitaryGate | PermutationGate):
            return isinstance(gate, UnitaryGate)
        body, key = self.look_up(gate, depth)[0], self.key(gate)
        if key not in self._plain:
            self._plain[key] = all(
                isinstance(inner.operation, qc.Gate) and self.is_plain(inner.operation, depth + 1)
                for inner in body.data
                if not inner.is_standard_gate()
            )
        return self._plain[key]

    def _size(self, operation: Any, depth: int) -> int:
        if isinstance(operation, qc.AnnotatedOperation):  # its modifiers are counted as they act
            return self._size(operation.base_op, depth + 1)
        if isinstance(operation, _NO_DEFINITION) or standard_name(operation) or is_noise(operation):
            return 1
        return len(device_steps(operation)) or self.look_up(operation, depth)[1]


def _definition(operation: Any) -> Any:
    if isinstance(operation, qc.AnnotatedOperation):
        return _with_modifiers_applied(operation)
    if isinstance(operation, PermutationGate):
        return synth_permutation_basic(operation.pattern)
    if isinstance(operation, Clifford):
        return operation.to_circuit()
    if isinstance(operation, PauliEvolutionGate):
        return exact_evolution(operation)
    if isinstance(operation, PauliProductRotationGate) and not _has_factors(operation):
        return QuantumCircuit(operation.num_qubits, global_phase=-operation.params[0] / 2)
    if isinstance(operation, UnitaryGate):
        return circuit_of_matrix(operation.to_matrix())
    body: Any = getattr(operation, "definition", None)
    if body is not None and body.num_parameters:
        raise PbcError(
            f"The definition of gate {describe(operation)} has the parameter "
            f"{body.parameters[0].name} with no value. Bind it before you build the gate."
        )
    if _has_own_matrix(operation):
        return circuit_of_matrix(operation.to_matrix(), body)
    require(
        body is not None,
        f"Gate {describe(operation)} has no definition. Define it in standard gates.",
    )
    if (body.num_qubits, body.num_clbits) != (operation.num_qubits, operation.num_clbits):
        # A definition may leave out the last wires, as that of MCXVChain does. It has no others.
        return QuantumCircuit(operation.num_qubits, operation.num_clbits).compose(body)
    return body


def device_steps(operation: Any) -> tuple[str, ...]:
    """What one of IBM's variants of measure and reset does, such as `MidCircuitMeasure`.

    A backend's target and a QPY file keep only its name, such as `measure_2`, and its shape.
    """
    if isinstance(operation, qc.Gate) or not isinstance(operation, qc.Instruction):
        return ()
    for name, n_bits in (("measure_reset", 1), ("measure_", 1), ("reset_", 0)):
        is_ibms = module_of(operation).startswith("qiskit_ibm_runtime.")
        ending = operation.name.removeprefix(name)
        if operation.name.startswith(name) and (is_ibms or not ending.strip("_0123456789")):
            fits = (operation.num_qubits, operation.num_clbits) == (1, n_bits)
            is_opaque = not operation.params and operation.definition is None
            return tuple(name.strip("_").split("_")) if fits and is_opaque else ()
    return ()


@contextmanager
def _expanding(gate: Any) -> Iterator[None]:
    try:
        yield
    except (QiskitError, ArithmeticError, np.linalg.LinAlgError) as error:
        cause = f"Gate {describe(gate)} cannot be expanded ({error})."
        raise _NotExpanded(f"{cause} Correct its definition or its angles.") from None


def _is_misnamed(gate: Any) -> bool:
    """Whether Qiskit's transpiler would take it for a gate of its own, by the name."""
    is_known = gate.name in standard_gates() or qc.SessionEquivalenceLibrary.has_entry(gate)
    return is_known and not is_qiskits_own(gate)


def _has_factors(rotation: Any) -> bool:
    """A rotation about the identity is a global phase, which Qiskit's definition leaves out."""
    return bool(rotation.pauli().x.any() or rotation.pauli().z.any())


def _has_own_matrix(gate: Any) -> bool:
    """Whether a user's class gives the gate a matrix, which Qiskit prefers to a definition."""
    kind = type(gate)
    if not isinstance(gate, qc.Gate) or module_of(gate).startswith("qiskit."):
        return False
    has_matrix = hasattr(kind, "__array__") or kind.to_matrix is not qc.Gate.to_matrix
    return has_matrix and gate.num_qubits <= MOST_MATRIX_QUBITS


def _with_modifiers_applied(operation: Any) -> Any:
    """Qiskit's own definition, for a base that is plain."""
    gate, modifiers = operation, list[Any]()
    while isinstance(gate, qc.AnnotatedOperation):
        gate, modifiers = gate.base_op, gate.modifiers + modifiers
    # Controls commute with the rest, and go last: Qiskit cannot invert a controlled cu.
    for modifier in sorted(modifiers, key=lambda each: isinstance(each, qc.ControlModifier)):
        if isinstance(modifier, qc.ControlModifier):
            controls, state = modifier.num_ctrl_qubits, modifier.ctrl_state
            gate = gate.control(controls, ctrl_state=state, annotated=False)
        elif isinstance(modifier, qc.PowerModifier):
            gate = power_of(gate, modifier.power)
        else:
            gate = gate.inverse()
    body = QuantumCircuit(gate.num_qubits)
    body.append(gate, body.qubits)
    return body
