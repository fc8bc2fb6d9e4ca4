"""What a reader must not take by its name alone, pass over in silence, or blame on the user."""

import gzip
import json
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import library
from qiskit.quantum_info import Statevector
from scipy.linalg import block_diag, schur

import pbcexp
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from tests.formats.input.test_fuzz import SCALE
from tests.oracles import EXACT, distance, shared

TWO = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2];\n'
THREE = 'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q;\n'


def notices(caplog):
    return [text for text in caplog.messages if "no measurement" not in text]


SHARED = ["angle_division.qasm", "angle_from_bits.qasm", "controlled_cu.qasm", "creg_measure.qasm"]
SHARED += ["pauli_rotation_export.qasm", "signed_comparison.qasm", "quipper.txt", "revlib.real"]


@pytest.mark.parametrize("name", SHARED)
def test_the_shared_inputs(name):
    folder = shared("../misread")
    expected = json.loads((folder / "expected.json").read_text())[name]
    assert distance(pbcexp.compile(folder / name).probabilities(), expected) < 1e-9


OUTCOMES = {
    TWO + "creg measure[2]; creg measure_[1]; x q[1]; measure q -> measure;"
    "if(measure==2) measure q[1] -> measure_[0];": "1 10",
    TWO + "qreg reset[1]; creg if[1]; x reset; reset reset[0]; measure reset -> if;": "0",
    THREE + "bit[2] measure; x q[0]; measure[1] = measure q[0];": "10",
    THREE + "x q[0]; h q[1]; qubit r; ctrl @ cu(0, 0, 0, pi) q[0], q[1], r; h q[1];": "011",
}
for _name in ("pauli_product_rotation", "pauli_product_measurement", "store", "unitary", "swap"):
    _own = f"gate {_name}(t) a {{ rx(t) a; }} gate g a {{ {_name}(pi) a; }} g q[0];"
    OUTCOMES |= {TWO + _own: "01", THREE + _own + f"ctrl @ {_name}(pi) q[0], q[1];": "11"}
for _name in ("x", "z", "h", "sx", "id"):
    _own = f"gate {_name} a {{ ry(pi / 2) a; }} rx(pi) q[0]; {_name} q[1];"
    OUTCOMES[THREE + _own + f"ctrl @ {_name} q[0], q[1];"] = "11"
    OUTCOMES[THREE + _own + f"inv @ {_name} q[1];"] = "01"
    OUTCOMES[THREE + _own + f"pow(0.5) @ {_name} q[1]; ry(pi / 4) q[1];"] = "11"


@pytest.mark.parametrize("text", OUTCOMES)
def test_names(text):
    assert distance(pbcexp.compile(text).probabilities(), {OUTCOMES[text]: 1}) < EXACT


@pytest.mark.parametrize(
    ("writer", "gate"),
    [
        (qasm2, library.PauliGate("XY")),
        (qasm2, library.DiagonalGate([1, 1j, -1, 0.6 - 0.8j])),
        (qasm2, library.StatePreparation([0.6, 0.8j])),
        (qasm3, library.PauliGate("XY")),
        (qasm3, library.StatePreparation([0.6, 0.8j])),
        (qasm3, library.GlobalPhaseGate(0.3)),
    ],
)
def test_exports_that_breach_the_grammar(writer, gate):
    circuit = QuantumCircuit(2)
    circuit.ry(1, [0, 1]), circuit.append(gate, range(gate.num_qubits)), circuit.rx(2, [0, 1])
    found = pbcexp.compile(writer.dumps(circuit)).probabilities()
    assert distance(found, Statevector(circuit).probabilities_dict()) < EXACT


