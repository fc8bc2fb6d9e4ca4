"""From any kind of input to a lowered circuit. A text's content says which format it is in."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.gate_kernels import H
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats import foreign
from pbcexp.formats.document import QPY_MARK, Document, decoded
from pbcexp.formats.netlists.qc import is_qc, read_qc
from pbcexp.formats.netlists.quipper import read_quipper
from pbcexp.formats.netlists.quipper_text import is_quipper
from pbcexp.formats.netlists.real import is_real, read_real
from pbcexp.formats.nwqec import is_nwqec, read_nwqec
from pbcexp.formats.qasm.plain import read_plain
from pbcexp.formats.qasm.qasm_text import notice_unread_includes, without_comments
from pbcexp.formats.refusals import Refusal
from pbcexp.formats.stim.reader import is_stim, read_stim


def read(
    source: Any, lowering: Lowering, *, measure_all: bool = True, noisy: bool = False
) -> Circuit:
    """Read a `QuantumCircuit`, a path, a program's text or bytes, a `Document` or a gate list.

    With `measure_all`, a circuit that has no measurement gets one on each qubit. A circuit with
    noise is refused unless the caller says, by `noisy`, that it can run one.
    """
    rule = lowering.angle_rule()
    if isinstance(source, str | bytes | os.PathLike):
        source = Document.of(source)
    if isinstance(source, Document):
        try:
            circuit = _from_document(source, rule, lowering)
        except Refusal as refusal:
            raise refusal.located(source.name) from None
    else:
        circuit = (
            source if isinstance(source, Circuit) else _from_object(source, rule, lowering.toffoli)
        )
    if not noisy:
        circuit.require_noiseless()
    return lowering.apply(circuit, measure_all=measure_all, rule=rule)


# Qiskit is imported only where it is needed: plain files and the generators run without it.
def _from_document(document: Document, rule: AngleRule, lowering: Lowering) -> Circuit:
    notice_unread_includes(document.data, document.directory)
    if document.data.startswith(QPY_MARK):
        from pbcexp.formats.qasm.loaders import read_qpy

        circuit: Circuit | None = _from_object(read_qpy(document), rule, lowering.toffoli)
    else:
        circuit = read_plain(document.data, rule)
    if circuit is None:
        foreign.check_not_binary(document.data)
        text = decoded(document.data)
        require(text.strip(), f"{document.name} holds no program. Give an OpenQASM or QPY file.")
        try:
            if is_real(text) or is_quipper(text):  # these say which qubits are inputs
                reader = read_real if is_real(text) else read_quipper
                return reader(text, rule, lowering.toffoli, hadamards=document.hadamards)
            circuit = _from_text(text, document, rule, lowering)
        except PbcError:
            foreign.check_not_foreign(text)
            raise
    return _after_hadamards(circuit) if document.hadamards else circuit


def _from_text(text: str, document: Document, rule: AngleRule, lowering: Lowering) -> Circuit:
    if is_qc(text):
        return read_qc(text, lowering.toffoli)
    if is_stim(text):
        return read_stim(text, Path(document.name), rule)
    code = without_comments(text)
    if is_nwqec(code):
        return read_nwqec(code, Path(document.name))
    from pbcexp.formats.qasm.loaders import read_qasm

    try:
        return read_qasm(code, document.directory, rule, lowering)
    except Refusal:
        foreign.check_like_openqasm(code)
        raise


def _from_object(source: Any, rule: AngleRule, toffoli: str) -> Circuit:
    from qiskit import QuantumCircuit

    from pbcexp.circuits.qiskit.from_qiskit import from_qiskit

    if not isinstance(source, QuantumCircuit):
        raise PbcError(
            f"Give a QuantumCircuit, a path or a program's text, not {type(source).__name__}."
        )
    return from_qiskit(source, rule, toffoli)


def _after_hadamards(circuit: Circuit) -> Circuit:
    gates = GateList()
    for qubit in range(circuit.n_qubits - circuit.n_helpers):
        gates.add(H, qubit)
    return replace(circuit, ops=np.concatenate([gates.to_array(), circuit.ops]))
