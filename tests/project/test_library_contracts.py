"""What pbcexp assumes of other libraries. Each test names where the library says so."""

import galois
import numpy as np
import pytest
import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf
from pbcexp.runners.cli.arguments import _quoted
from pbcexp.runners.tracking import runs
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import Gate
from qiskit.quantum_info import Pauli, StabilizerState
from qiskit.synthesis import gridsynth_rz, synth_circuit_from_stabilizers
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2


def test_qiskit_writes_bit_0_and_the_first_register_rightmost():
    """qiskit.result.postprocess: `_separate_bitstring` and `format_counts_memory`."""
    circuit = QuantumCircuit(QuantumRegister(1), ClassicalRegister(2), ClassicalRegister(3))
    circuit.x(0), circuit.measure(0, 0)
    result = AerSimulator().run(circuit, shots=1, memory=True).result()
    assert result.get_counts() == {"000 01": 1}
    assert result.data(0)["memory"] == ["0x1"]


def test_qiskit_pauli_labels_have_qubit_0_rightmost():
    """The docstring of qiskit.quantum_info.Pauli, under "String representation"."""
    assert Pauli("XZ").z.tolist() == [True, False]


def test_stabilizer_synthesis_takes_z_on_qubit_0_to_the_first_stabilizer():
    """qiskit.synthesis.stabilizer.stabilizer_circuit: stabilizer i is moved to qubit i."""
    circuit = synth_circuit_from_stabilizers(["XYZ"], allow_underconstrained=True)
    assert Pauli("IIZ").evolve(circuit, frame="s") == Pauli("XYZ")
    assert StabilizerState(circuit).expectation_value(Pauli("XYZ")) == 1


def test_a_custom_gate_with_a_standard_name_is_not_standard():
    """The docstring of qiskit.circuit.CircuitInstruction.is_standard_gate."""
    circuit = QuantumCircuit(1)
    circuit.h(0), circuit.append(Gate("h", 1, []), [0])
    assert [instruction.is_standard_gate() for instruction in circuit.data] == [True, False]


def test_a_custom_instruction_overrides_a_files_definition():
    """The docstring of the qiskit.qasm2 module; so `readers` leaves declared names out."""
    text = "gate swap a,b { } qreg q[2]; swap q[0],q[1];"
    circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert circuit.data[0].is_standard_gate()


def test_one_bit_conditions_survive_openqasm_3():
    """qiskit_qasm3_import.expression.resolve_condition takes bits, and `register == int`."""
    circuit = QuantumCircuit(1, 2)
    for test in ((0, False), (1, True)):
        with circuit.if_test(test):
            circuit.x(0)
    reloaded = qasm3.loads(qasm3.dumps(circuit))
    assert [bool(instruction.operation.condition[1]) for instruction in reloaded.data] == [
        False,
        True,
    ]


def test_gridsynth_is_repeatable_and_clifford_t():
    """qiskit.synthesis.gridsynth_rz takes no seed, and results must not vary."""
    first, _, again = (gridsynth_rz(angle, 1e-5) for angle in (0.3, 1.1, 0.3))
    assert first == again
    assert set(first.count_ops()) <= {"h", "s", "t", "x"}


def test_aer_keys_conditional_states_by_the_measured_bits():
    """The docstring of qiskit_aer.library.SaveStatevector, under `conditional`."""
    circuit = QuantumCircuit(1, 2)
    circuit.h(0), circuit.measure(0, 1)
    circuit.save_statevector(label="state", conditional=True)
    data = AerSimulator(seed_simulator=0).run(circuit, shots=40, memory=True).result().data(0)
    assert set(data["memory"]) == set(data["state"]) == {"0x0", "0x2"}
    assert np.allclose(np.abs(data["state"]["0x2"]), [0, 1])


def test_a_sampler_names_its_data_after_the_registers():
    """qiskit_aer.primitives.sampler_v2: `_analyze_circuit`."""
    circuit = QuantumCircuit(QuantumRegister(1), ClassicalRegister(1, "m_ghz"))
    circuit.measure(0, 0)
    assert list(SamplerV2().run([circuit], shots=1).result()[0].data) == ["m_ghz"]


def test_galois_returns_a_null_space_as_rows():
    """The docstring of galois.FieldArray.null_space."""
    assert galois.GF2([[1, 1, 0], [0, 1, 1]]).null_space().tolist() == [[1, 1, 1]]


def test_hydra_reads_leading_zeros_as_text_but_yaml_as_octal():
    """Hydra's OverrideLexer.g4 (INT_UNSIGNED), and YAML 1.1's int type."""
    assert OverridesParser.create().parse_override("a=0010").value() == "0010"
    assert yaml.safe_load("a: 0010") == OmegaConf.create("a: 0010") == {"a": 8}


@pytest.mark.parametrize("text", ["a b,c=^\xe9", "it's", "C:\\dir\\", "a\\'b", '"'])
def test_hydras_quoting(text):
    """Hydra's OverrideLexer.g4 (QUOTED_VALUE)."""
    assert OverridesParser.create().parse_override(f"a={_quoted(text)}").value() == text


def test_mlflow_limits():
    """mlflow.utils.validation."""
    from mlflow.utils import validation

    assert min(validation.MAX_PARAM_VAL_LENGTH, validation.MAX_TAG_VAL_LENGTH) >= runs.LONGEST_PARAM
    assert runs.PARAMS_AT_ONCE <= validation.MAX_PARAMS_TAGS_PER_BATCH
    assert runs.METRICS_AT_ONCE <= validation.MAX_METRICS_PER_BATCH


def test_mlflow_names():
    """mlflow.utils.mlflow_tags and mlflow.environment_variables."""
    from mlflow import environment_variables
    from mlflow.utils import mlflow_tags

    assert runs.PARENT == mlflow_tags.MLFLOW_PARENT_RUN_ID
    assert environment_variables.MLFLOW_DISABLE_TELEMETRY.get() is True
    assert environment_variables.MLFLOW_HTTP_REQUEST_MAX_RETRIES.name
