"""Choose the reader of an OpenQASM text, and call Qiskit's loaders of OpenQASM 2 and QPY."""

import io
import logging
import re
from functools import cache
from pathlib import Path

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import get_standard_gate_name_mapping

from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.lowering import Lowering
from pbcexp.circuits.qiskit.definitions import NAMES_ARE_UNIQUE
from pbcexp.circuits.qiskit.from_qiskit import from_qiskit
from pbcexp.formats.document import Document
from pbcexp.formats.qasm import qasm_text, repairs
from pbcexp.formats.qasm.dialects import known_gates
from pbcexp.formats.qasm.plain import read_plain
from pbcexp.formats.qasm.printed import with_angles_judged
from pbcexp.formats.refusals import Lacking, Mistake, Refusal

log = logging.getLogger(__name__)

_VERSION = re.compile(r"\s*OPENQASM\s+(\d{1,9})")
_ONLY_IN_QASM3 = re.compile(r"stdgates\.inc|\bqubit\b|\$\d")
_HUGE_INDEX = re.compile(r"\[\s*\d{19}")
_POSITION = re.compile(r"(?:<input>:(\d+),\d+:\s*)?(.*)")
_BEYOND_LEGACY = "cs csdg ccz iswap dcx ecr r ryy rzx xx_plus_yy xx_minus_yy"

_SHORT = 100_000  # characters that the reference parser reads within seconds
_MAY_BE_A_DIALECT = re.compile(r"capital|not defined|already defined|\.inc|=")


def read_qasm(text: str, directory: Path, rule: AngleRule, lowering: Lowering) -> Circuit:
    """`text` has no comments."""
    text = qasm_text.with_includes(text, directory)
    if not text.strip():
        raise Mistake("it holds no program", "Give an OpenQASM or QPY file.")
    text = repairs.with_free_names(repairs.without_pragmas(text))
    text = repairs.without_qiskits_breaches(text)
    if unclosed := re.search(r"/\*", text):
        raise Mistake("a comment has no '*/'", line=qasm_text.line_of(unclosed))
    if null := re.search("\0", text):  # older Qiskit would take it for the end of the file
        raise Mistake("it holds a NUL character", line=qasm_text.line_of(null))
    _check_opaque_gates(text)
    stated = _VERSION.match(text)
    version = int(stated[1]) if stated else 3 if _ONLY_IN_QASM3.search(text) else 2
    if version not in (2, 3):
        raise Lacking(f"OpenQASM {version}", "Export the circuit as OpenQASM 2 or 3.")
    if version == 3:
        # Comments, pragmas or the encoding may be all that kept it from the fast scanner.
        return read_plain(text.encode(), rule) or _by_tree(text, 3, rule, lowering)

    # Qiskit's loader is far faster than the reference parser, but knows only the strict grammar.
    qasm_text.check_limits(text)
    judged, all_judged = with_angles_judged(text, rule)
    try:
        circuit = from_qiskit(load_qasm2(judged), rule, lowering.toffoli)
    except Mistake as strict:
        line = text.split("\n")[(strict.line or 1) - 1]
        if len(text) > _SHORT and not _MAY_BE_A_DIALECT.search(strict.cause + line):
            raise
        try:
            return _by_tree(text, 2, rule, lowering)
        except Mistake as lenient:
            # The reader that got further has found the real mistake.
            raise strict if (lenient.line or 0) < (strict.line or 0) else lenient from None
    if all_judged or not circuit.angles or len(text) > _SHORT:
        return circuit
    try:
        return _by_tree(text, 2, rule, lowering)
    except Refusal:
        return circuit


def _check_opaque_gates(text: str) -> None:
    """An opaque gate has only its name to go by."""
    if "opaque" not in text:
        return
    known = known_gates(quantinuum=False)
    for name, kind in qasm_text.declarations(text).items():
        is_known = kind == "opaque" and (name in known or name.lower() in known)
        if is_known and len(re.findall(rf"\b{name}\b", text)) > 1:
            log.warning(
                f"The gate '{name}' is opaque, and is read as the known gate of that name. "
                "Define it if you mean another."
            )


def _by_tree(text: str, version: int, rule: AngleRule, lowering: Lowering) -> Circuit:
    from pbcexp.formats.qasm.tree.statements import run  # the parser is slow to import

    return run(repairs.in_todays_grammar(text, version), version, rule, lowering)


def load_qasm2(text: str) -> QuantumCircuit:
    if huge := _HUGE_INDEX.search(text):  # Qiskit's parser would crash on it
        raise Mistake("an index is out of range", line=qasm_text.line_of(huge))
    # A name that the file declares is the file's own, even if Qiskit has a gate of that name.
    declared = qasm_text.declarations(text)
    extra = [
        gate
        for gate in _gates_beyond_qelib()
        if declared.get(gate.name, "opaque") == "opaque" and gate.name in text
    ]
    try:
        circuit = qasm2.loads(text, include_path=(), custom_instructions=extra)
    except (qasm2.QASM2ParseError, RecursionError) as error:
        message = _POSITION.match(getattr(error, "message", str(error)))
        assert message is not None
        raise Mistake(message[2][:300], line=int(message[1] or 0)) from None
    circuit.metadata[NAMES_ARE_UNIQUE] = True
    return circuit


@cache
def _gates_beyond_qelib() -> list[qasm2.CustomInstruction]:
    gates = [
        qasm2.CustomInstruction(g.name, g.num_params, g.num_qubits, g.constructor, builtin=True)
        for g in qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        if g.builtin or g.name == "delay"
    ]
    standard = get_standard_gate_name_mapping()
    for name in _BEYOND_LEGACY.split():
        gate = standard[name]
        shape = len(gate.params), gate.num_qubits
        gates.append(qasm2.CustomInstruction(name, *shape, gate.base_class, builtin=True))
    return gates


def read_qpy(document: Document) -> QuantumCircuit:
    from qiskit import qpy

    path = document.name
    try:
        circuits = qpy.load(io.BytesIO(document.data))
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise PbcError(
            f"Qiskit cannot read {path} as QPY ({error}). Save it again, or upgrade Qiskit."
        ) from None
    require(len(circuits) == 1, f"{path} holds {len(circuits)} circuits. Save one in each file.")
    return circuits[0]
