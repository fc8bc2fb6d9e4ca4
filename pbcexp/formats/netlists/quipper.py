"""Read Quipper's ASCII format, whose wires begin and end in the midst of a circuit.

The result's qubits are the output wires, in order, and then the ancillas as helpers. Which qubit
ends up on which wire is known only at the end, so the circuit is walked twice: once to place the
qubits, and once to write the gates.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace

from pbcexp.base import limits
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.exact.controls import Writer
from pbcexp.circuits.gate_table import gate_text
from pbcexp.formats.netlists.gates import add_controlled
from pbcexp.formats.netlists.quipper_gates import steps_of
from pbcexp.formats.netlists.quipper_text import Line, Routine, parse
from pbcexp.formats.refusals import Lacking, Mistake, Refusal

log = logging.getLogger(__name__)

_Wire = tuple[str, int]
"""Q and a qubit, or C and a bit, which may be the constant ZERO or ONE."""
_Controls = list[tuple[_Wire, bool]]
_KINDS = {"Q": "a qubit", "C": "a bit"}


def read_quipper(text: str, rule: AngleRule, toffoli: str, *, hadamards: bool) -> Circuit:
    """The inputs start in |0>, or with `hadamards` in |+>. Any classical outputs are the result."""
    routines = parse(text)
    limits.GATES.check(_size("", routines, {}, 0))
    lines = (line for routine in routines.values() for _, line in routine.lines)
    if any(line.name == "X" and line.fixed and len(line.controls) == 1 for line in lines):
        log.warning(
            'QGate["X"] with a control is read as Quipper means it, as a CNOT. PyZX writes its '
            "XCX gate in that way, so export such a circuit from PyZX as OpenQASM."
        )
    rehearsal = _Walk(routines, rule, None, range(limits.QUBITS.most))
    outputs, n_qubits = rehearsal.main(), rehearsal.n_qubits
    n_outputs = sum(kind == "C" for kind, _ in outputs)
    first = [] if n_outputs else [qubit for _, qubit in outputs]
    order = dict.fromkeys([*first, *range(n_qubits)])
    places = {qubit: place for place, qubit in enumerate(order)}

    gates = Writer(n_qubits, max(n_qubits, n_outputs), rule, toffoli)
    walk = _Walk(routines, rule, gates, [places[qubit] for qubit in range(n_qubits)])
    bits = [bit for kind, bit in walk.main(hadamards=hadamards) if kind == "C"]
    if bits:
        for output, bit in enumerate(bits):
            gates.add(op.XOR, output, bit, op.ZERO)
        return gates.circuit((n_outputs,), measures=True)
    for qubit in walk.dirty:  # a helper ends in |0>
        gates.add(op.RESET, qubit, gates.scratch_bit())
    circuit = gates.circuit((), measures=False)
    return replace(circuit, n_helpers=circuit.n_qubits - len(outputs))


def _size(name: str, routines: dict[str, Routine], known: dict[str, int], depth: int) -> int:
    """How many wires a routine's gates and calls come to, with its subroutines written out."""
    limits.NESTING.check(depth)
    if name not in known:
        size = 1
        for number, line in routines[name].lines:
            each = 1 + len(line.wires) // 2
            if line.kind == "Subroutine":
                if line.name not in routines:
                    raise Mistake(f"the subroutine {line.name[:80]} is not defined", line=number)
                each += _size(line.name, routines, known, depth + 1)
            size += line.repeats * each
        known[name] = size
    return known[name]


