"""`device=` on devices of many kinds, against Qiskit's state vectors."""

import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import IfElseOp, Measure, Parameter
from qiskit.circuit.library import CXGate, CZGate, RGate, RXXGate, RZGate, SXGate, UGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from qiskit_aer import AerSimulator

import pbcexp
from pbcexp.devices.choice import NeedsDynamicCircuits
from pbcexp.devices.faults import expected_faults
from tests.compilers.test_direct import some_circuit
from tests.oracles import (
    EXACT,
    assert_sampled_from,
    branching_distribution,
    distance,
    statevector_distribution,
)
from tests.random_circuits import angled, dense_circuit, dynamic_circuit, ising_chain

A, B, C = map(Parameter, "abc")


def generic(couplings, gate="cx", *, control_flow=True):
    basis = [gate, "rz", "sx", "x", "id"]
    return GenericBackendV2(
        couplings.size(), basis, coupling_map=couplings, control_flow=control_flow, seed=1
    ).target


def uncalibrated(n, singles, pair, edges):
    target = Target(num_qubits=n)
    for operation in (*singles, Measure()):
        target.add_instruction(operation, edges and {(qubit,): None for qubit in range(n)})
    target.add_instruction(pair, edges and dict.fromkeys(edges))
    target.add_instruction(IfElseOp, name="if_else")
    return target


DEVICES = {
    "directed ecr": lambda: generic(CouplingMap.from_ring(8, bidirectional=False), "ecr"),
    "grid of cz": lambda: generic(CouplingMap.from_grid(3, 3), "cz"),
    "no control flow": lambda: generic(CouplingMap.from_heavy_hex(3), control_flow=False),
    "all pairs": lambda: generic(CouplingMap.from_full(7)),
    "u and cx": lambda: uncalibrated(7, [UGate(A, B, C)], CXGate(), [(q + 1, q) for q in range(6)]),
    "ions": lambda: uncalibrated(7, [RGate(A, B), RZGate(A)], RXXGate(A), None),
}


def assert_supported(circuit, target, places=None):
    place = dict(zip(circuit.qubits, places or range(circuit.num_qubits), strict=True))
    for item in circuit.data:
        qubits = tuple(place[qubit] for qubit in item.qubits)
        assert target.instruction_supported(item.name, qubits), (item.name, qubits)
        for block in getattr(item.operation, "blocks", ()):
            assert_supported(block, target, qubits)


def used_qubits(circuit):
    return {circuit.find_bit(qubit).index for item in circuit.data for qubit in item.qubits}


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("seeds", [range(1, 4), pytest.param(range(4, 18), marks=pytest.mark.slow)])
def test_programs_use_what_the_device_has_and_give_the_distribution(name, seeds):
    target = DEVICES[name]()
    for seed in seeds:
        circuit = some_circuit(seed)
        most = pbcexp.compile(circuit, "full", compiler="narrow", effort=0).width + 1
        most = most if seed % 2 and "if_else" in target.operation_names else None
        program = pbcexp.compile(circuit, "full", device=target, max_qubits=most, effort=0)
        exported, truth = program.to_qiskit(), branching_distribution(circuit)
        assert_supported(exported, target)
        assert len(used_qubits(exported)) == program.resources()["qubits"] <= (most or 99)
        assert program.resources()["faults"] == expected_faults(exported, target).total
        assert distance(program.probabilities(), truth) < EXACT, seed
        if seed < 4:
            result = AerSimulator().run(exported, shots=300, seed_simulator=seed).result()
            assert_sampled_from(program.decode(result), truth)


def test_the_whole_search_is_right_and_repeats(tmp_path):
    circuit, target = angled(dense_circuit(3, 5, 7), 3), DEVICES["grid of cz"]()
    program, again = (pbcexp.compile(circuit, "full", device=target) for _ in range(2))
    assert distance(program.probabilities(), statevector_distribution(circuit)) < EXACT
    assert program.resources()["faults"] < program.resources()["input_faults"]
    again.save(tmp_path / "program.json")
    loaded = pbcexp.load(tmp_path / "program.json")
    assert (loaded.to_qiskit(), loaded.resources()) == (program.to_qiskit(), program.resources())


@pytest.mark.parametrize("compiler", ["static", "narrow"])
def test_a_named_compiler_is_routed(compiler):
    circuit, target = dense_circuit(2, 3, 4), DEVICES["directed ecr"]()
    program = pbcexp.compile(circuit, compiler=compiler, device=target, effort=0)
    assert_supported(program.to_qiskit(), target)
    assert distance(program.probabilities(), statevector_distribution(circuit)) < EXACT


def test_conditions_that_are_no_parity_leave_the_input():
    target, n_fitted = DEVICES["grid of cz"](), 0
    for seed in range(12):
        circuit = dynamic_circuit(seed)
        try:
            program = pbcexp.compile(circuit, device=target, effort=0)
        except pbcexp.PbcError as error:
            assert "cannot take" in str(error)
            continue
        n_fitted += program.resources()["faults"] == program.resources().get("input_faults")
        result = AerSimulator().run(program.to_qiskit(), shots=300, seed_simulator=1).result()
        assert_sampled_from(program.decode(result), branching_distribution(circuit))
    assert n_fitted


