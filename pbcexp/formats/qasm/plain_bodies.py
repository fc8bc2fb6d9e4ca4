"""What each distinct word of a plain program stands for, on the wires 0, 1 and 2."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations

from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import GateList
from pbcexp.circuits.gate_table import (
    EULER_ANGLES,
    SAME_GATE,
    SEQUENCES,
    add_gate,
    add_idle,
    gate_text,
)
from pbcexp.formats.qasm import names
from pbcexp.formats.qasm.printed import Formula, Printed, plain_formula, plain_values
from pbcexp.formats.qasm.qasm_text import ARGUMENTS, KEYWORD

Span = tuple[int, int, int]
"""A word's first and last row among the bodies, and what to add to their angles' numbers."""
Steps = Sequence[tuple[str, Sequence[float], Sequence[int]]]
_CX = "cx", (), (0, 1)
_HH = ("h", (), (0,)), ("h", (), (1,))
# Qiskit's definitions of the commonest gates that the gate table lacks
_DEFINED: dict[str, Callable[..., Steps]] = {
    "cswap": lambda: (("cx", (), (2, 1)), ("ccx", (), (0, 1, 2)), ("cx", (), (2, 1))),
    "rzz": lambda angle: (_CX, ("rz", (angle,), (1,)), _CX),
    "rxx": lambda angle: (*_HH, _CX, ("rz", (angle,), (1,)), _CX, *_HH[::-1]),
    "cp": lambda angle: (
        ("p", (angle / 2,), (0,)),
        _CX,
        ("p", (-angle / 2,), (1,)),
        _CX,
        ("p", (angle / 2,), (1,)),
    ),
    "crz": lambda angle: (("rz", (angle / 2,), (1,)), _CX, ("rz", (-angle / 2,), (1,)), _CX),
    "cry": lambda angle: (("ry", (angle / 2,), (1,)), _CX, ("ry", (-angle / 2,), (1,)), _CX),
    "crx": lambda angle: (
        ("s", (), (1,)),
        _CX,
        ("ry", (-angle / 2,), (1,)),
        _CX,
        ("ry", (angle / 2,), (1,)),
        ("sdg", (), (1,)),
    ),
    "ch": lambda: (
        *((name, (), (1,)) for name in ("s", "h", "t")),
        _CX,
        *((name, (), (1,)) for name in ("tdg", "h", "sdg")),
    ),
    "cu": lambda theta, phi, lam, gamma: (
        ("p", (gamma,), (0,)),
        ("p", ((lam + phi) / 2,), (0,)),
        ("p", ((lam - phi) / 2,), (1,)),
        _CX,
        ("u", (-theta / 2, 0, -(phi + lam) / 2), (1,)),
        _CX,
        ("u", (theta / 2, phi, 0), (1,)),
    ),
}
_DEFINED["cu1"] = _DEFINED["cp"]
# name -> how many angles and qubits it takes
SHAPES = dict.fromkeys(SAME_GATE.keys() | SEQUENCES.keys() - {"id", "global_phase"}, (0, 1))
SHAPES |= dict.fromkeys(EULER_ANGLES, (1, 1)) | dict.fromkeys(
    ("rzz", "rxx", "crx", "cry", "crz", "cp", "cu1"), (1, 2)
)
SHAPES |= dict.fromkeys(("cx", "cy", "cz", "ch", "swap"), (0, 2))
SHAPES |= dict.fromkeys(("ccx", "ccz", "cswap"), (0, 3))
SHAPES |= {"r": (2, 1), "u2": (2, 1), "u3": (3, 1), "u": (3, 1), "cu": (4, 2), "id": (0, 1)}
SHAPES |= {"measure": (0, 2), "reset": (0, 1)}
_ONE_AXIS = "rx", "ry", "rz", "p", "u1"


_OTHER_NAMES = {
    other: name for other, name in (names.OPENQASM | names.BRAKET).items() if name in SHAPES
}
_CONTROLLED = {name: f"c{name}" for name in ("x", "y", "z", "h", "swap", "cx")}
_INVERSES = {name: name for name in ("x", "y", "z", "h", "p", "rx", "ry", "rz", "cx", "cz")}
_INVERSES |= {a: b for name in ("s", "t", "sx") for a, b in permutations((name, f"{name}dg"))}
# A modifier -> the standard gates that it makes of others. An inverse also negates the angle.
_MODIFIED = {"ctrl": _CONTROLLED, "ctrl(1)": _CONTROLLED, "ctrl(2)": {"x": "ccx"}, "inv": _INVERSES}
_MOST_STEPS = 200  # in one definition; the general reader has the limits for longer ones
_NAME = re.compile(
    rf"(?!{KEYWORD}|(?:measure|reset|barrier|pi|if|gate|[qc]reg)\b)[A-Za-z_]\w*", re.ASCII
)
_CALL = re.compile(rf"\s*(\w+)\s*({ARGUMENTS})?([^();]*)")


@dataclass(frozen=True, eq=False)
class _Definition:
    shape: tuple[int, int]
    calls: list[tuple["str | _Definition", Formula, list[int]]]
    n_steps: int
    untouched: set[int]


class Bodies:
    """`brakets` says that the program includes no standard gates."""

    def __init__(self, rule: AngleRule, version: int, *, brakets: bool) -> None:
        self.gates = GateList()
        self.names: set[str] = set()
        """Of the gates that are used."""
        self._rule, self._version, self._brakets = rule, version, brakets
        self._own: dict[str, _Definition] = {}
        self._rotations: dict[str, Span] = {}

    def define(self, head: str, body: str) -> bool:
        """Take in a definition, if it is as plain as the rest, and say whether it was."""
        if not (declared := _CALL.fullmatch(head)):
            return False
        parameters = _listed(declared[2][1:-1]) if declared[2] else []
        qubits, calls, n_steps = _listed(declared[3]), [], 0
        given = [declared[1], *parameters, *qubits]
        *statements, rest = body.split(";")
        if rest.strip() or len(set(given)) < len(given) or not all(map(_NAME.fullmatch, given)):
            return False
        for statement in statements:
            if not (call := _CALL.fullmatch(statement)) or call[1] == declared[1]:
                return False
            arguments, operands = (call[2] or "()")[1:-1], _listed(call[3])
            formula = plain_formula(arguments or " ", parameters, divides_integers=False)
            if formula is None or not set(operands) <= set(qubits):
                return False
            n_angles = len(_listed(arguments))
            if call[1] == "gphase" and n_angles == 1 and not operands:
                continue
            gate = self._look_up(call[1], (n_angles, len(set(operands))))
            if gate in (None, "measure", "reset") or len(set(operands)) < len(operands):
                return False
            calls.append((gate, formula, [*map(qubits.index, operands)]))
            n_steps += getattr(gate, "n_steps", 1)
        if declared[1] in self._own or n_steps > _MOST_STEPS:
            return False
        untouched = set(range(len(qubits))).difference(*(places for _, _, places in calls))
        shape = len(parameters), len(qubits)
        self._own[declared[1]] = _Definition(shape, calls, n_steps, untouched)
        return True

    def add(self, word: str, n_operands: int) -> Span | None:
        """What the word stands for, or None if it is no known gate."""
        *modifiers, word = word.split("@")
        name, bracket, arguments = word.lstrip(" \t\r\n").partition("(")
        name = name.rstrip(" \t\r\n")
        values = (
            plain_values(arguments[:-1], divides_integers=self._version == 2) if bracket else []
        )
        for modifier in reversed(modifiers):
            if values is None or self._version == 2 or name in self._own:
                return None
            modifier = "".join(modifier.split())
            name = _MODIFIED.get(modifier, {}).get(_OTHER_NAMES.get(name, name), "")
            values = [(-value, slack) for value, slack in values] if modifier == "inv" else values
            if name in self._own:
                return None
        if values is None or (gate := self._look_up(name, (len(values), n_operands))) is None:
            return None
        gates, values = self.gates, self._judged(values)
        angles = [angle for angle, _ in values]
        # The general reader names a gate as it is written only if the gate table has it.
        origin = gate_text(gate if gate in _DEFINED and self._version == 3 else name, angles)
        # Rotations about one axis share their rows, unless the angle is a multiple of pi/4.
        shared = gate in _ONE_AXIS and abs(math.sin(4 * angles[0])) > 1e-6
        if shared and name in self._rotations:
            gates.angles.append((angles[0], origin))
            start, stop, offset = self._rotations[name]
            return start, stop, len(gates.angles) - 1 - offset
        self.names.add(name)
        start, n_angles = len(gates), len(gates.angles)
        if name in ("measure", "reset"):
            gates.add(op.MEASURE if name == "measure" else op.RESET, 0, 1)
        elif not self._write(gate, values, range(n_operands), origin):
            return None
        if n_operands > 2 and len(gates.angles) > n_angles:
            return None  # the general reader may recognise a controlled phase in it
        if shared:
            self._rotations[name] = start, len(gates), len(gates.angles) - 1
        return start, len(gates), 0

    def is_global_phase(self, word: str) -> bool:
        found = re.fullmatch(r"gphase\s*\((.*)\)", word)
        return bool(found and len(plain_values(found[1], divides_integers=False) or ()) == 1)

    def _look_up(self, name: str, shape: tuple[int, int]) -> "str | _Definition | None":
        if own := self._own.get(name):
            return own if own.shape == shape else None
        if self._version == 3 and (self._brakets or name not in names.VENDORS):
            name = _OTHER_NAMES.get(name, name)
        return name if SHAPES.get(name) == shape else None

    def _judged(self, values: list[Printed]) -> list[Printed]:
        """An angle that is taken for a multiple of pi/4 has no slack left."""
        printed = self._rule.printed
        return [
            (angle, slack if angle == value else 0.0)
            for value, slack in values
            for angle in [printed(value, slack)]
        ]

    def _write(
        self, gate: "str | _Definition", values: list[Printed], wires: Sequence[int], origin: str
    ) -> bool:
        if isinstance(gate, str):
            angles = [angle for angle, _ in values]
            steps = (
                _DEFINED[gate](*angles) if gate in _DEFINED else [(gate, angles, range(len(wires)))]
            )
            for name, inner_angles, places in steps:
                qubits = [wires[place] for place in places]
                add_gate(self.gates, name, inner_angles, qubits, self._rule, origin)
            return True
        add_idle(self.gates, [wires[place] for place in gate.untouched], self._rule)
        for inner, formula, places in gate.calls:
            inner_values, qubits = formula(values), [wires[place] for place in places]
            if inner_values is None or not self._write(
                inner, self._judged(inner_values), qubits, origin
            ):
                return False
        return True


def _listed(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")] if text.strip() else []
