"""Direct programs against Qiskit's state vectors."""

import json
import random
from collections import defaultdict

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.primitives import StatevectorSampler
from qiskit_aer import AerSimulator

import pbcexp
from pbcexp.circuits.lowering import Lowering
from pbcexp.compilers.direct.compiler import TooFewQubits, compile_direct
from pbcexp.compilers.direct.network import network_of
from pbcexp.compilers.direct.synthesis import synthesise
from pbcexp.compilers.direct.wiring import all_to_all
from pbcexp.compilers.narrow.compiler import compile_narrow
from pbcexp.formats.readers import read
from pbcexp.rotations.from_circuit import rotation_form
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit
from tests.oracles import (
    EXACT,
    assert_sampled_from,
    branching_distribution,
    distance,
    statevector_distribution,
)
from tests.random_circuits import (
    angled,
    dense_circuit,
    dynamic_circuit,
    ising_chain,
    unitary_circuit,
)


def decoded_distribution(program, *, portable=True):
    """Follow every branch of the exported circuit, and every toss of the coins, by brute force."""
    dynamic, result = DynamicCircuit.of_direct(program), defaultdict(float)
    for key, p in branching_distribution(dynamic.to_qiskit(portable=portable)).items():
        for coins in range(2**dynamic.n_tossed):
            record = (coins << dynamic.n_bits | int(key, 2)) << 1 | 1
            bits = iter([str((record & parity).bit_count() % 2) for parity in dynamic.outputs])
            words = ["".join(next(bits) for _ in range(size))[::-1] for size in program.registers]
            result[" ".join(words[::-1])] += p / 2**dynamic.n_tossed
    return result


def form_of(circuit):
    return rotation_form(read(circuit, Lowering()))


def some_circuit(seed):
    rng = random.Random(seed)
    circuit = [
        lambda: unitary_circuit(seed, most_t=12),
        lambda: dense_circuit(seed, rng.randint(2, 6), rng.randint(1, 12)),
        lambda: dynamic_circuit(seed, paulis_only=True),
        lambda: ising_chain(rng.randint(2, 6), rng.randint(1, 3), 0.3),
    ][seed % 7 % 4]()
    return angled(circuit, seed) if seed % 2 else circuit


SEEDS = [range(21), pytest.param(range(21, 300), marks=pytest.mark.slow)]


@pytest.mark.parametrize("seeds", SEEDS)
def test_every_max_qubits_gives_the_distribution(seeds):
    for seed in seeds:
        circuit = some_circuit(seed)
        form, truth = form_of(circuit), branching_distribution(circuit)
        width = compile_narrow(form, effort=0).width
        for most in range(max(1, width), circuit.num_qubits + 2):
            program = compile_direct(form, max_qubits=most, effort=0)
            assert program.n_qubits <= most
            assert distance(decoded_distribution(program, portable=seed % 3), truth) < EXACT, seed


@pytest.mark.parametrize("seeds", SEEDS)
def test_gates_keep_to_a_tree(seeds):
    for seed in seeds:
        circuit, rng = some_circuit(seed), random.Random(seed)
        network = network_of(compile_narrow(form_of(circuit), effort=0), tosses=True)
        size = rng.randint(max(1, network.narrow.width), 7)
        parents = np.array([-1] + [rng.randrange(wire) for wire in range(1, size)])
        wiring = all_to_all(size)._replace(parents=parents)
        program = synthesise(network, wiring, work=2e4, seed=seed)
        pairs = [gate.qubits for gate in program.gates if len(gate.qubits) == 2]
        assert all(parents[child] == parent for parent, child in pairs)
        assert distance(decoded_distribution(program), branching_distribution(circuit)) < EXACT, (
            seed
        )


def test_free_wires_that_rows_pass_through_can_be_used_again():
    for seed in range(12):
        circuit = QuantumCircuit(7, 7)
        for block, qubits in enumerate([range(2), range(2, 4), range(4, 7)]):
            part = angled(dense_circuit(seed + block, len(qubits), 7), seed)
            circuit.compose(part, qubits, qubits, inplace=True)
        network = network_of(compile_narrow(form_of(circuit)), tosses=True)
        star = all_to_all(3)._replace(
            parents=np.array([-1, 0, 0]), turn_faults=np.array([9, 0, 0.0])
        )
        program = synthesise(network, star, work=3e3 * (seed % 3), seed=seed)
        assert distance(decoded_distribution(program), statevector_distribution(circuit)) < EXACT


