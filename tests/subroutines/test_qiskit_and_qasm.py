"""Qiskit's Pauli products, as objects and QPY, and subroutines as OpenQASM 3."""

import math
from collections import Counter

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit.library import (
    PauliEvolutionGate,
    PauliProductMeasurement,
    PauliProductRotationGate,
)
from qiskit.quantum_info import Operator, Pauli, SparseObservable, SparsePauliOp
from qiskit.transpiler.passes import LitinskiTransformation
from qiskit_aer import AerSimulator

import pbcexp
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.lowering import Lowering
from pbcexp.circuits.qiskit.to_qiskit import to_qiskit
from pbcexp.formats.readers import read
from tests.oracles import EXACT, assert_sampled_from, branching_distribution, distance, shared
from tests.subroutines.instruments import any_circuit, assert_acts_alike, with_plain_measurements


@pytest.mark.parametrize("seed", range(6))
def test_qiskit_reads_what_is_written_and_so_do_we(seed, tmp_path):
    circuit = any_circuit(seed)
    subroutine = pbcexp.subroutine(circuit, keep_state=True)
    subroutine.save(tmp_path / "a.qpy")
    subroutine.save(tmp_path / "a.txt", format="qasm")
    with open(tmp_path / "a.qpy", "rb") as stream:
        assert_acts_alike(circuit, qpy.load(stream)[0], seed)
    assert_acts_alike(circuit, qasm3.loads((tmp_path / "a.txt").read_text()), seed)
    for name in ("a.qpy", "a.txt"):
        again = pbcexp.subroutine(tmp_path / name, keep_state=True)
        assert_acts_alike(circuit, again.to_qiskit(), seed)


def product_circuit(angles):
    circuit = QuantumCircuit(4, 3)
    circuit.h([0, 2])
    for label, angle in zip(["XYZ", "-YIY", "ZXX", "III", "YYY", "-IXZ"], angles, strict=True):
        circuit.append(PauliProductRotationGate(Pauli(label), angle), [3, 0, 2])
        circuit.cx(0, 1)
    circuit.append(PauliProductMeasurement(Pauli("-XYZ")), [1, 3, 0], [2])
    with circuit.if_test((2, 1)):
        circuit.append(PauliProductRotationGate(Pauli("YX"), -3 * math.pi / 4), [1, 2])
        circuit.append(PauliProductMeasurement(Pauli("ZY")), [0, 2], [0])
    circuit.measure(3, 1)
    return circuit


@pytest.mark.parametrize(
    "eighths", [(1, 2, 3, 1, 4, 6), (7, 5, 0, 2, 2, 1), (0.3, 1, 2, 1, 6, -9.1)]
)
def test_products_are_read_without_gates(eighths):
    circuit = product_circuit([k * math.pi / 4 for k in eighths])
    assert read(circuit, Lowering()).count(op.CX) == 6
    assert_acts_alike(circuit, pbcexp.subroutine(circuit).to_qiskit(), 0)
    if all(k == int(k) for k in eighths):
        wanted = branching_distribution(with_plain_measurements(circuit))
        assert distance(pbcexp.compile(circuit).probabilities(), wanted) < EXACT


def test_products_can_be_spelt_out_and_synthesised():
    circuit = product_circuit([0.3, math.pi / 2, 1, 1, math.pi, -math.pi / 4])
    del circuit.data[-2]
    assert_acts_alike(circuit, to_qiskit(read(circuit, Lowering())), 0)
    approximate = pbcexp.subroutine(circuit, synthesis_epsilon=1e-2)
    assert approximate.resources()["other_angles"] == 0
    both = [with_plain_measurements(c) for c in (circuit, approximate.to_qiskit())]
    assert distance(*map(branching_distribution, both)) < approximate.resources()["synthesis_error"]


@pytest.mark.parametrize(
    "operator",
    [
        SparsePauliOp(["XYI", "ZZI", "IIY", "III"], [0.5, -1.25, 2, 1]),
        [SparsePauliOp("-XXZ"), SparsePauliOp("YYZ")],
        SparseObservable.from_sparse_list([("XY", [2, 0], 0.7)], 3),
    ],
)
def test_an_evolution_is_read_as_its_rotations(operator):
    circuit = QuantumCircuit(4)
    circuit.append(PauliEvolutionGate(operator, 0.4), [2, 0, 3])
    assert read(circuit, Lowering()).count(op.CX) == 0
    assert Operator(pbcexp.subroutine(circuit).to_qiskit()).equiv(circuit.decompose())


@pytest.mark.parametrize("use_ppr", [True, False])
@pytest.mark.parametrize("name", ["rqc_n9_t8", "hsc_n10_t14"])
def test_the_output_of_litinskis_transformation_is_read(name, use_ppr):
    path = shared(f"workloads/{name}.qasm")
    circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    theirs = LitinskiTransformation(fix_clifford=False, use_ppr=use_ppr)(circuit)
    assert "pauli_product_measurement" in theirs.count_ops()
    wanted = pbcexp.compile(path).probabilities()
    assert distance(pbcexp.compile(theirs).probabilities(), wanted) < EXACT
    assert pbcexp.subroutine(theirs).resources()["final_cx"] == 0


ASSIGNING = """OPENQASM 3; include "stdgates.inc"; qubit[2] q; bit[4] c = "1000";
h q[0]; t q[0]; h q[0]; h q[1];
c[0] = measure q[0]; c[1] = measure q[1];
c[2] = c[0] ^ c[1];
if (c[2]) { c[3] = measure q[0]; }
h q[0]; t q[0]; h q[0]; c[0] = measure q[0];
"""


def test_assignments_to_the_outputs_are_kept_or_refused(tmp_path):
    wanted, subroutine = pbcexp.compile(ASSIGNING).probabilities(), pbcexp.subroutine(ASSIGNING)
    subroutine.save(tmp_path / "a.qasm")
    found = Counter()
    for key, p in pbcexp.compile(tmp_path / "a.qasm").probabilities().items():
        found[key[-4:]] += p
    assert distance(found, wanted) < EXACT
    plain = with_plain_measurements(subroutine.to_qiskit())
    plain = transpile(plain, AerSimulator(), optimization_level=0)
    shots = AerSimulator().run(plain, shots=2000, seed_simulator=0, memory=True).result()
    assert_sampled_from(Counter(key[-4:] for key in shots.get_memory()), wanted)
    for format in ("stim", "nwqec", "bicycle"):
        with pytest.raises(pbcexp.PbcError, match="assignment to bit"):
            subroutine.save(tmp_path / "a", format=format)


@pytest.mark.parametrize("label", ["IIY", "IXY", "YIY", "XXI", "IZX", "XZI", "ZZI", "XYZ", "YZY"])
def test_a_product_has_the_size_of_qiskits_definition(label):
    circuit = QuantumCircuit(3, 1)
    circuit.t([0, 0, 0, 1])
    circuit.append(PauliEvolutionGate(SparsePauliOp(label), math.pi / 8), range(3))
    circuit.append(PauliProductMeasurement(Pauli(f"-{label}")), range(3), [0])
    defined = circuit.decompose(["PauliEvolution", "pauli_product_measurement"])
    assert read(circuit, Lowering()).size() == read(defined, Lowering()).size()