class _Walk:
    """Follows the wires, and writes into `gates` if given. New qubits come from `places`."""

    def __init__(
        self,
        routines: dict[str, Routine],
        rule: AngleRule,
        gates: Writer | None,
        places: Sequence[int],
    ) -> None:
        self.n_qubits = 0
        self.dirty: list[int] = []
        """The qubits that were measured or discarded."""
        self._clean: list[int] = []
        self._routines, self._rule, self._gates, self._places = routines, rule, gates, places
        self._depth = 0

    def main(self, *, hadamards: bool = False) -> list[_Wire]:
        main = self._routines[""]
        inputs = [
            (kind, self._new_qubit() if kind == "Q" else op.ZERO) for kind in main.inputs.values()
        ]
        for kind, qubit in inputs if hadamards else ():
            if kind == "Q":
                self._add(op.H, qubit)
        return self._routine(main, inputs, 1, [])

    def _routine(
        self, routine: Routine, given: list[_Wire], sign: int, outer: _Controls
    ) -> list[_Wire]:
        first, last = (routine.inputs, routine.outputs)[::sign]
        if [kind for kind, _ in given] != list(first.values()):
            raise Mistake("the subroutine takes other wires than these")
        self._depth += 1
        limits.NESTING.check(self._depth)
        wires = dict(zip(first, given, strict=True))
        for number, line in routine.lines[::sign]:
            try:
                self._line(line, wires, sign, [] if line.fixed else outer)
            except Refusal as refusal:
                refusal.line = refusal.line or number
                raise
        self._depth -= 1
        if {wire: kind for wire, (kind, _) in wires.items()} != last:
            raise Mistake("these are not the wires that the gates leave", line=routine.last_line)
        return [wires[wire] for wire in last]

    def _line(self, line: Line, wires: dict[int, _Wire], sign: int, outer: _Controls) -> None:
        controls = outer + [(_find(wires, wire, "QC"), value) for wire, value in line.controls]
        if line.kind == "Subroutine":
            taken, left = (line.wires, line.results)[::sign]
            given = [_find(wires, wire, "QC", remove=True) for wire in taken]
            for _ in range(line.repeats):
                given = self._routine(self._routines[line.name], given, sign * line.sign, controls)
            if len(given) != len(left) or not wires.keys().isdisjoint(left):
                raise Mistake("the subroutine leaves other wires than these")
            wires.update(zip(left, given, strict=True))
        elif line.kind in ("QGate", "QRot", "GPhase"):
            qubits = [_find(wires, wire, "Q")[1] for wire in line.wires]
            if self._gates is not None:
                self._gate(self._gates, line, qubits, sign * line.sign, controls)
        elif len(line.wires) != 1:
            raise Mistake(f"{line.kind} takes one wire")
        elif line.kind == "CNot":
            if any(kind == "Q" for (kind, _), _ in controls):
                raise Mistake("a qubit controls a bit")
            bit = _find(wires, line.wires[0], "C")[1]
            wires[line.wires[0]] = "C", self._compute(op.XOR, bit, self._all_hold(controls))
        elif line.kind[-1] in "01":
            begins = ("Init" in line.kind) == (sign > 0)
            self._begin_or_end(wires, line.wires[0], line.kind[0], line.kind[-1] == "1", begins)
        elif controls or sign < 0:
            raise Lacking(f"{line.kind} under a control or an inverse", "Move it out of there.")
        else:
            kind, wire = _find(wires, line.wires[0], line.kind[0], remove=True)
            self.dirty += [wire] * (kind == "Q")
            if line.kind == "QMeas":
                wires[line.wires[0]] = "C", self._outcome(op.MEASURE, wire)

    def _gate(
        self, gates: Writer, line: Line, qubits: list[int], sign: int, controls: _Controls
    ) -> None:
        if (holds := self._all_hold(controls)) == op.ZERO:
            return
        gates.guard = op.ALWAYS if holds == op.ONE else holds
        quantum = [qubit for (kind, qubit), _ in controls if kind == "Q"]
        negated = [qubit for (kind, qubit), value in controls if kind == "Q" and not value]
        origin = gate_text(line.name or line.kind, [float(line.number)] * (line.kind != "QGate"))
        for name, angle, targets, own in steps_of(line, self._rule)[::sign]:
            if quantum or name != "phase":
                on, by = ([qubits[place] for place in part] for part in (targets, own))
                add_controlled(gates, name, sign * angle, on, quantum + by, negated, origin)
        gates.guard = op.ALWAYS

    def _begin_or_end(
        self, wires: dict[int, _Wire], wire: int, kind: str, one: bool, begins: bool
    ) -> None:
        """A qubit that ends is taken to be in the state that the file asserts, and serves again."""
        if begins:
            if wire in wires:
                raise Mistake(f"the wire {wire} is already in use")
            wires[wire] = kind, self._new_qubit() if kind == "Q" else op.ONE if one else op.ZERO
        qubit = _find(wires, wire, kind, remove=not begins)[1]
        if kind == "Q":
            self._clean += [qubit] * (not begins)
            if one:
                self._add(op.X, qubit)

    def _new_qubit(self) -> int:
        if self._clean:
            return self._clean.pop()
        if self.dirty:
            self._outcome(op.RESET, self.dirty[-1])
            return self.dirty.pop()
        self.n_qubits += 1
        limits.QUBITS.check(self.n_qubits)
        return self._places[self.n_qubits - 1]

    def _all_hold(self, controls: _Controls) -> int:
        """The bit that says whether each classical control has its value."""
        holds = op.ONE
        for (kind, bit), value in controls:
            if kind == "C":
                bit = self._compute(op.XOR, bit, op.ZERO if value else op.ONE)
                holds = bit if holds == op.ONE else self._compute(op.AND, holds, bit)
        return holds

    def _compute(self, code: int, left: int, right: int) -> int:
        return self._gates.compute(code, left, right) if self._gates is not None else 0

    def _add(self, code: int, qubit: int, bit: int = 0) -> None:
        if self._gates is not None:
            self._gates.add(code, qubit, bit)

    def _outcome(self, code: int, qubit: int) -> int:
        bit = self._gates.scratch_bit() if self._gates is not None else 0
        self._add(code, qubit, bit)
        return bit


def _find(wires: dict[int, _Wire], wire: int, kinds: str, *, remove: bool = False) -> _Wire:
    if wire not in wires:
        raise Mistake(f"the wire {wire} is not in use here")
    if wires[wire][0] not in kinds:
        raise Mistake(f"the wire {wire} is {_KINDS[wires[wire][0]]}, and must be {_KINDS[kinds]}")
    return wires.pop(wire) if remove else wires[wire]
