"""Read OpenQASM 2, OpenQASM 3 and QPY with Qiskit's loaders. The content decides which."""

import contextlib
import io
import re
from functools import cache
from pathlib import Path

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import get_standard_gate_name_mapping

from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.qiskit.definitions import NAMES_ARE_UNIQUE
from pbcexp.formats.qasm import qasm_text

_VERSION = re.compile(r"\s*OPENQASM\s+(\d+)")
_ONLY_IN_QASM3 = re.compile(r"stdgates\.inc|\bqubit\b|\$\d")
_HUGE_INDEX = re.compile(r"\[\s*\d{19}")
_POSITION = re.compile(r"(?:<input>:|line |L)?(\d+)[,:]C?\d+:?\s*")
_BEYOND_LEGACY = "cs csdg ccz iswap dcx ecr r ryy rzx xx_plus_yy xx_minus_yy"


def read_circuit(path: Path) -> QuantumCircuit:
    path = path.expanduser()
    data = qasm_text.read_bytes(path)
    if data.startswith(qasm_text.QPY_MARK):
        return _read_qpy(data, path)
    text = qasm_text.with_includes(qasm_text.decode(data), path.parent)
    require(text.strip(), f"{path} holds no program. Give an OpenQASM or QPY file.")
    qasm_text.check_limits(text)
    version = _VERSION.match(text)
    is_qasm3 = version[1] == "3" if version else _ONLY_IN_QASM3.search(text)
    return _read_qasm3(text, path) if is_qasm3 else _read_qasm2(text, path)


def _read_qasm2(text: str, path: Path) -> QuantumCircuit:
    if huge := _HUGE_INDEX.search(text):  # Qiskit's parser would crash on it
        line = text.count("\n", 0, huge.start()) + 1
        raise _syntax_error(path, f"{line},0: an index is out of range")
    # A name that the file declares is the file's own, even if Qiskit has a gate of that name.
    declared = qasm_text.declarations(text)
    extra = [
        gate
        for gate in _gates_beyond_qelib()
        if declared.get(gate.name, "opaque") == "opaque" and gate.name in text
    ]
    try:
        circuit = qasm2.loads(text, custom_instructions=extra)
        circuit.metadata[NAMES_ARE_UNIQUE] = True
        return circuit
    except (qasm2.QASM2ParseError, RecursionError) as error:
        raise _syntax_error(path, getattr(error, "message", str(error))) from None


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


def _read_qasm3(text: str, path: Path) -> QuantumCircuit:
    from qiskit import qasm3

    complaints = io.StringIO()  # the parser prints what it finds, and raises an empty error
    try:
        with contextlib.redirect_stderr(complaints):
            return qasm3.loads(text)
    except Exception as error:
        cause = complaints.getvalue().strip() or getattr(error, "message", str(error))
        raise _syntax_error(path, cause or _offending_token(error)) from None


def _offending_token(error: BaseException) -> str:
    for detail in getattr(error.__cause__, "args", ()):
        if token := getattr(detail, "offendingToken", None):
            return f"{token.line},{token.column}: unexpected '{token.text}'"
    return "not valid OpenQASM 3"


def _read_qpy(data: bytes, path: Path) -> QuantumCircuit:
    from qiskit import qpy

    try:
        circuits = qpy.load(io.BytesIO(data))
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise PbcError(
            f"Qiskit cannot read {path} as QPY ({error}). Save it again, or upgrade Qiskit."
        ) from None
    require(len(circuits) == 1, f"{path} holds {len(circuits)} circuits. Save one in each file.")
    return circuits[0]


def _syntax_error(path: Path, message: str) -> PbcError:
    message = message.splitlines()[0][:300]
    position = _POSITION.match(message)
    if position is None:
        return PbcError(f"{path}: {message}. Correct the file.")
    return PbcError(
        f"{path}:{position[1]}: {message[position.end() :]}. Correct line {position[1]}."
    )
