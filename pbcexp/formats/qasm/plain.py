"""Plain OpenQASM 2, straight from bytes to the gate list.

Most files are registers and a flat list of standard gates, and building Qiskit's objects for them
takes longer than compiling them. The result is exactly that of the general reader.
"""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from pbcexp.base import limits
from pbcexp.base.jit import Array
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.gate_table import EULER_ANGLES, SAME_GATE, SEQUENCES, add_gate, gate_text
from pbcexp.formats.qasm import plain_kernels as kernels
from pbcexp.formats.qasm.printed import plain_angles

_GAP = rb"(?:[ \t\r\n]|//[^\r\n\0]*+)*+"
_HEADER = re.compile(rb'%bOPENQASM 2\.0;%binclude "qelib1\.inc";' % (_GAP, _GAP))
_REGISTER = re.compile(r"[a-z]\w*")
_RESERVED = re.compile(
    r"gate|opaque|include|if|reset|pi|sin|cos|tan|exp|ln|sqrt|delay|id|u[0-3]?|i?swap|ecr|dcx"
    r"|r?c[c34]?(x|sqrtx)|c?(sx|sxdg|sdg|tdg|r[xyz]|u[13])|c[yzhspu]|ccz|cswap|r[xyz]{2}|[hstxyz]"
    r"|xx_(plus|minus)_yy"
)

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
}
_DEFINED["cu1"] = _DEFINED["cp"]
# name -> how many angles and qubits it takes
_SHAPES = dict.fromkeys(SAME_GATE.keys() | SEQUENCES.keys() - {"id", "global_phase"}, (0, 1))
_SHAPES |= dict.fromkeys(EULER_ANGLES, (1, 1)) | dict.fromkeys(
    ("rzz", "rxx", "crz", "cp", "cu1"), (1, 2)
)
_SHAPES |= dict.fromkeys(("cx", "cy", "cz", "swap"), (0, 2))
_SHAPES |= dict.fromkeys(("ccx", "ccz", "cswap"), (0, 3))
_SHAPES |= {"r": (2, 1), "u2": (2, 1), "u3": (3, 1), "u": (3, 1), "id": (0, 1)}
_SHAPES |= {"measure": (0, 2), "reset": (0, 1)}
_ONE_AXIS = "rx", "ry", "rz", "p", "u1"


def read_plain(data: bytes, rule: AngleRule) -> Circuit | None:
    """The gate list, or None if the program is not plain or has a mistake."""
    header = _HEADER.match(data)
    if header is None:
        return None
    text = b"".join((kernels.KEYWORDS, memoryview(data)[header.end() :], b"\0"))
    most_words = min(text.count(b"(") + 500, limits.DEFINITIONS.most)
    words = np.zeros((most_words, 5), np.int64)
    slots = np.zeros(2 << most_words.bit_length(), np.int32)
    calls = np.empty((min(len(text) // 4 + 5000, limits.GATES.most), 4), np.int32)
    n_words, n_calls = kernels.scan(np.frombuffer(text, np.uint8), words, slots, calls)
    if n_calls < 0:
        return None

    bodies, spans = _Bodies(rule), []
    sizes: dict[int, list[int]] = {kernels.QUBITS: [], kernels.BITS: []}
    names = set()
    for start, stop, kind, _, size in words[:n_words].tolist():
        word = text[start:stop].decode("latin-1")
        span = bodies.add(word, kind) if kind > 0 else (0, 0, 0)
        if span is None:
            return None
        if kind < 0:
            if not _REGISTER.fullmatch(word) or _RESERVED.fullmatch(word):
                return None
            sizes[kind].append(size)
            names.add(word)
        spans.append(span)
    n_qubits, registers = sum(sizes[kernels.QUBITS]), tuple(sizes[kernels.BITS])
    too_wide = n_qubits > limits.QUBITS.most or sum(registers) > limits.BITS.most
    if too_wide or not names.isdisjoint(bodies.names):
        return None
    return bodies.circuit(calls[:n_calls], np.array(spans), n_qubits, registers)


class _Bodies:
    """The operations of each distinct word, on the wires 0, 1 and 2."""

    def __init__(self, rule: AngleRule) -> None:
        self.names: set[str] = set()
        self._rule = rule
        self._gates = GateList()
        self._rotations: dict[str, Span] = {}

    def add(self, word: str, n_operands: int) -> Span | None:
        """What the word stands for, or None if it is no known gate."""
        name, bracket, arguments = word.partition("(")
        name = name.rstrip(" \t\r\n")
        angles = plain_angles(arguments[:-1], self._rule) if bracket else []
        if angles is None or _SHAPES.get(name) != (len(angles), n_operands):
            return None
        gates, origin = self._gates, gate_text(name, angles)
        # Rotations about one axis share their rows, unless the angle is a multiple of pi/4.
        shared = name in _ONE_AXIS and abs(math.sin(4 * angles[0])) > 1e-6
        if shared and name in self._rotations:
            gates.angles.append((angles[0], origin))
            start, stop, offset = self._rotations[name]
            return start, stop, len(gates.angles) - 1 - offset
        self.names.add(name)
        start = len(gates)
        if name in ("measure", "reset"):
            gates.add(op.MEASURE if name == "measure" else op.RESET, 0, 1)
        else:
            steps = _DEFINED[name](*angles) if name in _DEFINED else [(name, angles, range(3))]
            for inner, inner_angles, wires in steps:
                add_gate(gates, inner, inner_angles, wires[:n_operands], self._rule, origin)
        if shared:
            self._rotations[name] = start, len(gates), len(gates.angles) - 1
        return start, len(gates), 0

    def circuit(
        self, calls: Array, spans: Array, n_qubits: int, registers: tuple[int, ...]
    ) -> Circuit:
        n_ops = kernels.expanded_size(calls, spans)
        limits.GATES.check(n_ops)
        ops, sources = np.empty((n_ops, 5), np.int32), np.empty(n_ops, np.int32)
        n_bits, n_angles = kernels.expand(
            calls, self._gates.to_array(), spans, max(n_qubits, sum(registers)), ops, sources
        )
        angles = tuple(map(self._gates.angles.__getitem__, sources[:n_angles].tolist()))
        return Circuit(n_qubits, registers, n_bits, ops, angles, measures="measure" in self.names)
