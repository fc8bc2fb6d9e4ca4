"""Quipper's gates, by the matrices of its own simulator, as steps for `add_controlled`."""

import math

from pbcexp.circuits.angles import AngleRule
from pbcexp.formats.netlists.quipper_text import Line
from pbcexp.formats.qasm.printed import slack_of
from pbcexp.formats.refusals import Lacking, Mistake

Step = tuple[str, float, list[int], list[int]]
"""A name, an angle, and the positions of its targets and controls among the gate's wires."""

_EIGHTH = math.pi / 4
_ONE_WIRE: dict[str, list[tuple[str, float]]] = {
    "not": [("x", 0)],
    "x": [("x", 0)],
    "X": [("x", 0)],
    "Y": [("y", 0)],
    "Z": [("pz", 4 * _EIGHTH)],
    "H": [("h", 0)],
    "S": [("pz", 2 * _EIGHTH)],
    "T": [("pz", _EIGHTH)],
    "V": [("px", -2 * _EIGHTH)],  # the inverse of Qiskit's sx
    "E": [("pz", -2 * _EIGHTH), ("h", 0), ("phase", 3 * _EIGHTH)],
    "iX": [("x", 0), ("phase", 2 * _EIGHTH)],
    "omega": [("phase", _EIGHTH)],
}
_TWO_WIRES: dict[str, list[Step]] = {
    "swap": [("swap", 0, [0, 1], [])],
    "W": [("x", 0, [1], [0]), ("h", 0, [0], [1]), ("x", 0, [1], [0])],
}
_AXES = {"exp(-i%Z)": "pz", "exp(-i%X)": "px", "exp(-i%Y)": "py"}  # PyZX writes the last two


def steps_of(line: Line, rule: AngleRule) -> list[Step]:
    name, n_wires = line.name, 1
    if line.kind == "GPhase":
        steps: list[Step] = [("phase", math.pi * float(line.number), [], [])]
        n_wires = 0
    elif line.kind == "QGate" and name == "multinot":
        n_wires = len(line.wires)
        steps = [("x", 0, [place], []) for place in range(n_wires)]
    elif line.kind == "QGate" and name in _TWO_WIRES:
        steps, n_wires = _TWO_WIRES[name], 2
    elif parts := _ONE_WIRE.get(name) if line.kind == "QGate" else _rotation(line, rule):
        steps = [(part, angle, [0], []) for part, angle in parts]
    else:
        raise Lacking(f"the Quipper gate '{name[:40]}'", "Decompose it into standard gates.")
    if len(line.wires) != n_wires:
        raise Mistake(f"'{name or line.kind}' takes {n_wires} wires, not {len(line.wires)}")
    return steps


def _rotation(line: Line, rule: AngleRule) -> list[tuple[str, float]] | None:
    number = float(line.number)
    if line.name in _AXES:
        angle = rule.printed(2 * number, 2 * slack_of(line.number))
        return [(_AXES[line.name], angle), ("phase", -angle / 2)]
    if line.name != "R(2pi/%)":
        return None
    if not number or not math.isfinite(math.tau / number):
        raise Mistake("cannot divide by zero")
    return [("pz", math.tau / number)]
