"""NWQEC's text, the bicycle compiler's lines and the estimator's counts."""

import json
import math
import re
from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import PauliProductMeasurement, PauliProductRotationGate
from qiskit.quantum_info import Pauli

import pbcexp
from tests.oracles import EXACT, ROOT, distance, shared, statevector_distribution
from tests.random_circuits import dense_circuit
from tests.subroutines.instruments import assert_acts_alike, unmeasured_circuit

# The better of Qiskit 2.6's LitinskiTransformation and NWQEC 0.1.2's fuse_t: T count and weight.
PEERS = {
    "feynman/tof_10": (71, 187),
    "feynman/rc_adder_6": (47, 270),
    "workloads/hsc_n42_t42": (34, 340),
    "workloads/rqc_c40_t16": (16, 531),
}


def from_entries(entries, subroutine, like):
    """Each entry is a label with qubit 0 leftmost, and an angle as Qiskit has it, or None."""
    circuit, bits = like.copy_empty_like(), iter(subroutine.record)
    for label, angle in entries:
        pauli = Pauli(label[0] + label[:0:-1])
        if angle is None:
            circuit.append(PauliProductMeasurement(pauli), circuit.qubits, [next(bits)])
        else:
            circuit.append(PauliProductRotationGate(pauli, angle), circuit.qubits)
    return circuit


def nwqec_entries(text):
    angles = {"t": math.pi / 4, "s": math.pi / 2, "z": math.pi, "m": None}
    return [(label, angles[kind]) for kind, label in re.findall(r"(\w)_pauli (\S+);", text)]


def measured_midway(seed, *, angles):
    circuit = QuantumCircuit(6, 3).compose(unmeasured_circuit(seed, angles=angles))
    circuit.measure([0, 1], [2, 0])
    circuit.h(0)
    circuit.t(0)
    circuit.measure(0, 1)
    return circuit


@pytest.mark.parametrize("seed", range(4))
def test_nwqec_text_means_the_circuit(seed, tmp_path):
    circuit, path = measured_midway(seed, angles=False), tmp_path / "a.nwqec"
    subroutine = pbcexp.subroutine(circuit, max_weight=[None, 2][seed % 2])
    subroutine.save(path)
    written = from_entries(nwqec_entries(path.read_text()), subroutine, circuit)
    assert_acts_alike(circuit, written, seed)
    unitary = unmeasured_circuit(seed, angles=False)
    pbcexp.subroutine(unitary).save(path)
    assert_acts_alike(unitary, pbcexp.subroutine(path).to_qiskit(), seed)


@pytest.mark.parametrize("seed", range(4))
def test_nwqec_reads_ours_and_we_read_its(seed, tmp_path):
    nwqec = pytest.importorskip("nwqec")
    circuit, path = dense_circuit(seed, 4, 9), tmp_path / "a.qasm"
    wanted = statevector_distribution(circuit)

    qasm2.dump(circuit, path)
    nwqec.to_pbc(nwqec.load_qasm(str(path))).save_qasm(str(path))
    assert distance(pbcexp.compile(path).probabilities(), wanted) < EXACT

    pbcexp.subroutine(circuit).save(path, format="nwqec")
    assert nwqec_entries(nwqec.load_qasm(str(path)).to_qasm()) == nwqec_entries(path.read_text())
    pbcexp.subroutine(circuit, "none").save(path, format="nwqec")
    path.write_text("// the usual Y\n" + nwqec.fuse_t(nwqec.load_qasm(str(path))).to_qasm())
    fused = pbcexp.compile(path).probabilities()  # fuse_t reverses the measurements
    assert distance({key[::-1]: p for key, p in fused.items()}, wanted) < EXACT


def test_y_is_mirrored_only_in_the_output_of_to_pbc(tmp_path, caplog):
    # What NWQEC 0.1.2 makes of h, t, s, h, where outcome 1 has the probability 0.85.
    text = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n\nqreg q[1];\n\nt_pauli +X;\nm_pauli -Y;\n'
    for comment, chance in (("// mine\n", 0.1464), ("", 0.8536)):
        (tmp_path / "a").write_text(comment + text)
        assert pbcexp.compile(tmp_path / "a").probabilities()["1"] == pytest.approx(
            chance, abs=1e-4
        )
        assert ("to_pbc" in caplog.text) == (not comment)


