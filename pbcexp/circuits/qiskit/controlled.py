"""Qiskit's controlled, inverted and repeated gates, lowered with helper qubits.

Qiskit defines them without helpers, which takes ever finer angles as the controls grow in number.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from qiskit import circuit as qc

from pbcexp.base import limits
from pbcexp.base.errors import require
from pbcexp.circuits.angles import multiple_of_quarter_pi
from pbcexp.circuits.exact.controls import Writer
from pbcexp.circuits.gate_kernels import CX, SDG, H, S, X
from pbcexp.circuits.qiskit.definitions import Definitions
from pbcexp.circuits.qiskit.matrices import MOST_MATRIX_QUBITS, principal_angle
from pbcexp.circuits.qiskit.modifiers import (
    describe,
    finite_angles,
    is_modified,
    made_afresh,
    peeled,
    standard_name,
)
from pbcexp.circuits.qiskit.noise import is_noise

_PHASES = {"z": 4, "s": 2, "sdg": -2, "t": 1, "tdg": -1, "x": 4, "sx": 2, "sxdg": -2, "y": 4}
_NO_GATES = qc.Reset, qc.ControlFlowOp
_MOST_CONTROLS = 24
_MOST_MATRIX_POWER = 100_000  # rounding grows with the power


def needs_helpers(gate: Any) -> bool:
    """Whether it is plain that `gate` has no Clifford+T form on its own qubits."""
    n_qubits = gate.num_qubits
    while is_modified(gate):
        modifier, gate = peeled(gate)
        if isinstance(modifier, qc.PowerModifier):
            return False
    angle = _phase(gate)
    return n_qubits > 3 and angle is not None and multiple_of_quarter_pi(angle) != 0


def is_definable(gate: Any) -> bool:
    """Whether Qiskit's own definition is worth building: it can take a matrix, or n^2 gates."""
    n_qubits = gate.num_qubits
    while is_modified(gate):
        modifier, gate = peeled(gate)
        if isinstance(modifier, qc.PowerModifier):
            is_long = abs(modifier.power) > _MOST_MATRIX_POWER and not standard_name(gate)
            if is_long or gate.num_qubits > MOST_MATRIX_QUBITS:
                return False
    return n_qubits - gate.num_qubits <= _MOST_CONTROLS or standard_name(gate) in ("rx", "ry", "rz")


def _phase(gate: Any) -> float | None:
    """The angle of a gate that is a phase gate in the Z, X or Y basis."""
    name = standard_name(gate)
    if name in ("p", "u1"):
        return finite_angles(gate, name)[0]
    return _PHASES[name] * math.pi / 4 if name in _PHASES else None


