"""Gates, files and generators."""

import codecs
import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Gate, Parameter
from qiskit.circuit import library as gates
from qiskit.quantum_info import Operator, random_clifford

import pbcexp
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.hidden_shift import HiddenShift
from pbcexp.circuits.lowering import Lowering
from pbcexp.circuits.qiskit.to_qiskit import to_qiskit
from pbcexp.circuits.random_grid import RandomGrid
from pbcexp.formats.readers import read
from tests.oracles import EXACT, branching_distribution, distance, statevector_distribution
from tests.random_circuits import (
    CLIFFORDS,
    ROTATIONS,
    T_COUNTS,
    dense_circuit,
    gate,
    unitary_circuit,
)

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
CLEAN = (
    HEADER
    + "// note\nqreg q[2];\ncreg c[2];\nh q[0];\nt q[0];\nh q[0];\ncx q[0],q[1];\nmeasure q -> c;\n"
)
CLEAN_3 = qasm3.dumps(qasm2.loads(CLEAN)).replace("h q[0];", "h q[0]; // note", 1)
EXPECTED = {"00": math.cos(math.pi / 8) ** 2, "11": math.sin(math.pi / 8) ** 2}


def compiled(tmp_path, content, name="circuit.qasm", **options):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return pbcexp.compile(path, **options)


def assert_lowered_exactly(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    lowered = to_qiskit(read(circuit, Lowering())).remove_final_measurements(inplace=False)
    assert Operator(lowered).equiv(Operator(circuit)), operation


@pytest.mark.parametrize("name", [*CLIFFORDS, *T_COUNTS, *ROTATIONS])
def test_each_gate_is_lowered_to_its_own_matrix(name):
    rng = random.Random(0)
    for _ in range(40 if name in ROTATIONS else 1):
        assert_lowered_exactly(gate(name, rng))


@pytest.mark.parametrize(
    "operation",
    [
        gates.CCXGate(ctrl_state=1),
        gates.CXGate(ctrl_state=0),
        gates.UGate(0, 0.3, math.pi / 4 - 0.3),
        gates.UGate(math.pi, 0.3, 0.3),
        gates.PauliGate("XYZ"),
        gates.UnitaryGate(Operator(gates.HGate())),
        gates.PermutationGate([2, 0, 1]),
        gates.SGate().control(1, annotated=True),
        gates.TGate().inverse(annotated=True),
        random_clifford(3, seed=1),
    ],
    ids=lambda operation: operation.name,
)
def test_other_operations(operation):
    assert_lowered_exactly(operation)


@pytest.mark.parametrize("seed", range(12))
def test_what_qiskit_exports_is_read_back(seed, tmp_path):
    circuit = unitary_circuit(seed)
    with (tmp_path / "circuit.QPY").open("wb") as stream:
        qpy.dump(circuit, stream)
    programs = [compiled(tmp_path, writer.dumps(circuit)) for writer in (qasm2, qasm3)]
    for program in (*programs, pbcexp.compile(tmp_path / "circuit.QPY")):
        assert distance(program.probabilities(), statevector_distribution(circuit)) < EXACT


def test_dynamic_openqasm_3(tmp_path):
    text = """OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; bit[2] c;
    for int i in [0:2] { h q[0]; t q[0]; }
    c[0] = measure q[0];
    if (c[0]) { h q[1]; } else { reset q[0]; x q[1]; }
    c = measure q;"""
    expected = branching_distribution(qasm3.loads(text))
    assert distance(compiled(tmp_path, text).probabilities(), expected) < EXACT


@pytest.mark.parametrize("text", [CLEAN, CLEAN_3], ids=["2", "3"])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.replace("note", "Galv\xe3o \u2013 \u201cnote\u201d").encode("cp1252"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.rstrip(),
        lambda text: "\n\n// OPENQASM 9; qreg big[99999999];\n/* a\ntitle */\n" + text,
    ],
)
def test_files_as_people_save_them(saved, text, tmp_path):
    program = compiled(tmp_path, saved(text), "my circu\xedt (1).QASM")
    assert distance(program.probabilities(), EXPECTED) < EXACT


def test_a_files_own_names_win_over_qiskits(tmp_path):
    (tmp_path / "own.inc").write_text("gate swap a,b { x a; } // not a swap\n")
    text = HEADER + 'include "own.inc"; qreg p[2]; creg u[2]; swap p[0],p[1]; sx p[1]; sx p[1];'
    assert compiled(tmp_path, text + "measure p -> u;").sample(4) == {"11": 4}
    circuit, own = QuantumCircuit(1), Gate("h", 1, [])
    own.definition = QuantumCircuit(1)
    circuit.append(own, [0])
    assert pbcexp.compile(circuit).sample(50) == {"0": 50}


