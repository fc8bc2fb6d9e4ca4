"""Bring a gate list down to Cliffords, T gates and rotations about Z."""

import logging
import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Protocol

import numpy as np

from pbcexp.base import limits
from pbcexp.base.errors import require, require_choice, require_fraction
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.exact.sums import made_exact
from pbcexp.circuits.final_measurements import with_finals_as_given, without_idle_gates
from pbcexp.circuits.gate_kernels import MEASURE, RESET
from pbcexp.circuits.synthesis import synthesise
from pbcexp.circuits.toffoli import T_COST, expand_toffolis

log = logging.getLogger(__name__)


class Source(Protocol):
    """What a `circuit=` option is."""

    def build(self, seed: int) -> Any:
        """A `QuantumCircuit`, or the path of a file. The same seed gives the same circuit."""


@dataclass(frozen=True, kw_only=True)
class Lowering:
    toffoli: str = "unitary"
    synthesis_epsilon: float | None = None
    angle_tolerance: float | None = None
    u_phase: str | None = None
    """Whose global phase OpenQASM 3's U, u2 and u3 have. None is Qiskit's, with a notice."""

    def __post_init__(self) -> None:
        require_choice("toffoli", self.toffoli, tuple(T_COST))
        if self.u_phase is not None:
            require_choice("u_phase", self.u_phase, ("qiskit", "openqasm"))
        if self.synthesis_epsilon is not None:
            require_fraction("synthesis.epsilon", self.synthesis_epsilon)
        tolerance = self.angle_tolerance
        is_number = isinstance(tolerance, Real) and not isinstance(tolerance, bool)
        require(
            tolerance is None or (is_number and 0 <= tolerance < math.pi / 8),
            f"angle_tolerance={tolerance!r} is not allowed; give radians, from 0 to below pi/8.",
        )

    def angle_rule(self) -> AngleRule:
        """A new rule, for one circuit."""
        # Synthesis bounds its error against the circuit as written, unless told what may move.
        literal = self.synthesis_epsilon is not None and self.angle_tolerance is None
        rule = AngleRule(self.angle_tolerance, literal=literal)
        rule.notes_idle_gates = True
        return rule

    def apply(
        self, circuit: Circuit, *, measure_all: bool = True, rule: AngleRule | None = None
    ) -> Circuit:
        """With `measure_all`, a circuit that has no measurement gets one on each qubit.

        `rule` is the one that the circuit was read with.
        """
        rule = rule or self.angle_rule()
        given, circuit = circuit, made_exact(without_idle_gates(circuit), rule, self.toffoli)
        if not measure_all:
            circuit = with_finals_as_given(circuit, given)
        rule.give_notice()
        if measure_all and not circuit.measures:
            circuit = _all_measured(circuit)
        circuit = synthesise(expand_toffolis(circuit, self.toffoli), self.synthesis_epsilon)
        limits.T_GATES.check(circuit.t)
        limits.MEASUREMENTS.check(circuit.count(MEASURE, RESET))
        return circuit


def _all_measured(circuit: Circuit) -> Circuit:
    log.warning("The circuit has no measurement, so all of its qubits are measured.")
    n = circuit.n_qubits - circuit.n_helpers
    gates = GateList()
    for qubit in range(n):
        gates.add(MEASURE, qubit, qubit)
    ops = np.concatenate([circuit.ops, gates.to_array()])
    return replace(circuit, registers=(n,), ops=ops, measures=True)
