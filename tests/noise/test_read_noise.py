"""Noise as it is read: Stim's against Stim's own samples, and Aer's against a density matrix."""

import random
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, Kraus
from qiskit_aer import noise as aer

import pbcexp
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from tests.oracles import EXACT, assert_sampled_from, distance, shared


def compiled(text, tmp_path):
    (tmp_path / "a.stim").write_text(text)
    return pbcexp.compile(tmp_path / "a.stim")


def keyed(rows):
    return Counter("".join(map(str, row[::-1])) for row in rows.astype(int))


def random_text(seed):
    rng = random.Random(seed)

    def chances(count):
        return ", ".join(f"{rng.uniform(0, 0.9 / count):.3f}" for _ in range(count))

    lines = ["RX 0", "CX 0 1", "M(0.2) 2"]
    for _ in range(5):
        (a, b), letter = rng.sample(range(3), 2), rng.choice("XYZ")
        noise = [f"{letter}_ERROR({chances(1)}) {a} {b}", f"DEPOLARIZE1({chances(1)}) {a}"]
        noise += [f"DEPOLARIZE2({chances(1)}) {a} {b}", f"PAULI_CHANNEL_1({chances(3)}) {a}"]
        noise += [f"PAULI_CHANNEL_2({chances(15)}) {a} {b}", f"E({chances(1)}) {letter}{a} X{b}"]
        noise += [f"ELSE_CORRELATED_ERROR({chances(1)}) {letter}{a}"] * 2
        lines += [rng.choice(noise), rng.choice([f"CX {a} {b}", f"S {a}", f"CX rec[-1] {a}"])]
    recording = [f"HERALDED_ERASE(0.4) {a}", f"HERALDED_PAULI_CHANNEL_1({chances(4)}) {b}"]
    recording += [f"MR{letter}(0.3) !{a}", "MPAD(0.2) 1", f"MPP(0.1) Z{a}*Z{b}", "MZZ(0.2) 0 1"]
    for at in (seed, seed + 1):
        lines.insert(rng.randrange(3, len(lines)), recording[at % len(recording)])
    return "\n".join([*lines, "CX 0 1", "MX 0", "M 1 2"])


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 60))]
)
def test_channels_act_as_in_stim(seed, tmp_path):
    stim = pytest.importorskip("stim")
    text = random_text(seed)
    theirs = stim.Circuit(text).compile_sampler(seed=seed).sample(20_000)
    assert_sampled_from(keyed(theirs), compiled(text, tmp_path).probabilities())


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("X 0\nM 0\nREADOUT_NOISE(0.1, 0.3) rec[-1]", {"0": 0.3, "1": 0.7}),
        ("M 0\nCX rec[-1] 1\nREADOUT_NOISE(0.1) rec[-1]\nM 1", {"00": 0.9, "01": 0.1}),
        (f"PAULI_CHANNEL_3(0, 0, 0, 0.25{', 0' * 59}) 0 1 2\nM 0 1 2", {"000": 0.75, "010": 0.25}),
        ("DEPOLARIZE3(0.63) 0 1 2\nM 0", {"0": 0.68, "1": 0.32}),
        ("PAULI_CHANNEL_1(0.5, 0.5, 0.00000001) 0\nM 0", {"0": 1e-8, "1": 1 - 1e-8}),
        ("E(0.2) X0*Z0 Z1\nI_ERROR(0.5) 0\nM 0", {"0": 0.8, "1": 0.2}),
    ],
)
def test_rarer_forms(text, wanted, tmp_path):
    assert distance(compiled(text, tmp_path).probabilities(), wanted) < EXACT


def test_detectors_and_observables_are_stims_parities(tmp_path):
    stim = pytest.importorskip("stim")
    code = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=4)
    code += stim.Circuit("DETECTOR rec[-1] rec[-2] rec[-1]\nOBSERVABLE_INCLUDE(2) rec[-3] rec[-4]")
    code.to_file(tmp_path / "a.stim")
    circuit = read(tmp_path / "a.stim", Lowering())
    records = np.random.default_rng(0).random((64, code.num_measurements)) < 0.5
    theirs = code.compile_m2d_converter().convert(measurements=records, append_observables=True)
    ours = [records[:, list(bits)].sum(1) % 2 for bits in circuit.detectors + circuit.observables]
    assert np.array_equal(np.array(ours).T, theirs)


def test_the_benchmark_files_have_stims_detectors():
    stim = pytest.importorskip("stim")
    path = shared("noisy/pure_surface_d7_r7_p1e-3.stim")
    ours, theirs = read(path, Lowering(), noisy=True), stim.Circuit.from_file(path)
    assert (len(ours.detectors), ours.registers) == (
        theirs.num_detectors,
        (theirs.num_measurements,),
    )


ERRORS = {
    "pauli_error": aer.pauli_error([("XI", 0.1), ("ZY", 0.3), ("II", 0.6)]),
    "depolarizing": aer.depolarizing_error(0.3, 2),
    "composed": aer.pauli_error([("X", 0.2), ("I", 0.8)]).tensor(aer.depolarizing_error(0.5, 1)),
    "PauliError": aer.PauliError(["IX", "YZ", "II"], [0.2, 0.3, 0.5]),
    "Lindblad": aer.PauliLindbladError(["XI", "ZY"], [0.2, 0.4]),
    "phase_damping": aer.phase_damping_error(0.4).tensor(aer.phase_damping_error(0.1)),
    "kraus": Kraus(aer.pauli_error([("YI", 0.1), ("IZ", 0.3), ("II", 0.6)])),
}


@pytest.mark.parametrize("name", ERRORS)
@pytest.mark.parametrize("wrapped", [False, True])
def test_aers_pauli_errors_act_as_on_a_density_matrix(name, wrapped):
    before, middle, after = (QuantumCircuit(3) for _ in range(3))
    before.ry(0.7, 0), before.h(1), before.t(1), before.cx(1, 2), before.rx(0.4, 2)
    after.cx(2, 0), after.h(1), after.rx(0.9, 2), after.ry(0.5, 0)
    middle.append(ERRORS[name].to_instruction(), [2, 0])
    state = DensityMatrix(before).evolve(Kraus(ERRORS[name]), [2, 0]).evolve(after)
    before.compose(middle, wrap=wrapped, inplace=True)
    found = pbcexp.compile(before.compose(after).measure_all(inplace=False)).probabilities()
    assert distance(found, state.probabilities_dict()) < EXACT


def test_aers_readout_error_flips_the_bit():
    circuit = QuantumCircuit(1, 1)
    circuit.ry(np.pi / 3, 0), circuit.measure(0, 0)
    circuit.append(aer.ReadoutError([[0.9, 0.1], [0.3, 0.7]]).to_instruction(), [], [0])
    assert pbcexp.compile(circuit).probabilities()["1"] == pytest.approx(0.75 * 0.1 + 0.25 * 0.7)


@pytest.mark.parametrize(
    "error", [aer.amplitude_damping_error(0.1), aer.thermal_relaxation_error(2, 1, 0.1)]
)
def test_an_error_that_is_not_pauli_is_refused(error):
    circuit = QuantumCircuit(1, 1)
    circuit.append(error, [0]), circuit.measure(0, 0)
    with pytest.raises(pbcexp.PbcError, match="no Pauli channel"):
        pbcexp.compile(circuit)