NOTICES = {
    THREE + "def f(bit b) -> int { if (b) return 1; } bit c = measure q[0]; int n = f(c);"
    "def g(bit b) -> int { if (b) return 1; else return 2; } n = g(c);": "'f' may end without",
    TWO + "opaque iswap a, b; iswap q[0], q[1];": "'iswap' is opaque",
    THREE + "gpi(0.25) q[0];": "read as Braket defines it",
    THREE + "zz(0.25) q[0], q[1];": "read as Braket defines it",
    TWO + "ZZ q[0], q[1];": "read as Quantinuum defines it",
    "OPENQASM 3; qubit q; rx(1 / 2) q;": "as Amazon Braket reads it",
    THREE + "@noise 0.1\nx q[0]; @mine\n@yours a; b\nx q[1];": "ignored: @noise, @mine, @yours",
    'Inputs: 0:Qbit, 1:Qbit\nQGate["X"](0) with controls=[+1] with nocontrol\n'
    "Outputs: 0:Qbit, 1:Qbit": "PyZX writes its XCX",
}


@pytest.mark.parametrize("text", NOTICES)
def test_notices(text, caplog):
    read(text, Lowering())
    assert [NOTICES[text] in notice for notice in notices(caplog)] == [True]


def test_included_files(tmp_path, caplog):
    (tmp_path / "main").write_text(THREE + 'include "more.inc"; x q[1];')
    (tmp_path / "more.inc").write_text("@label\nx q[0];")
    (tmp_path / "stdgates.inc").write_text("gate x a { }")
    assert pbcexp.compile(tmp_path / "main").probabilities() == {"11": 1}
    assert "stdgates.inc is not read" in caplog.text


REFUSED = {
    TWO + "x q[0];\0": ":2: ",
    THREE + "def f(readonly array[int, 1] a) { a[0] = 1; } array[int, 1] b; f(b);": "'a' cannot be",
    TWO + "gate initialize(a) b { reset b; }": "does not support a reset in a gate",
    TWO + "x q[0]; /* x q[1];": ":2: a comment has no",
    THREE + "x q[1, 0];": "a register takes one index",
    THREE + "bit[2] c; c[1, 0] = measure q[0];": "a register takes one index",
    THREE + "x[1] q;": "must hold a duration",
    THREE + "gate rx(t) a { } RX(1) q;": "'RX' is not defined",
    THREE + "float t; gate g a { rx(t) a; } g q; t = pi; g q;": "uses 't', which may change",
    THREE + "bit c = measure q[0]; gate g a { if (c) x a; } g q;": "uses 'c', which may change",
    THREE + "int n = -1; n = popcount(n);": "popcount needs bits",
}


@pytest.mark.parametrize("text", REFUSED)
def test_refusals(text):
    with pytest.raises(pbcexp.PbcError, match=REFUSED[text]):
        read(text, Lowering())


FOREIGN = {
    "QIR": "; ModuleID = 'a'\ndefine void @f() {\n call void @__quantum__qis__h__body(ptr null)}",
    "QIR bitcode": b"BC\xc0\xde\x35\x14\0\0",
    "Quil": "DECLARE ro BIT[1]\nH 0\nCNOT 0 1\nMEASURE 0 ro[0]\n",
    "cQASM": "version 3.0\n\nqubit[2] q\nH q[0]\nCNOT q[0], q[1]\n",
    "Cirq's JSON": '{"cirq_type": "Circuit", "moments": []}',
    "pytket's JSON": '{"bits": [], "commands": [], "phase": "0.0"}',
    "Amazon Braket's JSON": '{"braketSchemaHeader": {"name": "braket.ir.jaqcd.program"}}',
    "circuits in JSON": '{"qubits": 1, "circuit": [{"gate": "h", "target": 0}]}',
    "Q#": "namespace A {\n operation Main() : Unit { use q = Qubit(); H(q); }\n}",
    "Python source": "from qiskit import QuantumCircuit\nqc = QuantumCircuit(2)\n",
    "qsim's text": "2\n0 h 0\n1 cz 0 1\n",
    "PLA": ".i 2\n.o 1\n00 0\n11 1\n.e\n",
    "RevLib's .spec": ".version 1.0\n.numvars 1\n.variables a\n.begin\n1\n0\n.end\n",
    "a drawing": "q_0: \u2500\u2500\u2500\u25a0\nq_1: \u2524 X \u251c",
    "a compressed file": gzip.compress(THREE.encode()),
    "the format of this file": "apply hadamard to the first\nthen look\n",
}


