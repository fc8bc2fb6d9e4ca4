"""Controlled gates are exact on any input, and their helpers end in |0>."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import AnnotatedOperation, ControlModifier, InverseModifier, PowerModifier
from qiskit.circuit import library as gates
from qiskit.quantum_info import Statevector, random_statevector

import pbcexp
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from tests.oracles import assert_sampled_from

MATRICES = {op.H: "h", op.S: "s", op.SDG: "sdg", op.X: "x", op.Z: "z", op.T: "t", op.TDG: "tdg"}
MATRICES |= {op.CX: "cx", op.CZ: "cz"}
STANDARD = gates.get_standard_gate_name_mapping()


def run(circuit, state, seed=0):
    """One random history of a gate list, on `state` with the helpers in |0>."""
    if circuit.n_helpers:
        state = state.expand(Statevector.from_label("0" * circuit.n_helpers))
    bits = {op.ALWAYS: 1}
    for i, (code, a, b, _, guard) in enumerate(circuit.ops.tolist()):
        if not bits.get(guard):
            continue
        if code == op.MEASURE:
            state.seed(seed + i)
            outcome, state = state.measure([a])
            bits[b] = int(outcome)
        else:
            gate = gates.RZGate(circuit.angles[b][0]) if code == op.RZ else STANDARD[MATRICES[code]]
            state = state.evolve(gate, [a, b][: gate.num_qubits])
    return state


def lowered_exactly(source, circuit=None, tolerance=1e-9, **options):
    """`source` lowered, once it is seen to act as `circuit`."""
    circuit = circuit or source
    lowered = read(source, Lowering(**options), measure_all=False)
    state = random_statevector(2**circuit.num_qubits, seed=1)
    expected, found = state.evolve(circuit).data, run(lowered, state).data[: state.dim]
    overlap = np.vdot(expected, found)
    assert np.linalg.norm(found - overlap / abs(overlap) * expected) < tolerance
    return lowered


def alone(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def own_gate():
    body = QuantumCircuit(2, global_phase=math.pi / 4)
    body.t(0), body.h(1), body.cx(0, 1), body.s(1)
    return body.to_gate()


def controlled(gate, n, state=None):
    return gate.control(n, ctrl_state=state, annotated=False)


EXACT = {
    "c3x": gates.C3XGate(),
    "c4x": gates.C4XGate(ctrl_state=5),
    "c3sx": gates.C3SXGate(),
    "mcx": gates.MCXGate(5, ctrl_state=6),
    "mcz": controlled(gates.ZGate(), 4, 9),
    "mcy": controlled(gates.YGate(), 3),
    "ccs": controlled(gates.SGate(), 2),
    "ct": controlled(gates.TGate(), 1),
    "cp": gates.CPhaseGate(-3 * math.pi / 4),
    "mcp": gates.MCPhaseGate(math.pi / 4, 3),
    "mch": controlled(gates.HGate(), 3, 1),
    "mcswap": controlled(gates.SwapGate(), 2),
    "mcry": controlled(gates.RYGate(math.pi / 2), 3),
    "mcmt": gates.MCMTGate(gates.ZGate(), 3, 2),
    "own": controlled(own_gate(), 2, 2),
    "annotated": AnnotatedOperation(
        own_gate(), [PowerModifier(2), ControlModifier(1), InverseModifier(), ControlModifier(2, 1)]
    ),
}


@pytest.mark.parametrize("toffoli", ["unitary", "measured"])
@pytest.mark.parametrize("name", EXACT)
def test_in_clifford_and_t(name, toffoli):
    assert not lowered_exactly(alone(EXACT[name]), toffoli=toffoli).angles


def test_any_phase_takes_one_rotation():
    assert len(lowered_exactly(alone(gates.MCPhaseGate(0.3, 4))).angles) == 1


@pytest.mark.parametrize("k", [2, 3, 9, 200])
def test_the_cost_of_a_control(k):
    circuit = alone(gates.MCXGate(k))
    unitary, measured = (read(circuit, Lowering(toffoli=way)) for way in ("unitary", "measured"))
    assert (unitary.t, unitary.n_helpers, unitary.registers) == (8 * k - 9, k - 2, (k + 1,))
    assert (measured.t, measured.n_helpers) == (4 * k - 4, k - 1)


def test_a_controlled_t_gets_no_helper_beside_other_angles():
    circuit = alone(gates.CPhaseGate(math.pi / 4))
    circuit.rx(0.3, 0)
    assert lowered_exactly(circuit).n_helpers == 0


@pytest.mark.parametrize("writer", [qasm2, qasm3])
def test_qiskits_exported_definitions_are_recognised(writer):
    circuit = QuantumCircuit(6)
    circuit.mcx([0, 2, 3, 4, 5], 1, ctrl_state=3), circuit.mcp(-math.pi / 2, [4, 1, 2], 0)
    circuit.append(controlled(gates.ZGate(), 3), [5, 1, 3, 2])
    text = writer.dumps(circuit)
    if "  mcphase _gate_q_0" in text:
        pytest.skip("this Qiskit exports mcphase without its angle, and cannot read that itself")
    assert lowered_exactly(text, circuit).t == read(circuit, Lowering()).t


def test_a_definition_wins_over_its_name():
    circuit = QuantumCircuit(4)
    circuit.cp(math.pi / 8, 0, 3)
    text = "gate mcx a,b,c,d { cp(pi/8) a,d; } qreg q[4]; mcx q[0],q[1],q[2],q[3];"
    lowered_exactly(text, circuit)


def test_synthesis_takes_qiskits_definition_unless_there_is_a_tolerance(caplog):
    circuit = alone(gates.C3XGate())
    assert read(circuit, Lowering(synthesis_epsilon=0.5)).error_bound > 0
    assert "add angle_tolerance" in caplog.text
    assert read(circuit, Lowering(synthesis_epsilon=0.5, angle_tolerance=1e-8)).t == 15


def test_grovers_search_on_8_qubits():
    marked, turns = "10110010", 12
    oracle = alone(controlled(gates.ZGate(), 7, marked[1:]))
    circuit = QuantumCircuit(8)
    circuit.h(range(8))
    circuit.compose(gates.grover_operator(oracle).power(turns), inplace=True)
    circuit.measure_all()
    counts = pbcexp.compile(circuit).sample(100_000)
    rate = math.sin((2 * turns + 1) * math.asin(1 / 16)) ** 2
    found = {"marked": counts[marked], "other": 100_000 - counts[marked]}
    assert_sampled_from(found, {"marked": rate, "other": 1 - rate})
