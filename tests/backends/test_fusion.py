"""Fused passes, against one rotation at a time in NumPy, and against Qiskit's state vectors."""

import numba
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import quantum_volume
from qiskit.quantum_info import Statevector, random_unitary

import pbcexp
from pbcexp.backends.exact.amplitudes import cumulative_probabilities, evolved
from pbcexp.backends.exact.fusion import fused
from pbcexp.backends.exact.fusion.deferral_kernels import deferred
from pbcexp.backends.exact.fusion.histories import by_fused_histories
from pbcexp.backends.exact.narrow import methods
from pbcexp.backends.exact.narrow.simulator import NarrowSimulator
from pbcexp.backends.exact.narrow.table_kernels import cumulative_table
from pbcexp.circuits.lowering import Lowering
from pbcexp.compilers.narrow.compiler import compile_narrow
from pbcexp.formats.readers import read
from pbcexp.rotations.from_circuit import rotation_form
from tests.oracles import EXACT, distance, statevector_distribution
from tests.random_circuits import angled, dense_circuit, dynamic_circuit


@pytest.fixture
def small_tiles(monkeypatch):
    """Several tiles, stages and threads, even on a few qubits."""
    settings = {"LEAST_WIDTH": 2, "TILE_BITS": 4, "RUN_BITS": 1, "_WORTH_FUSING": 0}
    for name, value in settings.items():
        monkeypatch.setattr(fused, name, value)


def rotations(seed, width):
    """Runs of axes from groups of up to six generators, of which some are diagonal."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(12):
        generators = rng.integers(0, 1 << width, (rng.integers(1, 7), 2))
        generators[rng.random(len(generators)) < 0.3, 0] = 0
        for _ in range(rng.integers(1, 12)):
            x, z = np.bitwise_xor.reduce(generators[rng.random(len(generators)) < 0.5]).tolist()
            rows.append((x, z, ((x & z).bit_count() + 2 * rng.integers(2)) % 4))
    return np.array(rows), rng.uniform(-4, 4, len(rows))


def one_by_one(width, axes, angles):
    index = np.arange(1 << width)
    state = (index == 0).astype(complex)
    for (x, z, phase), angle in zip(axes, angles, strict=True):
        moved = 1j**phase * ((-1.0) ** np.bitwise_count(index & z) * state)[index ^ x]
        state = np.cos(angle) * state - 1j * np.sin(angle) * moved
    return state


def volume(n, basis=None):
    circuit = quantum_volume(n, seed=n)
    circuit.measure_all()
    return transpile(circuit, basis_gates=basis, optimization_level=1) if basis else circuit


def blocks_of(circuit):
    program = pbcexp.compile(circuit, compiler="narrow")._compiled.program
    return NarrowSimulator(program, most_gib=1).blocks


@pytest.mark.parametrize("is_fused", [False, True])
def test_states_match_one_rotation_at_a_time(is_fused, request):
    if is_fused:
        request.getfixturevalue("small_tiles")
    for seed in range(120):
        width = 1 + seed % 9
        axes, angles = rotations(seed, width)
        state, expected = (
            evolved(width, axes, angles).view(complex),
            one_by_one(width, axes, angles),
        )
        phase = np.vdot(state[: 1 << width], expected)
        assert abs(state[: 1 << width] * phase - expected).max() < EXACT, seed


def test_a_table_is_the_same_by_fused_passes(small_tiles):
    circuits = [angled(dynamic_circuit(seed, paulis_only=True), seed) for seed in range(40)]
    circuits += [angled(dense_circuit(seed, 7, 5 + seed), seed) for seed in range(20)]
    blocks = [block for circuit in circuits for block in blocks_of(circuit) if len(block.bits) > 1]
    assert len(blocks) > 20
    for block in blocks:
        arguments = block.ops, block.factors, block.terms, len(block.bits)
        table = cumulative_probabilities(len(block.bits), *deferred(*arguments))
        assert abs(table - cumulative_table(*arguments)).max() < EXACT


@pytest.mark.parametrize("basis", [None, ["rz", "sx", "cz"]])
def test_a_two_qubit_gate_takes_about_one_pass(basis):
    (block,) = blocks_of(volume(10, basis))
    axes, angles, readouts = deferred(block.ops, block.factors, block.terms, 10)
    assert len(fused.fuse(10, fused.Steps.rotations(axes, angles), readouts)[1]) <= 50 + 10


def test_quantum_volume_matches_qiskit():
    found = np.zeros(1 << 14)
    for key, probability in pbcexp.compile(volume(14)).probabilities().items():
        found[int(key, 2)] = probability
    assert abs(found - Statevector(quantum_volume(14, seed=14)).probabilities()).max() < 1e-12


def test_threads_change_no_amplitude(small_tiles, monkeypatch):
    states = []
    for n_threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", n_threads)
        states.append(evolved(9, *rotations(0, 9)))
    assert (states[0] == states[1]).all()


def test_fused_histories_give_the_shots_of_plain_ones(small_tiles):
    circuits = [angled(dynamic_circuit(seed, paulis_only=True), seed) for seed in range(20)]
    circuits += [angled(dense_circuit(seed, 6, 15 + seed), seed) for seed in range(4)]
    for block in (block for circuit in circuits for block in blocks_of(circuit)):
        found, expected, finished = *np.zeros((2, len(block.bits), 2), np.int64), []
        methods.by_histories(block, 7, 64, expected, 0, 100, np.zeros(2, np.int64))
        by_fused_histories(block, 7, 64, found, 100, finished.append)
        assert (found == expected).all()
        assert sum(finished) == 100


def test_a_dense_circuit_after_many_measurements_is_fused(monkeypatch):
    """The dense part is undone, so qubit 0 keeps its last outcome, and the others are 0."""
    monkeypatch.setattr(methods, "WIDEST_IN_LANES", 4)
    dense, circuit = quantum_volume(14, 6, seed=1), QuantumCircuit(14, 15)
    for _ in range(20):
        circuit.ry(0.1, 0)
        circuit.measure(0, 14)
    circuit.compose(dense, inplace=True)
    circuit.compose(dense.inverse(), inplace=True)
    circuit.measure(range(14), range(14))
    program = compile_narrow(rotation_form(read(circuit, Lowering())), effort=0)
    simulator, rows = NarrowSimulator(program, most_gib=1), np.empty((20, 15), np.uint8)
    assert methods.cheapest(simulator.blocks[-1], 20, 1).method == methods.FUSED
    simulator.fill(rows, first_shot=0, seed=1)
    assert (rows[:, 0] == rows[:, 14]).all()
    assert not rows[:, 1:14].any()


def test_a_generic_two_qubit_gate_takes_15_rotations():
    for seed, qubits in enumerate([[0, 1], [2, 0], [1, 2]]):
        circuit = QuantumCircuit(3)
        circuit.u(0.4, 0.5, 0, range(3))
        circuit.unitary(random_unitary(4, seed), qubits)
        circuit.u(0.3, 0, 0.2, range(3))
        circuit.measure_all()
        program = pbcexp.compile(circuit)
        assert program.t == 6 + 15 + 6
        assert distance(program.probabilities(), statevector_distribution(circuit)) < EXACT
