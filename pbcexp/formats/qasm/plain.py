"""Plain OpenQASM, straight from bytes to the gate list.

Most files are registers and a flat list of standard gates, and building Qiskit's objects or a
syntax tree for them takes longer than compiling them. In OpenQASM 3 short definitions may come
first, since exporters write those for all gates beyond `stdgates.inc`. The result is exactly that
of the general reader.
"""

import re

import numpy as np

from pbcexp.base import limits
from pbcexp.base.jit import Array
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.formats.qasm import plain_kernels as kernels
from pbcexp.formats.qasm.plain_bodies import Bodies
from pbcexp.formats.qasm.qasm_text import KEYWORD

_GAP = rb"(?:[ \t\r\n]|//[^\r\n\0]*+)*+"
_HEADER = re.compile(
    rb'%b(?:OPENQASM (2)\.0;%binclude "qelib1\.inc";|(?:OPENQASM 3(?:\.[01])?;|(?=include "std))'
    rb'(%binclude "(?:stdgates|qelib1)\.inc";)?)' % (_GAP, _GAP, _GAP)
)
# The declarations before a definition, its head and its body
_DEFINITION = re.compile(
    rb"((?:%b(?:(?:qu)?bit|[qc]reg)\b[\w \[\]]*+;)*+)%bgate\s([\w\s(),]*+)\{([^{}]*+)\}"
    % (_GAP, _GAP)
)
_COMMENT = re.compile(rb"//[^\r\n{}]*+(?=[\r\n])")
_PHYSICAL = re.compile(r"\$[0-9]{1,5}")
_REGISTER = {
    2: re.compile(
        r"(?!(?:gate|opaque|include|if|reset|pi|sin|cos|tan|exp|ln|sqrt|delay|id|u[0-3]?|i?swap|ecr"
        r"|dcx|r?c[c34]?(x|sqrtx)|c?(sx|sxdg|sdg|tdg|r[xyz]|u[13])|c[yzhspu]|ccz|cswap|r[xyz]{2}"
        r"|[hstxyz]|xx_(plus|minus)_yy)\b)[a-z]\w*"
    ),
    3: re.compile(
        rf"(?!{KEYWORD}|(?:gate|opaque|include|if|reset|pi|pragma|durationof|defcalgrammar"
        r"|OPENQASM)\b)[A-Za-z_]\w*"
    ),
}


def read_plain(data: bytes, rule: AngleRule) -> Circuit | None:
    """The gate list, or None if the program is not plain or has a mistake."""
    header = _HEADER.match(data)
    if header is None:
        return None
    version, at, declarations = 2 if header[1] else 3, header.end(), []
    bodies = Bodies(rule, version, brakets=not header[2])
    while version == 3 and (found := _DEFINITION.match(data, at)):
        body = _COMMENT.sub(b"", found[3]).decode(errors="replace")
        if not bodies.define(found[2].decode(), body):
            return None
        declarations.append(found[1])
        at = found.end()

    text = b"".join((kernels.KEYWORDS, *declarations, memoryview(data)[at:], b"\0"))
    n_names = 500 + (limits.QUBITS.most if b"$" in text or b"bit " in text else 0)
    most_words = min(text.count(b"(") + n_names, limits.DEFINITIONS.most)
    words = np.zeros((most_words, 6), np.int64)
    slots = np.zeros(2 << most_words.bit_length(), np.int32)
    calls = np.empty((min(len(text) // 4 + 5000, limits.GATES.most), 4), np.int32)
    n_words, n_calls = kernels.scan(np.frombuffer(text, np.uint8), words, slots, calls, version)
    if n_calls < 0:
        return None

    spans, names = [], set()
    for start, stop, kind in words[:n_words, :3].tolist():
        word = text[start:stop].decode(errors="replace")
        span = bodies.add(word, kind) if kind > 0 else (0, 0, 0)
        if span is None:
            return None
        if kind == kernels.ALONE:
            if not bodies.is_global_phase(word):
                return None
        elif kind < 0:
            if not (_PHYSICAL if kind == kernels.PHYSICAL else _REGISTER[version]).fullmatch(word):
                return None
            names.add(word)
        spans.append(span)
    if not names.isdisjoint(bodies.names) or (wires := _wires(words[:n_words])) is None:
        return None
    return _circuit(bodies, calls[:n_calls], np.array(spans), *wires)


def _wires(words: Array) -> tuple[int, tuple[int, ...]] | None:
    """The number of qubits and the sizes of the output registers, if all is well with them."""
    declared, physical, bits = (
        words[words[:, kernels.KIND] == kind]
        for kind in (kernels.QUBITS, kernels.PHYSICAL, kernels.BITS)
    )
    n_physical = int(physical[:, kernels.FIRST].max(initial=-1)) + 1
    n_qubits = int(declared[:, kernels.SIZE].sum()) + n_physical
    registers = tuple(bits[:, kernels.SIZE].tolist())
    if n_qubits > limits.QUBITS.most or sum(registers) > limits.BITS.most:
        return None
    if len(declared) and n_physical:
        return None
    # A bit outside all registers makes Qiskit print all bits as one.
    return n_qubits, (sum(registers),) if bits[:, kernels.LONE].any() else registers


def _circuit(
    bodies: Bodies, calls: Array, spans: Array, n_qubits: int, registers: tuple[int, ...]
) -> Circuit:
    n_ops = kernels.expanded_size(calls, spans)
    limits.GATES.check(n_ops)
    ops, sources = np.empty((n_ops, 5), np.int32), np.empty(n_ops, np.int32)
    n_bits, n_angles = kernels.expand(
        calls, bodies.gates.to_array(), spans, max(n_qubits, sum(registers)), ops, sources
    )
    angles = tuple(map(bodies.gates.angles.__getitem__, sources[:n_angles].tolist()))
    return Circuit(n_qubits, registers, n_bits, ops, angles, measures="measure" in bodies.names)
