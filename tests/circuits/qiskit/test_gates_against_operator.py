"""Each gate under controls, inverses and powers, annotated or not, bound late or early."""

import io
import math

import numpy as np
import pytest
from qiskit import qpy
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    Gate,
    Parameter,
    ParameterVector,
    PowerModifier,
)
from qiskit.circuit import library as lib
from qiskit.circuit.annotated_operation import Modifier
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

import pbcexp
from tests.circuits.qiskit.gates import ANGLES, GATES, WORDS, annotated, built, error_of, named
from tests.circuits.test_controls_against_matrices import alone

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::scipy.sparse.SparseEfficiencyWarning"
)
TOLERANCE = 1e-7  # Qiskit's own definition of a controlled matrix is no better
QUICK = "h", "u", "cu", "rzz", "permutation", "clifford", "subcircuit", "clashing evolution"
QUICK += "identity rotation", "called h", "called cx", "renamed", "roughly defined", "unitary"


def circuits(name, word):
    """The gate under these modifiers, in each way in which Qiskit can build it."""
    parameters = ParameterVector("t", 4)
    for modified in (annotated, built) if word else (built,):
        for angles in (ANGLES, parameters):
            try:
                circuit = alone(modified(GATES[name](*angles), word))
                if angles is parameters and not circuit.parameters:
                    continue
                circuit.assign_parameters(
                    dict(zip(parameters, ANGLES, strict=True)), inplace=True, strict=False
                )
                matrix = Operator(circuit.copy()).data
            except (QiskitError, TypeError, AttributeError, ValueError, IndexError):
                assert angles is parameters or modified is built
                continue
            yield circuit, matrix


def check(name, words):
    errors = {}
    for word in words:
        for number, (circuit, matrix) in enumerate(circuits(name, word)):
            errors[word, number] = error_of(circuit, matrix)
    assert errors
    assert {case: error for case, error in errors.items() if not error < TOLERANCE} == {}


@pytest.mark.parametrize("name", QUICK)
def test_alone_and_under_a_control(name):
    check(name, ["", "c"])


@pytest.mark.slow
@pytest.mark.parametrize("name", GATES)
def test_under_all_modifiers(name):
    check(name, WORDS)


@pytest.mark.parametrize("word", ["cc", "ci", "oi", "cr"])
def test_cu_keeps_its_phase(word):
    check("cu", [word])


@pytest.mark.parametrize("angle", [3 * math.pi / 2, -math.pi, math.pi, 7.0])
def test_a_root_is_the_principal_one_however_the_gate_is_written(angle):
    phase = math.pi if abs(angle) == math.pi else math.remainder(angle, math.tau)
    root = lib.CPhaseGate(phase / 2).to_matrix()
    for gate in (lib.PhaseGate(angle), lib.UGate(0, 0, angle), named("own", lib.U1Gate(angle))):
        assert error_of(alone(annotated(gate, "rc")), root) < TOLERANCE


def test_a_controlled_gate_that_is_defined_by_hand_goes_by_its_definition():
    gate = ControlledGate("odd", 4, [], None, 3, alone(lib.RC3XGate()), base_gate=lib.XGate())
    for given in (gate, annotated(gate, "c"), annotated(gate, "i")):
        assert error_of(alone(given), Operator(given).data) < TOLERANCE


def test_a_definition_may_leave_out_the_last_qubits():
    gate = Gate("narrow", 2, [])
    gate.definition = alone(lib.SXGate())
    assert error_of(alone(gate), np.kron(np.eye(2), lib.SXGate().to_matrix())) < TOLERANCE


def test_a_controlled_gate_from_a_qpy_file_still_gets_helpers():
    circuit, stream = alone(named("own", lib.TGate()).control(3, annotated=False)), io.BytesIO()
    qpy.dump(circuit, stream)
    assert error_of(stream.getvalue(), Operator(circuit).data) < TOLERANCE
    assert pbcexp.compile(stream.getvalue(), compiler="adaptive").t == 25


def _unbound_inside():
    gate = Gate("g", 1, [])
    gate.definition = alone(lib.RXGate(Parameter("inner")))
    return gate


@pytest.mark.parametrize(
    ("gate", "cause"),
    [
        (AnnotatedOperation(lib.XGate(), Modifier()), "unknown modifier"),
        (AnnotatedOperation(lib.XGate(), PowerModifier(np.nan)), "power nan"),
        (AnnotatedOperation(lib.XGate(), PowerModifier(1j)), "power 1j"),
        (annotated(lib.Initialize("1"), "c"), "'reset', which is no gate"),
        (annotated(lib.Initialize("1"), "r"), "cannot be expanded"),
        (annotated(Gate("h", 1, []), "c"), "h has no definition"),
        (annotated(lib.RXGate(np.inf), "c"), "not finite"),
        (lib.UnitaryGate(np.triu(np.ones((4, 4))), check_input=False), "not unitary"),
        (_unbound_inside(), "parameter inner"),
    ],
    ids=range(9),
)
def test_what_has_no_meaning_is_refused(gate, cause):
    with pytest.raises(pbcexp.PbcError, match=cause):
        pbcexp.compile(alone(gate))
