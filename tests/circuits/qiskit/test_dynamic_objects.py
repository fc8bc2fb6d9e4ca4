"""Measurements and conditions in a `QuantumCircuit`: each is understood, or refused by name."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction
from qiskit.circuit.annotation import Annotation
from qiskit.circuit.classical import expr

import pbcexp
from tests.oracles import EXACT, branching_distribution, distance


def measured_twice(operation):
    circuit = QuantumCircuit(1, 2)
    circuit.x(0)
    circuit.append(operation, [0], [0] * operation.num_clbits)
    circuit.measure(0, 1)
    return pbcexp.compile(circuit).probabilities()


@pytest.mark.parametrize(
    ("kind", "name", "n_bits", "outcome"),
    [
        ("MidCircuitMeasure", "measure_2", 1, "11"),
        ("MidCircuitReset", "reset_2", 0, "00"),
        ("MeasureReset", "measure_reset", 1, "01"),
    ],
)
def test_ibms_measurements_and_resets(kind, name, n_bits, outcome):
    assert measured_twice(Instruction(name, 1, n_bits, [])) == {outcome: 1}
    library = pytest.importorskip("qiskit_ibm_runtime.circuit", reason="needs the extra 'device'")
    if hasattr(library, kind):
        assert measured_twice(getattr(library, kind)(f"{name}_fast")) == {outcome: 1}


def test_a_name_alone_makes_no_measurement():
    with pytest.raises(pbcexp.PbcError, match="measure_x has no definition"):
        measured_twice(Instruction("measure_x", 1, 1, []))
    body = QuantumCircuit(1, 1, name="measure_2")
    body.x(0)
    assert measured_twice(body.to_instruction()) == {"00": 1}


@pytest.mark.parametrize("n_controls", [2, 4])
def test_a_conditioned_toffoli_by_measurement_beside_another_angle(n_controls):
    circuit = QuantumCircuit(n_controls + 2, n_controls + 2)
    circuit.ry(1.9, circuit.qubits)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.mcx(circuit.qubits[1:-1], -1)
    circuit.rx(0.4, circuit.qubits)
    circuit.h(1)
    circuit.measure(circuit.qubits[1:], circuit.clbits[1:])
    found = pbcexp.compile(circuit, toffoli="measured").probabilities()
    assert distance(found, branching_distribution(circuit)) < EXACT


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        (lambda register: expr.index(register, 5), "bit 5 of 2"),
        (lambda register: expr.equal(expr.shift_left(register, 1), 2), "shift_left"),
    ],
    ids=range(2),
)
def test_a_condition_without_a_meaning_is_refused(condition, cause):
    circuit = QuantumCircuit(1, 2)
    circuit.measure(0, 0)
    with circuit.if_test(condition(circuit.cregs[0])):
        circuit.x(0)
    with pytest.raises(pbcexp.PbcError, match=cause):
        pbcexp.compile(circuit)


def test_the_annotation_of_a_box_gets_a_notice(caplog):
    class ChangeOfBasis(Annotation):
        namespace = "test"

    circuit = QuantumCircuit(1)
    with circuit.box([ChangeOfBasis()]):
        circuit.x(0)
    assert pbcexp.expect(circuit, "Z").value == -1
    assert "left out: ChangeOfBasis" in caplog.text