@pytest.mark.parametrize("optimize", ["none", "full"])
def test_a_circuit_measured_at_the_end_gives_a_plain_one(optimize):
    for seed in range(12):
        circuit = angled(unitary_circuit(seed), seed)
        program = pbcexp.compile(circuit, optimize, compiler="direct")
        exported, truth = program.to_qiskit(), statevector_distribution(circuit)
        assert exported.num_qubits <= max(1, min(circuit.num_qubits, program.t))
        assert distance(program.probabilities(), truth) < EXACT
        result = StatevectorSampler(seed=seed).run([exported], shots=2000).result()
        assert_sampled_from(program.decode(result, seed=seed), truth)


def toffoli_circuit(seed):
    """Several of its rotations depend on the same few coins, and some on none of the outputs."""
    rng, circuit = random.Random(seed), QuantumCircuit(5, 5)
    for _ in range(12):
        name, size = rng.choice([("h", 1)] * 3 + [("s", 1), ("t", 1), ("cx", 2), ("ccx", 3)])
        getattr(circuit, name)(*rng.sample(range(5), size))
    measured = rng.sample(range(5), rng.randint(1, 5))
    circuit.measure(measured, measured)
    return circuit


@pytest.mark.parametrize("optimize", ["none", "full"])
@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 400), marks=pytest.mark.slow)])
def test_a_rotation_may_depend_on_several_coins(optimize, seeds):
    first = QuantumCircuit(3)
    first.h([1, 2]), first.ccx(1, 2, 0), first.ry(-np.pi / 2, 2), first.h(0), first.measure_all()
    for circuit in [first, *map(toffoli_circuit, seeds)]:
        program = pbcexp.compile(circuit, optimize, compiler="direct", effort=0)
        assert program.resources()["mid_measurements"] == 0
        assert distance(program.probabilities(), branching_distribution(circuit)) < EXACT


def test_measurements_midway_can_be_put_off():
    for seed in range(8):
        circuit = angled(dynamic_circuit(seed, paulis_only=True), seed)
        program = compile_direct(form_of(circuit), plain=True, effort=0)
        assert program.is_plain
        assert distance(decoded_distribution(program), branching_distribution(circuit)) < EXACT


def test_rounds_of_measurement_run_on_aer_after_openqasm():
    circuit = ising_chain(7, 2, 0.4)
    program, truth = (
        pbcexp.compile(circuit, "full", max_qubits=3),
        statevector_distribution(circuit),
    )
    assert program.resources()["qubits"] == 3 and program.resources()["mid_measurements"] >= 4
    assert distance(program.probabilities(), truth) < EXACT
    for exported in (qasm3.loads(qasm3.dumps(program.to_qiskit())), program.to_qiskit(xor=True)):
        assert "reset" not in exported.count_ops()
        result = AerSimulator().run(exported, shots=2000, seed_simulator=1).result()
        assert_sampled_from(program.decode(result), truth)


def test_a_long_program_is_synthesised_in_stretches():
    circuit = angled(dense_circuit(1, 5, 260), 1)
    program = pbcexp.compile(circuit, "none", compiler="direct")
    assert distance(program.probabilities(), statevector_distribution(circuit)) < EXACT


def test_too_few_qubits_says_what_would_fit():
    with pytest.raises(TooFewQubits, match=r"needs 3 with measurements midway, and 9 as a plain"):
        pbcexp.compile(ising_chain(9, 3, 0.4), "full", max_qubits=2)


def test_the_seed_tosses_the_coins():
    circuit = QuantumCircuit(3)
    circuit.h(range(3))
    program = pbcexp.compile(circuit, compiler="direct")
    first, again, other = (program.decode({"0": 4000}, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert_sampled_from(first, {f"{outcome:03b}": 1 / 8 for outcome in range(8)})


def test_a_saved_program_is_the_same_program(tmp_path):
    program = pbcexp.compile(ising_chain(6, 2, 0.4), "full", max_qubits=3)
    program.save(path := tmp_path / "program.json")
    assert pbcexp.load(path).listing() == program.listing()
    assert pbcexp.load(path).sample(100) == program.sample(100)
    document = json.loads(path.read_text())
    assert document["format"] == 3
    for gate in (["cz", [0, 0], [], []], ["boom", [0], [], []], ["rz", [0], ["1"], []]):
        path.write_text(json.dumps(document | {"gates": [gate, *document["gates"]]}))
        with pytest.raises(pbcexp.PbcError):
            pbcexp.load(path)