def test_a_circuit_without_measurement_is_measured_with_a_notice(tmp_path, caplog):
    program = compiled(tmp_path, HEADER + "qreg a[1]; qreg b[2]; creg c[7]; x b[1];")
    assert program.sample(3) == {"100": 3}
    assert "all of its qubits are measured" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "qreg q[1];\nh q[0]\nx q[0];", r"circuit.qasm:5: .*';'"),
        (HEADER + "/* a\nb */ qreg q[1];\nfoo q[0];", r"circuit.qasm:5: .*'foo'"),
        ("OPENQASM 3;\nqubit q;\nh q q;", r"circuit.qasm:3: "),
        ("OPENQASM 3;\nqubit q;\n\nnope q;", r"circuit.qasm:4: .*nope"),
        (HEADER + "opaque g(a) b; qreg q[1]; g(2) q[0];", r"g\(2\) has no definition"),
        (HEADER + 'include "gone.inc";', "Cannot read gone.inc"),
        (HEADER + "gate g(a) b { rz(1/a) b; } qreg q[1]; g(0) q[0];", "divi(de|sion) by zero"),
        (HEADER + f"qreg q[1];\nx q[{10**30}];", "circuit.qasm:4: an index is out of range"),
        ("", "holds no program"),
        ("QISKIT\x00\x01", "as QPY"),
    ],
)
def test_bad_files_get_their_place_and_cause(text, message, tmp_path):
    with pytest.raises(pbcexp.PbcError, match=message):
        compiled(tmp_path, text)


def test_bad_objects():
    circuit = QuantumCircuit(1)
    circuit.rz(Parameter("theta"), 0)
    for given, message in ((circuit, "theta"), (42, "not int"), ("gone.qasm", "Cannot read")):
        with pytest.raises(pbcexp.PbcError, match=message):
            pbcexp.compile(given)


def test_a_definition_is_told_apart_by_its_angles(tmp_path):
    text = HEADER + "gate g(a) b { rx(a) b; } qreg q[2]; g(pi) q[0]; g(0) q[1];"
    assert compiled(tmp_path, text).sample(9) == {"01": 9}


def test_a_decimal_within_the_tolerance_is_exact(tmp_path):
    program = compiled(tmp_path, CLEAN.replace("t q", "rz(0.78539816) q"))
    assert (program.t, program.error_bound) == (1, 0)


@pytest.mark.parametrize("epsilon", [0.3, 1e-3, 1e-8])
def test_synthesis_stays_within_its_bound_and_says_so(epsilon, caplog):
    circuit = QuantumCircuit(2, 2)
    circuit.u(0.4, 1.1, -2.3, 0), circuit.rxx(0.7, 0, 1), circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.ry(100.5, 1)
    circuit.measure(1, 1)
    unitary = QuantumCircuit(2, 2).compose(circuit.from_instructions(circuit.data[:2]))
    unitary.measure([0, 1], [0, 1])
    program = pbcexp.compile(unitary, synthesis_epsilon=epsilon)
    found = distance(program.probabilities(), statevector_distribution(unitary))
    assert 0 < found <= program.error_bound <= epsilon
    assert f"{program.t} T gates" in caplog.text
    program = pbcexp.compile(circuit, synthesis_epsilon=epsilon)
    frequencies = {key: n / 4000 for key, n in program.sample(4000).items()}
    assert distance(frequencies, branching_distribution(circuit)) < epsilon + 5 / math.sqrt(4000)


def test_thousands_of_t_gates_on_a_few_qubits():
    circuit = dense_circuit(0, n=3, t=3000)
    assert (
        distance(pbcexp.compile(circuit).probabilities(), statevector_distribution(circuit)) < EXACT
    )


@pytest.mark.parametrize("shift", ["0010110100", "0000000000", None])
def test_the_hidden_shift_generator_hides_its_shift(shift):
    circuit = Lowering().apply(HiddenShift(shift=shift, n_ccz=2, segment=20).build(3))
    assert circuit.t == 28
    assert statevector_distribution(to_qiskit(circuit)) == pytest.approx({shift or "1001110010": 1})


def test_the_random_grid_generator():
    circuit = RandomGrid(n_cycles=8, t=60).build(1)
    assert circuit.t == 60
    pairs = circuit.ops[circuit.ops[:, 0] == op.CX, 1:3].tolist()
    edges = [[q, q + 5] for q in range(20)] + [[q, q + 1] for q in range(25) if q % 5 < 4]
    assert sorted(pairs) == sorted(edges)  # eight cycles use each edge of the grid once
    letters = {op.H: "h", op.S: "s", op.T: "t"}
    for qubit in range(25):
        on_it = (circuit.ops[:, 1] == qubit) | (circuit.ops[:, 0] == op.CX) & (
            circuit.ops[:, 2] == qubit
        )
        word = "".join(letters.get(code, "|") for code in circuit.ops[on_it, 0])
        assert "hh" not in word and "ssss" not in word and "tt" not in word.replace("s", "")
    assert np.array_equal(circuit.ops, RandomGrid(n_cycles=8, t=60).build(1).ops)