@pytest.mark.parametrize("name", PEERS)
def test_no_more_t_and_no_more_weight_than_the_peers(name):
    subroutine = pbcexp.subroutine(shared(f"{name}.qasm"), keep_state=False)
    assert subroutine.t <= PEERS[name][0]
    assert subroutine.total_weight <= PEERS[name][1]


@pytest.mark.parametrize("seed", range(3))
def test_bicycle_lines_mean_the_circuit(seed, tmp_path):
    circuit, path = measured_midway(seed, angles=True), tmp_path / "a.jsonl"
    subroutine = pbcexp.subroutine(circuit)
    subroutine.save(path, format="bicycle")
    entries = []
    for line in path.read_text().splitlines():
        ((kind, body),) = json.loads(line).items()
        assert set(body) == {"basis", {"Rotation": "angle", "Measurement": "flip_result"}[kind]}
        label = "+-"[body.get("flip_result", False)] + "".join(body["basis"])
        entries.append((label, -float(body["angle"]) if kind == "Rotation" else None))
    assert_acts_alike(circuit, from_entries(entries, subroutine, circuit), seed)


def test_a_bicycle_t_gate_is_its_compilers_own_constant(tmp_path):
    circuit = QuantumCircuit(1)
    circuit.tdg(0)
    pbcexp.subroutine(circuit).save(tmp_path / "a.jsonl")
    angle = json.loads((tmp_path / "a.jsonl").read_text())["Rotation"]["angle"]
    pi = Fraction("3.14159265358979323846264338327950288419716939937510")
    assert round(Fraction(angle) * 2**96) == math.floor(pi / 4 * 2**96)


@pytest.mark.parametrize("format", ["nwqec", "bicycle"])
def test_what_a_list_cannot_express_is_refused(format, tmp_path):
    circuit = QuantumCircuit(2, 1)
    circuit.cx(0, 1)
    circuit.reset(1)
    with pytest.raises(
        pbcexp.PbcError, match=f"{format} cannot express the rotation by pi .*reset"
    ):
        pbcexp.subroutine(circuit).save(tmp_path / "a", format=format)
    assert not list(tmp_path.iterdir())


def test_nwqec_refuses_another_angle(tmp_path):
    circuit = QuantumCircuit(2)
    circuit.rzz(0.25, 0, 1)
    with pytest.raises(pbcexp.PbcError, match=r"rotation by 0.25 about Z0\*Z1.*synthesis"):
        pbcexp.subroutine(circuit, "none").save(tmp_path / "a.nwqec")


def counted_circuit():
    circuit = QuantumCircuit(4, 2)
    circuit.ccx(0, 1, 2)
    circuit.rz(0.1, [2, 3])
    circuit.rx(0.2, 2)
    circuit.measure([2, 3], [0, 1])
    return circuit


COUNTS = {"numQubits": 4, "tCount": 7, "rotationCount": 3, "rotationDepth": 3}
COUNTS |= {"cczCount": 0, "ccixCount": 0, "measurementCount": 2}


def test_logical_counts(tmp_path):
    pbcexp.subroutine(counted_circuit()).save(tmp_path / "a", format="qdk")
    assert json.loads((tmp_path / "a").read_text()) == COUNTS


def test_the_estimator_takes_the_counts():
    estimator = pytest.importorskip("qdk.estimator")
    counts = estimator.LogicalCounts(pbcexp.subroutine(counted_circuit()).logical_counts())
    result = counts.estimate()
    assert {name: result["logicalCounts"][name] for name in COUNTS} == COUNTS
    assert np.isfinite(result["physicalCounts"]["physicalQubits"])


def stored_circuit():
    circuit = QuantumCircuit(3)
    circuit.sx(0)
    circuit.cx(0, 1)
    circuit.cy(1, 2)
    circuit.t([0, 1, 2])
    circuit.h(1)
    circuit.cs(1, 2)
    return circuit


@pytest.mark.parametrize("suffix", ["qasm", "qpy", "nwqec", "stim"])
def test_the_files_of_release_0_2_keep_their_meaning(suffix):
    stored = pbcexp.subroutine(ROOT / f"tests/fixtures/subroutines/0.2.{suffix}")
    assert_acts_alike(stored_circuit(), stored.to_qiskit(), 0)
