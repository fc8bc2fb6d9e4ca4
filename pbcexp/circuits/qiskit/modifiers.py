"""Take Qiskit's controlled and annotated gates apart, and know a standard gate by its class."""

import math
from functools import cache
from numbers import Real
from typing import Any

from qiskit import QuantumCircuit
from qiskit import circuit as qc
from qiskit.circuit import library

from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.gate_table import gate_text

standard_gates = cache(library.get_standard_gate_name_mapping)


def standard_name(gate: Any) -> str:
    """The name of the standard gate that this is, or "". Its own name may be anything."""
    if not isinstance(gate, qc.Gate) or type(gate) is qc.Gate:
        return ""
    instruction = qc.CircuitInstruction(gate)
    return instruction.name if instruction.is_standard_gate() else ""


def made_afresh(standard: Any) -> Any:
    """The same standard gate, without a changed name or a definition from before it was bound."""
    return standard_gates()[standard_name(standard)].base_class(*standard.params)


def is_qiskits_own(operation: Any) -> bool:
    """Whether its class is one of Qiskit's library, whose definitions can be trusted."""
    return module_of(operation).startswith("qiskit.circuit.library.")


def module_of(operation: Any) -> str:
    """Where its class is from. A singleton's own class is from nowhere."""
    return getattr(operation, "base_class", type(operation)).__module__ or ""


def is_modified(gate: Any) -> bool:
    """Whether `gate` is no more than a base gate with controls, an inverse or a power."""
    if not isinstance(gate, qc.ControlledGate):
        return isinstance(gate, qc.AnnotatedOperation)
    base = gate.base_gate
    if base is None or gate.num_ctrl_qubits + base.num_qubits != gate.num_qubits:
        return False
    if is_qiskits_own(gate):
        return len(gate.params) == len(base.params)  # cu has a phase that its base lacks
    if gate._definition is None:
        return type(gate) is qc.ControlledGate
    # `control` names its definitions so. One that is written by hand need not fit the base.
    is_derived = gate._definition.name.startswith("c_") or isinstance(base, library.UnitaryGate)
    # Binding parameters reaches the gate's own definition, and not that of its base.
    is_stale = not standard_name(base) and base._definition and base._definition.num_parameters
    return is_derived and not is_stale


def hides_a_phase(gate: Any) -> bool:
    """Under more controls, Qiskit keeps the phase of `cu` as a fourth angle of its base, `u`."""
    return isinstance(gate.base_gate, library.UGate) and len(gate.base_gate.params) == 4


def peeled(gate: Any) -> tuple[Any, Any]:
    """A modified gate as its outermost modifier, or None, and the gate that this acts on."""
    if isinstance(gate, qc.AnnotatedOperation):
        *inner, outer = gate.modifiers or [None]
        return outer, qc.AnnotatedOperation(gate.base_op, inner) if inner else gate.base_op
    base = gate.base_gate
    if hides_a_phase(gate):
        *angles, phase = finite_angles(base, gate.name)
        body = QuantumCircuit(1, global_phase=phase, name="phased_u")
        body.u(*angles, 0)
        base = body.to_gate()
    elif base.params and standard_name(base):
        base = made_afresh(base)
    return qc.ControlModifier(gate.num_ctrl_qubits, gate.ctrl_state), base


def finite_angles(gate: Any, origin: str) -> list[float]:
    try:
        angles = [float(angle) for angle in gate.params]
    except TypeError:
        raise PbcError(f"Gate {origin} has an angle that is no real number. Bind one.") from None
    if not all(map(math.isfinite, angles)):
        raise PbcError(f"Gate {origin} has an angle that is not finite. Correct it.")
    return angles


def describe(gate: Any) -> str:
    """The gate as messages show it. A modifier that means nothing is refused here."""
    if isinstance(gate, qc.AnnotatedOperation):
        return " @ ".join([*map(_word, reversed(gate.modifiers)), describe(gate.base_op)])
    angles = [p for p in getattr(gate, "params", ()) if isinstance(p, int | float)]
    return gate_text(gate.name, angles)


def _word(modifier: Any) -> str:
    if isinstance(modifier, qc.ControlModifier):
        return f"ctrl({modifier.num_ctrl_qubits})"
    if isinstance(modifier, qc.PowerModifier):
        power = modifier.power
        is_number = isinstance(power, Real) and abs(float(power)) < math.inf
        require(is_number, f"A gate has the power {power}. Give a finite real number.")
        return f"pow({float(power):g})"
    require(
        isinstance(modifier, qc.InverseModifier),
        f"A gate has the unknown modifier {type(modifier).__name__}. Write it in standard gates.",
    )
    return "inv"
