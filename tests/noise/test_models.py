"""The noise models on the exact backend, against Aer and against sums done by hand."""

import math
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

import pbcexp
from pbcexp.backends.aer import Aer
from pbcexp.backends.exact import Exact
from pbcexp.base.bitstrings import to_counts, to_rows
from pbcexp.devices.named import named_device
from pbcexp.noise.depolarizing import Depolarizing
from pbcexp.noise.device import Device
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit
from pbcexp.schemes.named import SCHEMES
from tests.commands import result
from tests.oracles import SIGMAS, assert_sampled_from, distance, statevector_distribution
from tests.random_circuits import dense_circuit

STRONG = Depolarizing(p1=0.01, p2=0.03, readout=0.03, magic=0.08)
CASES = [("static", scheme, None) for scheme in SCHEMES]
CASES += [("narrow", "ancilla", None), ("direct", "ancilla", None), ("direct", "ancilla", 2)]
slow = pytest.mark.slow


def steered():
    """Three qubits with skewed outputs, of which two at a time suffice."""
    circuit = QuantumCircuit(3)
    for qubit in range(3):
        circuit.h(qubit), circuit.t(qubit), circuit.h(qubit)
        if qubit:
            circuit.cx(qubit - 1, qubit), circuit.t(qubit)
    circuit.h(1)
    circuit.measure_all()
    return circuit


def counts_on(backend, program, scheme, shots):
    batches = backend.run(program._compiled, SCHEMES[scheme], shots=shots, seed=5)
    return to_counts(batches, program._compiled.program.registers)


def exact_frequencies(noise, program, scheme, shots=400_000):
    counts = counts_on(Exact(noise=noise), program, scheme, shots)
    return {key: count / shots for key, count in counts.items()}


@pytest.mark.parametrize(("compiler", "scheme", "max_qubits"), CASES)
@pytest.mark.parametrize("seed", [None, pytest.param(1, marks=slow)])
def test_depolarized_programs_match_aers_own_model(compiler, scheme, max_qubits, seed):
    circuit = steered() if seed is None else dense_circuit(seed, n=2, t=5)
    program = pbcexp.compile(circuit, compiler=compiler, max_qubits=max_qubits)
    dynamic, shots = DynamicCircuit.of(program._compiled, SCHEMES[scheme]), 3000
    gates = dynamic.to_qiskit(portable=False, tidy=False)
    ran = AerSimulator(noise_model=STRONG.model()).run(
        gates, shots=shots, memory=True, seed_simulator=1
    )
    rows = to_rows([int(word, 16) for word in ran.result().data(0)["memory"]], gates.num_clbits)
    ours = exact_frequencies(STRONG, program, scheme)
    assert_sampled_from(
        to_counts([dynamic.decode(rows)], program._compiled.program.registers), ours
    )
    assert seed or distance(ours, statevector_distribution(circuit)) > 0.04


@pytest.mark.parametrize(
    "options",
    [
        {"compiler": "narrow"},
        pytest.param({"compiler": "static"}, marks=slow),
        pytest.param({"compiler": "direct"}, marks=slow),
        pytest.param({"device": "FakeKingston"}, marks=slow),
        pytest.param({"device": "FakeKingston", "compiler": "direct", "max_qubits": 2}, marks=slow),
    ],
    ids=str,
)
def test_programs_on_a_device_match_aer(options):
    pytest.importorskip("qiskit_ibm_runtime", reason="needs .[device]")
    # A program for the device has so few faults that 3000 shots need more noise to show them.
    scale = 30 if "device" in options else 5
    noise = Device(scale=scale, twirl=True).of_device(options.get("device"))
    program = pbcexp.compile(steered(), **options)
    ours = exact_frequencies(noise, program, "ancilla")
    assert_sampled_from(counts_on(Aer(noise=noise), program, "ancilla", 3000), ours)
    assert distance(ours, statevector_distribution(steered())) > 0.02


@pytest.mark.parametrize(("backend", "twirled"), [(Exact, True), (Aer, False)])
def test_a_qubit_decays_through_a_measurement_and_the_latency(backend, twirled):
    circuit = QuantumCircuit(2, 2)
    circuit.x(1), circuit.cz(0, 1), circuit.measure(0, 0)
    with circuit.if_test((0, True)):
        circuit.rz(math.pi, 1)
    circuit.measure(1, 1)
    noise, shots = Device(name="AllToAll", latency=500.0), 4000  # half of T1
    batches = backend(noise=noise).run_circuit(circuit, shots=shots, seed=0, is_routed=True)
    decayed = (1 - math.exp(-0.5)) / (1 + twirled)
    found = Counter(str(bit) for bit in np.concatenate(list(batches))[:, 1])
    assert_sampled_from(found, {"0": decayed, "1": 1 - decayed})


@pytest.mark.parametrize("backend", [Exact, Aer])
def test_each_kind_of_measurement_has_its_own_error(backend):
    library = pytest.importorskip("qiskit_ibm_runtime.circuit", reason="needs .[device]")
    target, circuit = named_device("FakeKingston").target, QuantumCircuit(1, 2)
    circuit.append(library.MidCircuitMeasure(), [0], [0])
    circuit.measure(0, 1)
    noise = Device(name="FakeKingston", scale=10)
    batches = backend(noise=noise).run_circuit(circuit, shots=4000, seed=0, is_routed=True)
    rows = np.concatenate(list(batches))
    for bit, name in enumerate(("measure_2", "measure")):
        flip = 10 * target[name][0,].error
        assert_sampled_from(Counter(map(str, rows[:, bit])), {"0": 1 - flip, "1": flip})


def test_noise_reaches_expect_on_the_exact_backend(cli, tmp_path):
    (tmp_path / "a.qasm").write_text(
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; h q[0]; t q[0]; h q[0];'
    )
    noise = "noise=depolarizing", "noise.p1=0", "noise.p2=0", "noise.readout=0", "noise.magic=0.4"
    job = "task=expect", "circuit=file", f"circuit.path={tmp_path / 'a.qasm'}", "observable=Z"
    assert cli(*job, *noise, "k=0", "epsilon=0.02", "tracking=none", "hydra.run.dir=run").code == 0
    found = result("run")["metrics"]
    assert abs(found["value"] - 0.6 * math.sqrt(0.5)) < SIGMAS / math.sqrt(found["samples"])


def test_the_choice_of_virtual_qubits_orders_the_faults(cli):
    job = "task=noise_study", "noise=depolarizing", "circuit=random_grid", "circuit.t=8", "shots=64"
    small = (
        "circuit.rows=2",
        "circuit.cols=3",
        "task.k_values=[2]",
        "task.schemes=[]",
        "epsilon=0.5",
    )
    choices = "task.choices=[fewest_faults,first,most_faults]"
    assert cli(*job, *small, choices, "tracking=none", "hydra.run.dir=run").code == 0
    fewest, first, most = (row["faults"] for row in result("run")["by_k"])
    assert fewest <= first <= most and fewest < most


def test_bad_settings_are_named():
    with pytest.raises(pbcexp.PbcError, match=r"noise\.latency=-1"):
        Device(name="AllToAll", latency=-1)
    with pytest.raises(pbcexp.PbcError, match=r"Drop noise\.name"):
        Device(name="AllToAll").of_device("FakeFez")
