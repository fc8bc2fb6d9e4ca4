"""`optimize=max` keeps what a circuit does. Each test also requires that it changed something."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator

import pbcexp
from pbcexp.passes.optimize import Optimize
from tests.oracles import EXACT, branches, branching_distribution, distance, shared
from tests.passes.layered_circuits import form_distribution, form_of, layered_circuit
from tests.subroutines.instruments import assert_acts_alike, with_plain_measurements

DYNAMIC = ("h", "h", "measure", "reset", "condition")


def assert_same_unitary_on_every_branch(circuit, compiled):
    """Run all basis states at once, as a last axis. The helpers must end in |0>."""
    size, helpers = 2**circuit.num_qubits, 2 ** (compiled.num_qubits - circuit.num_qubits)
    start, wanted = np.zeros((2, size, helpers, size), complex)
    start[:, 0], wanted[:, 0] = np.eye(size), Operator(circuit.reverse_bits()).data
    ends = branches(
        with_plain_measurements(compiled), start.reshape([2] * compiled.num_qubits + [-1])
    )
    assert len(ends) == helpers
    for end, _ in ends:
        assert abs(abs(np.vdot(wanted, end)) * helpers**0.5 / size - 1) < EXACT


@pytest.mark.parametrize("gadgets", [False, True])
def test_unitaries_match_on_every_branch(gadgets):
    smaller = with_helpers = 0
    for seed in range(12):
        circuit = layered_circuit(
            seed, between=("h", "h", "h", "angle"), gates=16 if gadgets else 50
        )
        full = pbcexp.subroutine(circuit, "full", change_basis=False)
        best = pbcexp.subroutine(circuit, "max", gadgets=gadgets, effort=0, change_basis=False)
        assert_same_unitary_on_every_branch(circuit, best.to_qiskit())
        assert best.t <= full.t
        smaller += best.t < full.t
        with_helpers += best.resources()["helpers"] > 0
    assert smaller >= 6
    assert with_helpers >= 3 if gadgets else not with_helpers


@pytest.mark.parametrize("name", ["mod5_4", "tof_3"])
def test_the_small_files_match_on_every_branch(name):
    circuit = qasm2.load(shared(f"feynman/{name}.qasm"))
    best = pbcexp.subroutine(circuit, "max", gadgets=True, change_basis=False)
    assert best.t < pbcexp.subroutine(circuit, "full").t
    assert_same_unitary_on_every_branch(circuit, best.to_qiskit())


@pytest.mark.parametrize("measured", [False, True])
def test_subroutines_with_measurements_and_conditions(measured):
    smaller = 0
    for seed in range(8):
        circuit = layered_circuit(seed, between=(*DYNAMIC, "angle"), measured=measured)
        options = {"keep_state": not measured, "change_basis": False}
        best = pbcexp.subroutine(circuit, "max", gadgets=True, effort=0, **options)
        assert_acts_alike(circuit, best.to_qiskit(), seed, keeps_state=not measured)
        smaller += best.t < pbcexp.subroutine(circuit, "full", **options).t
    assert smaller >= 5


@pytest.mark.parametrize("gadgets", [False, True])
@pytest.mark.parametrize("between", [("h",), DYNAMIC, (*DYNAMIC, "angle")])
def test_programs_from_zero_keep_their_distribution(between, gadgets):
    smaller = 0
    for seed in range(10):
        circuit = layered_circuit(seed, between=between, measured=True, from_zero=True)
        form = form_of(circuit, any_input=False)
        full = Optimize(level="full").apply(form)
        best = Optimize(level="max", gadgets=gadgets, effort=0).apply(form, seed=seed)
        assert distance(form_distribution(best), branching_distribution(circuit)) < EXACT
        assert best.t <= full.t
        if not gadgets or full.has_angles:  # so whatever compiler took the one takes the other
            assert (best.n_qubits, best.n_bits) == (full.n_qubits, full.n_bits)
            assert best.has_guards <= full.has_guards
        smaller += best.t < full.t
    assert smaller >= 5


def test_the_known_state_and_the_last_measurements_allow_more():
    circuit = QuantumCircuit(7, 7)
    circuit.h(range(6))
    for pair in range(3):
        circuit.ccx(2 * pair, 2 * pair + 1, 6)
    circuit.t(6)
    unmeasured = circuit.copy()
    circuit.h(6)
    circuit.measure(range(7), range(7))
    program = pbcexp.compile(circuit, "max", effort=0)
    assert program.t < min(
        pbcexp.subroutine(unmeasured, "max", effort=0).t, pbcexp.compile(circuit, "full").t
    )
    assert distance(program.probabilities(), branching_distribution(circuit)) < EXACT
