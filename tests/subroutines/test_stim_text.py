"""Stim's text, against Stim's own tableaus and Clifft's exact probabilities."""

import random
from collections import Counter, defaultdict
from itertools import product

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import pbcexp
from pbcexp.formats.stim import instructions
from tests.oracles import EXACT, assert_sampled_from, branching_distribution, distance
from tests.random_circuits import dynamic_circuit, unitary_circuit
from tests.subroutines.instruments import assert_acts_alike, unmeasured_circuit


@pytest.fixture
def file(tmp_path):
    def holding(text):
        (tmp_path / "a.txt").write_text(text)
        return tmp_path / "a.txt"

    return holding


def by_clifft(text):
    """Keyed as Qiskit's counts are, with the first record rightmost."""
    clifft = pytest.importorskip("clifft")
    program = clifft.compile(text)
    records = ["".join(bits) for bits in product("01", repeat=program.num_measurements)]
    chances = clifft.record_probabilities(program, records)
    return {record[::-1]: p for record, p in zip(records, chances, strict=True)}


def test_each_clifford_gate_is_stims(file):
    stim = pytest.importorskip("stim")
    for gate in stim.gate_data().values():
        assert set(gate.aliases) <= instructions.NAMES
        if gate.is_unitary and not gate.takes_pauli_targets:
            targets = "0 1" if gate.is_two_qubit_gate else "0"
            for name in gate.aliases:
                ours = pbcexp.subroutine(file(f"{name} {targets}"), "none").to_qiskit()
                matrix = gate.tableau.to_unitary_matrix(endian="little")
                assert Operator(ours).equiv(matrix, atol=1e-6), name


def test_a_text_of_each_kind_of_line(file, caplog):
    text = """# a comment /* which is no more than that
        QUBIT_COORDS(0, 1) 0
        h[tagged] 0 1
        REPEAT 2 {
            T 0  # and another
            CNOT 0 2
            REPEAT 3 {
                SPP_DAG !X0 * Y1
            }
            TICK
        }
        R_Y(0.3) 2
        MRX !1
        XCZ 0 rec[-1]
        MPAD 1
        CY rec[-1] 2
        RY 0
        MPP Y0*Z1*Z2*Z1
        DETECTOR(1, 2) rec[-1]
    """
    circuit = QuantumCircuit(3, 3)
    circuit.h([0, 1])
    for _ in range(2):
        circuit.t(0)
        circuit.cx(0, 2)
        circuit.sdg(1)
        circuit.rxx(3 * 1.5707963267948966, 0, 1)
        circuit.s(1)
    circuit.ry(0.9424777960769379, 2)
    circuit.h(1), circuit.x(1), circuit.measure(1, 0), circuit.reset(1), circuit.h(1)
    with circuit.if_test((0, 1)):
        circuit.x(0)
    circuit.y(2)
    circuit.reset(0), circuit.x(0), circuit.measure(0, 1), circuit.x(0)
    circuit.measure(2, 2), circuit.h(0), circuit.s(0)
    assert_acts_alike(circuit, pbcexp.subroutine(file(text)).to_qiskit(), 0)
    assert "a.txt:3: pbcexp does not know the tag in H[tagged]" in caplog.text


def random_text(seed):
    rng = random.Random(seed)
    lines = ["H 0 1 2", "M 2"]
    for _ in range(22):
        a, b, c = rng.sample(range(3), 3)
        pauli = f"{rng.choice('XYZ')}{a}*{rng.choice('XYZ')}{b}"
        name, (size, _) = rng.choice([g for g in instructions.GATES.items() if g[0][:2] != "CC"])
        sign, dagger = rng.choice(["", "!"]), rng.choice(["", "_DAG"])
        lines.append(f"{name} {a}" + f" {b}" * (size - 1))
        others = [f"{kind}PP{dagger} {sign}{pauli}" for kind in "ST"]
        others += [f"C{rng.choice('XZ')} rec[-1] {c}", f"R_PAULI({rng.uniform(-3, 3)}) {pauli}"]
        others += [f"{rng.choice(['R_XX', 'R_YY', 'R_ZZ'])}(0.3) {a} {b}", f"CCX {a} {b} {c}"]
        others += [f"U3(0.1, -0.7, 0.25) {a}", f"R_{rng.choice('XYZ')}(1.1) {a}"]
        lines.append(rng.choice(others))
    for line in (f"MPP {sign}{pauli}", f"MR{rng.choice('XYZ')} {a}", f"MYY {b} {c}"):
        lines.insert(rng.randrange(2, len(lines)), line)
    return "\n".join([*lines, "MX 0", "MY 1"])