class Controller:
    """Lowers one modified gate. `plainly` lowers a standard gate by its own definition."""

    def __init__(
        self,
        gates: Writer,
        definitions: Definitions,
        plainly: Callable[[Any, Sequence[int]], None],
        origin: str,
    ) -> None:
        self._gates, self._definitions = gates, definitions
        self._plainly, self._origin = plainly, origin

    def add(
        self, gate: Any, controls: Sequence[int], qubits: Sequence[int], sign: int, depth: int
    ) -> None:
        """Apply `gate`, or its inverse if `sign` is -1, where all of `controls` are 1."""
        limits.NESTING.check(depth)
        gates, name = self._gates, standard_name(gate)
        if self._definitions.may_peel(gate, depth):
            describe(gate)  # refuses a modifier that means nothing
            self._modified(*peeled(gate), controls, qubits, sign, depth)
        elif name == "global_phase":
            gates.phase(controls, sign * finite_angles(gate, self._origin)[0], self._origin)
        elif (angle := _phase(gate)) is not None:
            self._phase_gate(name, sign * angle, controls, qubits[0])
        elif name == "swap":
            gates.add(CX, qubits[1], qubits[0])
            gates.flip([*controls, qubits[0]], qubits[1])
            gates.add(CX, qubits[1], qubits[0])
        elif name and gate.num_qubits == 1:
            finite_angles(gate, self._origin)
            gate = made_afresh(gate) if sign > 0 else made_afresh(gate).inverse()
            with gates.conjunction(controls, most=1) as control:
                controlled = gate.control(1, annotated=False) if control else gate
                self._plainly(controlled, [*control, *qubits])
        elif not isinstance(gate, qc.Barrier | qc.Delay):
            require(
                not (gate.num_clbits or isinstance(gate, _NO_GATES) or is_noise(gate)),
                f"{self._origin} puts a control, an inverse or a power on '{gate.name}', which is "
                "no gate. Move that out of it.",
            )
            body, size = self._definitions.look_up(gate, depth)
            limits.GATES.check(len(gates) + size)
            wire = dict(zip(body.qubits, qubits, strict=True))
            with gates.conjunction(controls, most=1) as control:
                gates.phase(control, sign * float(body.global_phase), self._origin)
                for inner in body.data[::sign]:
                    wires = [wire[qubit] for qubit in inner.qubits]
                    self.add(inner.operation, control, wires, sign, depth + 1)

    def _phase_gate(self, name: str, angle: float, controls: Sequence[int], target: int) -> None:
        gates = self._gates
        if name in ("x", "y"):
            gates.add_each([SDG] * (name == "y"), target)
            gates.flip(controls, target)
            gates.add_each([S] * (name == "y"), target)
        else:
            gates.add_each([H] * name.startswith("sx"), target)
            gates.phase([*controls, target], angle, self._origin)
            gates.add_each([H] * name.startswith("sx"), target)

    def _modified(
        self,
        modifier: Any,
        base: Any,
        controls: Sequence[int],
        qubits: Sequence[int],
        sign: int,
        depth: int,
    ) -> None:
        if isinstance(modifier, qc.ControlModifier):
            n, state = modifier.num_ctrl_qubits, modifier.ctrl_state
            negated = [qubit for i, qubit in enumerate(qubits[:n]) if not state >> i & 1]
            for qubit in negated:
                self._gates.add(X, qubit)
            self.add(base, [*controls, *qubits[:n]], qubits[n:], sign, depth)
            for qubit in negated:
                self._gates.add(X, qubit)
        elif isinstance(modifier, qc.PowerModifier):
            self._power(base, modifier.power, controls, qubits, sign, depth + 1)
        else:
            self.add(base, controls, qubits, -sign if modifier else sign, depth)

    def _power(
        self,
        base: Any,
        power: float,
        controls: Sequence[int],
        qubits: Sequence[int],
        sign: int,
        depth: int,
    ) -> None:
        modifier, inner = peeled(base) if self._definitions.may_peel(base, depth) else (None, None)
        if isinstance(modifier, qc.ControlModifier):  # a control and a power commute
            powered = qc.AnnotatedOperation(inner, [qc.PowerModifier(power)])
            self._modified(modifier, powered, controls, qubits, sign, depth)
        elif (angle := _phase(base)) is not None and standard_name(base) != "y":
            name = "sx" if "x" in standard_name(base) else "p"
            angle = principal_angle(angle) if power % 1 else angle
            self._phase_gate(name, sign * power * angle, controls, qubits[0])
        elif power % 1 == 0 and not (standard_name(base) and base.num_qubits < 2):
            before = len(self._gates)
            for turn in range(int(abs(power))):
                self.add(base, controls, qubits, sign if power > 0 else -sign, depth)
                if not turn:
                    limits.GATES.check(before + abs(power) * max(1, len(self._gates) - before))
        else:
            require(
                base.num_qubits <= MOST_MATRIX_QUBITS,
                f"pbcexp cannot take a fractional power of a gate on more than "
                f"{MOST_MATRIX_QUBITS} qubits, as in {self._origin}. Write it in standard gates.",
            )
            self.add(self._definitions.power(base, power), controls, qubits, sign, depth)