def test_dead_qubits_and_couplings_are_avoided():
    target, rng = Target(num_qubits=12), random.Random(0)
    for operation, dead in ((SXGate(), 1), (RZGate(A), None), (Measure(), 10)):
        errors = {(q,): 1.0 if q == dead else 1e-3 * rng.random() for q in range(12)}
        target.add_instruction(
            operation, {at: InstructionProperties(error=error) for at, error in errors.items()}
        )
    edges = {(q, q + 1): InstructionProperties(error=1.0 if q == 4 else 1e-2) for q in range(11)}
    target.add_instruction(CZGate(), edges)
    program = pbcexp.compile(ising_chain(5, 2, 0.3), "full", device=target, effort=0)
    assert used_qubits(program.to_qiskit()) == {5, 6, 7, 8, 9}


def test_measurements_midway_use_measure_2():
    pytest.importorskip("qiskit_ibm_runtime", reason="needs the extra `device`")
    circuit = ising_chain(6, 2, 0.3)
    program = pbcexp.compile(circuit, "full", device="FakeKingston", max_qubits=3, effort=0)
    assert program.to_qiskit().count_ops()["measure_2"] == program.resources()["mid_measurements"]
    result = AerSimulator().run(program.to_qiskit(measure_2=False), seed_simulator=0).result()
    assert_sampled_from(program.decode(result), statevector_distribution(circuit))


def test_errors_say_what_would_fit():
    circuit, line = ising_chain(9, 3, 0.4), CouplingMap.from_line
    with pytest.raises(pbcexp.PbcError, match="needs 3 qubits, and the device has 2"):
        pbcexp.compile(circuit, "full", device=generic(line(2)))
    with pytest.raises(NeedsDynamicCircuits, match=r"needs 9 qubits.*device has 5.*3 would do"):
        pbcexp.compile(circuit, "full", device=generic(line(5), control_flow=False))
    with pytest.raises(NeedsDynamicCircuits, match="Set max_qubits=9"):
        pbcexp.compile(circuit, "full", device=generic(line(9), control_flow=False), max_qubits=4)
    with pytest.raises(pbcexp.PbcError, match="Qiskit cannot fit"):
        pbcexp.compile(circuit, device=uncalibrated(9, [RZGate(A)], CZGate(), None), effort=0)


def test_a_program_that_will_be_noise_says_so(caplog):
    target = generic(CouplingMap.from_line(4))
    pbcexp.compile(dense_circuit(0, 4, 5), device=target, effort=0)
    assert "noise" not in caplog.text
    pbcexp.compile(dense_circuit(0, 4, 500), device=target, effort=0)
    assert "mostly noise" in caplog.text


def test_a_clifford_circuit_needs_no_gate():
    circuit = QuantumCircuit(40)
    circuit.h(0)
    circuit.cx(0, range(1, 40))
    program = pbcexp.compile(circuit, device=DEVICES["all pairs"]())
    assert dict(program.to_qiskit().count_ops()) == {"measure": 1}
    assert set(program.decode({"0": 30, "1": 30})) == {"0" * 40, "1" * 40}


def test_a_program_on_a_device_keeps_its_detectors():
    text = "H 0\nT 0\nH 0\nM 0\nDETECTOR rec[-1]"
    on_device = pbcexp.compile(text, device=GenericBackendV2(3, seed=0))
    assert on_device.count_errors(999) == pbcexp.compile(text).count_errors(999)


def test_conditioned_gates_that_nothing_measures_do_not_stop_aer():
    circuit = QuantumCircuit(4, 1)
    circuit.ecr(0, 1), circuit.cx(1, 3), circuit.h(2), circuit.ccx(2, 3, 0), circuit.t(0)
    circuit.measure(2, 0)
    options = {"device": DEVICES["grid of cz"](), "compiler": "direct", "max_qubits": 2}
    program = pbcexp.compile(circuit, "none", effort=0, **options)
    result = AerSimulator().run(program.to_qiskit(), shots=300, seed_simulator=0).result()
    assert_sampled_from(program.decode(result), branching_distribution(circuit))


def test_a_device_without_reset_says_what_would_fit():
    target = uncalibrated(9, [UGate(A, B, C)], CXGate(), [(q + 1, q) for q in range(8)])
    circuit = QuantumCircuit(1, 3)
    for bit in range(3):
        circuit.reset(0), circuit.ry(0.4, 0), circuit.measure(0, bit)
    program = pbcexp.compile(circuit, device=target, effort=0)
    assert distance(program.probabilities(), branching_distribution(circuit)) < EXACT
    plain = Target.from_configuration(["u", "cx", "measure"], 9, CouplingMap.from_line(9))
    with pytest.raises(NeedsDynamicCircuits, match="Set max_qubits=3"):
        pbcexp.compile(circuit, device=plain, max_qubits=1, effort=0)
