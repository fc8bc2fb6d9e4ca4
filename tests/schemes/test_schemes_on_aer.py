"""Every scheme's real gates, on Aer and on the branching oracle."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.quantum_info import random_statevector
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

import pbcexp
from pbcexp.backends.aer.backend import Aer
from pbcexp.backends.aer.noise import Depolarizing, Device
from pbcexp.base.bitstrings import to_counts
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit
from pbcexp.schemes.device.layout import Placed
from pbcexp.schemes.device.qiskit_writer import Writer
from pbcexp.schemes.named import SCHEMES
from tests.oracles import (
    EXACT,
    assert_sampled_from,
    branches,
    branching_distribution,
    distance,
    matrix_of,
    statevector_distribution,
)
from tests.random_circuits import dense_circuit, dynamic_circuit, unitary_circuit


def on_aer(program, scheme, shots, **options):
    batches = Aer(**options).run(program._compiled, SCHEMES[scheme], shots=shots, seed=3)
    return to_counts(batches, program._compiled.program.registers)


def decoded_exactly(program, circuit):
    weights = {key: round(p * 2**48) for key, p in branching_distribution(circuit).items()}
    return {key: weight / 2**48 for key, weight in program.decode(weights).items()}


@pytest.mark.parametrize("level", ["none", "weight", "full"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_exported_gates_give_the_exact_distribution(scheme, level):
    """No Aer here: every branch of the reloaded file is followed."""
    t = 3 if scheme == "ghz" else 5
    circuits = [dense_circuit(seed, n=1 + seed % 3, t=t) for seed in range(6)]
    for circuit in [*circuits, unitary_circuit(4, most_t=t), dense_circuit(0, n=1, t=1)]:
        program = pbcexp.compile(circuit, level)
        reloaded = qasm3.loads(qasm3.dumps(program.to_qiskit(scheme)))
        assert (
            distance(decoded_exactly(program, reloaded), statevector_distribution(circuit)) < EXACT
        )


@pytest.mark.parametrize("scheme", ["ancilla", "cascade_no_undo"])
@pytest.mark.parametrize("portable", [True, False])
def test_conditions_on_several_bits(scheme, portable):
    longest = 0
    for seed in range(4):
        circuit = dense_circuit(seed, n=2, t=7)
        program = pbcexp.compile(circuit)
        dynamic = DynamicCircuit.of(program._compiled, SCHEMES[scheme])
        longest = max(longest, *((parity >> 1).bit_count() for _, _, parity in dynamic.blocks))
        program.to_qiskit(scheme)
        found = decoded_exactly(program, dynamic.to_qiskit(portable=portable))
        assert distance(found, statevector_distribution(circuit)) < EXACT
    assert longest >= 2


@pytest.mark.parametrize("letters", ["X", "YZ", "ZXY", "YYZX", "XZYYX"])
@pytest.mark.parametrize("scheme", ["ancilla", "cascade", "ghz", "clifford"])
def test_a_block_measures_its_pauli_and_nothing_else(scheme, letters):
    block, weight = SCHEMES[scheme].measurement(letters), len(letters)
    circuit = QuantumCircuit(weight + block.ancillas, block.n_bits)
    wires = list(range(circuit.num_qubits))
    Writer(circuit, portable=True).write(Placed(block, wires, [], []), first_bit=0)
    state = random_statevector(2**weight, seed=1).data
    start = np.kron(np.eye(2**block.ancillas)[0], state).reshape((2,) * len(wires)).T
    chances = [0, 0]
    moved = matrix_of(letters[::-1]) @ state
    for after, bits in branches(circuit, start):
        outcome = sum(bits[circuit.clbits[bit]] for bit in block.outcome) % 2
        expected = (state + (-1) ** outcome * moved) / 2
        overlap = np.linalg.norm(after.T.reshape(-1, 2**weight) @ expected.conj())
        assert overlap == pytest.approx(np.linalg.norm(after) * np.linalg.norm(expected))
        chances[outcome] += np.linalg.norm(after) ** 2
    assert chances[0] - chances[1] == pytest.approx(np.vdot(state, moved).real)


@pytest.mark.parametrize("level", ["none", "weight"])
@pytest.mark.parametrize("compiler", ["static", "adaptive"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_and_compiler_on_aer(scheme, compiler, level):
    for circuit in (dense_circuit(2, n=2, t=4), dense_circuit(7, n=1, t=3)):
        program = pbcexp.compile(circuit, level, compiler=compiler)
        assert_sampled_from(on_aer(program, scheme, 1000), statevector_distribution(circuit))


@pytest.mark.parametrize("paulis_only", [True, False])
def test_dynamic_input_on_aer(paulis_only):
    for seed in range(3):
        circuit = dynamic_circuit(seed, paulis_only=paulis_only)
        counts = on_aer(pbcexp.compile(circuit), "cascade", 600)
        assert_sampled_from(counts, branching_distribution(circuit))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_reloaded_file_runs_on_aer_and_a_loaded_program_decodes_it(scheme, tmp_path):
    circuit = dense_circuit(5, n=3, t=6)
    program = pbcexp.compile(circuit)
    program.save(tmp_path / "program.json")
    reloaded = qasm3.loads(qasm3.dumps(program.to_qiskit(scheme)))
    for result in (
        AerSimulator(seed_simulator=1).run(reloaded, shots=1000).result(),
        SamplerV2(seed=1).run([reloaded], shots=1000).result(),
    ):
        counts = pbcexp.load(tmp_path / "program.json").decode(result)
        assert_sampled_from(counts, statevector_distribution(circuit))


def test_decode_refuses_another_circuits_result():
    program = pbcexp.compile(dense_circuit(5, n=3, t=6))
    with pytest.raises(pbcexp.PbcError, match="has 2 bits"):
        program.decode({"01": 5})
    with pytest.raises(pbcexp.PbcError, match="result, or the counts"):
        program.decode([1, 2])


def test_a_clifford_circuit_with_a_certain_outcome_still_runs():
    circuit = QuantumCircuit(2)
    circuit.x(0)
    program = pbcexp.compile(circuit)
    assert program.decode(SamplerV2().run([program.to_qiskit()], shots=9).result()) == {"01": 9}


@pytest.mark.parametrize("compiler", ["static", "adaptive"])
@pytest.mark.parametrize(
    ("source", "flip"), [({"readout": 0.2}, 0.2), ({"magic": 0.4}, 0.2), ({"scale": 0.0}, 0)]
)
def test_noise_has_the_stated_strength(source, flip, compiler):
    circuit = QuantumCircuit(1, 1)
    circuit.h(0), circuit.t(0), circuit.h(0), circuit.measure(0, 0)
    noise = Depolarizing(**{"p1": 0, "p2": 0, "readout": 0, "magic": 0} | source)
    one = statevector_distribution(circuit)["1"]
    one += flip * (1 - 2 * one)
    counts = on_aer(pbcexp.compile(circuit, compiler=compiler), "ancilla", 1200, noise=noise)
    assert_sampled_from(counts, {"0": 1 - one, "1": one})


@pytest.mark.parametrize("scheme", ["ancilla", "ghz"])
def test_export_transpile_run_decode_on_a_fake_device(scheme):
    fakes = pytest.importorskip("qiskit_ibm_runtime.fake_provider", reason="needs .[device]")
    circuit = dense_circuit(2, n=2, t=4)
    program, device = pbcexp.compile(circuit), getattr(fakes, Device().name)()
    exported = qasm3.loads(qasm3.dumps(program.to_qiskit(scheme)))
    routed = transpile(exported, device, seed_transpiler=1)
    assert "if_else" in routed.count_ops()
    counts = program.decode(SamplerV2(seed=2).run([routed], shots=1000).result())
    assert_sampled_from(counts, statevector_distribution(circuit))
    counts = on_aer(program, scheme, 1000, noise=Device(errors=False))
    assert_sampled_from(counts, statevector_distribution(circuit))