@pytest.mark.parametrize("seed", range(6))
def test_a_text_is_read_as_clifft_reads_it(seed, file):
    text = random_text(seed)
    wanted, path = by_clifft(text), file(text)
    pbcexp.subroutine(path).save(path, format="stim")
    assert distance(by_clifft(path.read_text()), wanted) < EXACT


def by_bit(distribution, record, n_bits):
    result = defaultdict(float)
    for key, p in distribution.items():
        bits = dict(zip(record, key[::-1], strict=True))
        result["".join(bits.get(bit, "0") for bit in reversed(range(n_bits)))] += p
    return result


def joined(distribution):
    return {key.replace(" ", ""): p for key, p in distribution.items()}


@pytest.mark.parametrize("seed", range(4))
def test_clifft_reads_what_is_written(seed, file):
    circuit, path = unitary_circuit(seed), file("")
    subroutine = pbcexp.subroutine(circuit, max_weight=[None, 2][seed % 2])
    subroutine.save(path, format="stim")
    found = by_bit(by_clifft(path.read_text()), subroutine.record, circuit.num_clbits)
    assert distance(found, joined(branching_distribution(circuit))) < EXACT


@pytest.mark.parametrize("seed", range(8))
def test_what_is_written_is_read_back(seed, file):
    circuit, path = dynamic_circuit(seed, paulis_only=True), file("")
    subroutine = pbcexp.subroutine(circuit, max_weight=[None, 2][seed % 2])
    subroutine.save(path, format="stim")
    found = by_bit(pbcexp.compile(path).probabilities(), subroutine.record, 3)
    assert distance(found, joined(branching_distribution(circuit))) < EXACT
    unitary = unmeasured_circuit(seed)
    pbcexp.subroutine(unitary).save(path, format="stim")
    assert_acts_alike(unitary, pbcexp.subroutine(path).to_qiskit(), seed)


def test_clifft_samples_resets_and_feedback_as_written(file):
    clifft = pytest.importorskip("clifft")
    for seed in range(3):
        circuit, path = dynamic_circuit(seed, paulis_only=True), file("")
        subroutine = pbcexp.subroutine(circuit)
        subroutine.save(path, format="stim")
        rows = clifft.sample(clifft.compile(path.read_text()), 4000, seed=0).measurements
        counts = Counter("".join(map(str, row[::-1])) for row in rows)
        wanted = joined(branching_distribution(circuit))
        assert_sampled_from(by_bit(counts, subroutine.record, 3), wanted)


def test_stim_reads_a_clifford_subroutine_and_we_read_its_codes(file):
    stim = pytest.importorskip("stim")
    code = stim.Circuit.generated("surface_code:rotated_memory_x", distance=3, rounds=2)
    path = file(str(code))
    ours = pbcexp.compile(path).sample_bits(200).astype(bool)
    pbcexp.subroutine(path).save(path, format="stim")
    theirs = stim.Circuit(path.read_text()).compile_sampler(seed=0).sample(200)
    for records in (ours, theirs):
        fired = code.compile_m2d_converter().convert(measurements=records, append_observables=True)
        assert records.std(axis=0).any() and not fired.any()


def test_a_conditioned_clifford_is_refused(file):
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.s(1)
    with pytest.raises(pbcexp.PbcError, match="stim cannot express the rotation by pi/2 about Z1"):
        pbcexp.subroutine(circuit).save(file(""), format="stim")
