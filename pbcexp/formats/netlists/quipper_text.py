"""Parse Quipper's ASCII format: a main circuit, and then the subroutines that it calls."""

import math
import re
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from pbcexp.base import limits
from pbcexp.formats.refusals import Lacking, Mistake, on_line

_STRING = r'"(?:[^"\\]|\\.)*+"'
_WIRE = r"[0-9]{1,9}"
_WIRES = rf"\s*(?:{_WIRE}(?:\s*,\s*{_WIRE})*+\s*)?"
_CONTROL = rf"([+-]?)\s*({_WIRE})c?"
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_GATE = re.compile(
    rf"(?P<kind>[A-Za-z]+[01]?)(?:\(x(?P<repeats>[0-9]{{1,18}})\))?"
    rf"(?:\[(?P<name>{_STRING})(?:\s*,\s*(?:shape\s*(?P<shape>{_STRING})|(?P<number>{_NUMBER})))?\])?"
    rf"(?P<inverse>\*)?\s*\((?P<wires>{_WIRES})\)(?:\s*->\s*\((?P<results>{_WIRES})\))?"
    rf"(?:;\s*\[(?P<generalised>{_WIRES})\])?(?:\s*with t=(?P<time>{_NUMBER}))?"
    rf"(?:\s*with controls=\[(?P<controls>\s*{_CONTROL}(?:\s*,\s*{_CONTROL})*+\s*)\])?"
    rf"(?P<fixed>\s*with nocontrol)?(?:\s*with anchors=\[{_WIRES}\])?"
)
_COMMENT = re.compile(rf"#.*|Comment\[{_STRING}\]\*?\(.*\)")
_HEADING = re.compile(r"(Inputs|Outputs|Subroutine|Shape|Controllable):\s*(.*)")
_TYPED_WIRE = re.compile(rf"\s*({_WIRE})\s*:?\s*([QC])bit\s*")
_START = re.compile(r"(?:\s|#[^\n]*+)*+Inputs:")
_OLD_NAMES = {"QNot": "not", "QMultinot": "multinot", "QHad": "H", "QSwap": "swap", "QW": "W"}
_PLAIN = re.compile(r"[QC](?:Init|Term)[01]|[QC]Discard|QMeas|CNot")


class Line(NamedTuple):
    kind: str
    """QGate, QRot, GPhase, Subroutine, CNot, QMeas, QInit0, CTerm1, QDiscard and so on"""
    name: str
    """A gate's name, or a subroutine's name and shape."""
    number: str
    """A rotation's parameter, as printed."""
    repeats: int
    sign: int
    wires: list[int]
    results: list[int]
    """The wires that a subroutine leaves."""
    controls: list[tuple[int, bool]]
    """Each wire, and the value that it must have."""
    fixed: bool
    """`with nocontrol`: a control on the subroutine around it passes it by."""


@dataclass
class Routine:
    inputs: dict[int, str]
    """Each wire -> Q for a qubit or C for a bit."""
    outputs: dict[int, str] = field(default_factory=dict)
    lines: list[tuple[int, Line]] = field(default_factory=list)
    last_line: int = 0


def is_quipper(text: str) -> bool:
    return _START.match(text) is not None


def parse(text: str) -> dict[str, Routine]:
    """The routines by their names and shapes. The main one has the empty name."""
    routines: dict[str, Routine] = {}
    routine, name, parsed = None, "", cache(_line)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or _COMMENT.fullmatch(line):
            continue
        with on_line(number):
            heading = _HEADING.match(line)
            keyword, rest = heading.groups() if heading else ("", "")
            if routine is not None and not heading:
                routine.lines.append((number, parsed(line)))
                limits.GATES.check(len(routine.lines))
            elif routine is not None and keyword == "Outputs":
                routine.outputs, routine.last_line = _typed_wires(rest), number
                routine, name = None, ""
            elif routine is not None:
                raise Mistake("the circuit before this line has no 'Outputs:'")
            elif keyword == "Inputs" and name not in routines:
                routine = routines[name] = Routine(_typed_wires(rest))
            elif keyword == "Subroutine" or (keyword == "Shape" and name):
                name = name * (keyword == "Shape") + (rest if rest[:1] == '"' else f'"{rest}"')
            elif keyword != "Controllable" or not name:
                raise Mistake(f"'{line[:40]}' stands outside a circuit, or repeats one")
    if routine is not None or name:
        raise Mistake("the last circuit has no 'Outputs:'")
    return routines


def _typed_wires(text: str) -> dict[int, str]:
    items = [] if text == "none" else text.removesuffix(",").split(",")
    found = [_TYPED_WIRE.fullmatch(item) for item in items]
    wires = {int(each[1]): each[2] for each in found if each}
    if len(wires) < len(items):
        raise Mistake("the wires are not listed once each, as in '0:Qbit, 1:Cbit'")
    limits.QUBITS.check(len(wires))
    return dict(sorted(wires.items()))


def _line(text: str) -> Line:
    if (found := _GATE.fullmatch(text)) is None:
        raise Mistake(f"'{text[:60]}' is not like 'QGate[\"not\"](2) with controls=[+0,-1]'")
    kind, name = found["kind"].replace("Gphase", "GPhase"), found["name"] or ""
    given = {part for part, value in found.groupdict().items() if value is not None}
    needed, allowed = set[str](), {"kind", "wires", "fixed"}
    if kind in _OLD_NAMES:
        kind, name, allowed = "QGate", f'"{_OLD_NAMES[kind]}"', allowed | {"controls"}
    elif kind in ("QGate", "QRot", "Subroutine"):
        needed = {"name"} | {"QRot": {"number"}, "Subroutine": {"results"}}.get(kind, set())
        allowed |= {"inverse", "controls"}
        allowed |= {"repeats", "shape"} if kind == "Subroutine" else {"generalised"}
    elif kind in ("GPhase", "CNot"):
        needed, allowed = {"time"} if kind == "GPhase" else set(), allowed | {"controls"}
    elif not _PLAIN.fullmatch(kind):
        raise Lacking(f"Quipper's {kind[:40]}", "Write it with QGate, QMeas and controls.")
    if not needed <= given <= needed | allowed:
        raise Mistake(f"'{text[:60]}' does not have the parts of a {kind}")
    if "generalised" in given:
        raise Lacking("generalised controls in Quipper", "Write the gate in standard gates.")
    number = found["number"] or found["time"] or "0"
    if not math.isfinite(4 * float(number)):
        raise Mistake("a number is too large for a float")
    wires, results = (
        [*map(int, re.findall(_WIRE, found[part] or ""))] for part in ("wires", "results")
    )
    controls = [(int(w), sign != "-") for sign, w in re.findall(_CONTROL, found["controls"] or "")]
    for used in (wires, results):
        if len({*used, *(wire for wire, _ in controls)}) < len(used) + len(controls):
            raise Mistake("a gate has the same wire twice")
    name = name + (found["shape"] or "") if kind == "Subroutine" else name[1:-1]
    sign, repeats = -1 if found["inverse"] else 1, int(found["repeats"] or 1)
    return Line(kind, name, number, repeats, sign, wires, results, controls, "fixed" in given)