@pytest.mark.parametrize("name", FOREIGN)
def test_a_format_that_is_not_read_is_named(name):
    with pytest.raises(pbcexp.PbcError, match=f"<text>: pbcexp does not support {name}") as caught:
        read(FOREIGN[name], Lowering())
    assert "Correct" not in str(caught.value)


def test_a_saved_program_is_no_circuit(tmp_path):
    pbcexp.compile(THREE).save(tmp_path / "program.json")
    with pytest.raises(pbcexp.PbcError, match=r"pbcexp\.load"):
        read(tmp_path / "program.json", Lowering())


def matrix_of(name, angles, u_phase):
    matrix = library.get_standard_gate_name_mapping()[name.lower()].base_class(*angles).to_matrix()
    if u_phase == "openqasm" and name == "U":  # as the specification prints it
        theta, phi, lam = np.exp(1j * np.array(angles))
        top, bottom = [1 + theta, -1j * lam * (1 - theta)], [1j * phi * (1 - theta)]
        return np.array([top, [*bottom, phi * lam * (1 + theta)]]) / 2
    if u_phase == "openqasm" and name in ("u2", "u3"):
        return matrix / np.exp(0.5j * sum(angles[-2:]))
    return matrix


def principal_power(matrix, power):
    diagonal, basis = schur(matrix, output="complex")
    phases = np.angle(np.diag(diagonal) * np.exp(-1e-9j)) + 1e-9
    return basis @ np.diag(np.exp(1j * power * phases)) @ basis.conj().T


def random_call(rng, u_phase):
    """A statement on q with modifiers, and its matrix with the first qubit as the highest bit."""
    name, n = rng.choice([("U", 3), ("U", 3), ("u3", 3), ("u2", 2), ("p", 1), ("rx", 1), ("y", 0)])
    angles = [rng.choice([0, 1.5 * np.pi, 2 * np.pi, -np.pi, 4.1, 0.7]) for _ in range(n)]
    call, matrix = f"{name}({', '.join(map(str, angles))})", matrix_of(name, angles, u_phase)
    start = ""
    if rng.random() < 0.5:
        start, call = f"gate g a {{ {call} a; pow(0.5) @ gphase(4.0); }}", "g"
        matrix = matrix * np.exp(0.5j * (4 - 2 * np.pi))
    for modifier in rng.sample(["ctrl", "negctrl", "inv", 0.5, -0.25, 3], rng.randint(1, 3)):
        if modifier in ("ctrl", "negctrl"):
            matrix = block_diag(*[np.eye(len(matrix)), matrix][:: 1 if modifier == "ctrl" else -1])
        else:
            matrix = principal_power(matrix, -1 if modifier == "inv" else modifier)
        call = f"{modifier if isinstance(modifier, str) else f'pow({modifier})'} @ {call}"
    operands = ", ".join(f"q[{i}]" for i in reversed(range(len(matrix).bit_length() - 1)))
    return f"{start} {call} {operands};", matrix


@pytest.mark.parametrize("seed", range(SCALE))
def test_modifiers_against_matrices_in_both_readings(seed, caplog):
    layer, results = QuantumCircuit(3), {}
    layer.ry(1, range(3)), layer.rz(0.5, range(3)), layer.rx(0.3, range(3))
    mixing = "ry(1.0) q; rz(0.5) q; rx(0.3) q;"
    for u_phase in ("openqasm", "qiskit", None):
        assert not notices(caplog)
        statement, matrix = random_call(random.Random(seed), u_phase)
        text = f"{THREE.replace('[2]', '[3]')} {mixing} {statement} {mixing}"
        state = Statevector(layer).evolve(matrix, range(len(matrix).bit_length() - 1))
        results[u_phase] = state.evolve(layer).probabilities_dict()
        found = pbcexp.compile(text, u_phase=u_phase).probabilities()
        assert distance(found, results[u_phase]) < 1e-7, text
    differ = distance(results["qiskit"], results["openqasm"]) > 1e-7
    assert ["u_phase=openqasm" in notice for notice in notices(caplog)] == [True] * int(differ), (
        text
    )
