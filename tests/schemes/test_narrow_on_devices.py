"""The gates of narrow programs, on the branching oracle and on Aer."""

import re

import pytest
from qiskit import qasm3
from qiskit_aer.primitives import SamplerV2

import pbcexp
from pbcexp.schemes.named import SCHEMES
from tests.compilers.test_narrow import narrow
from tests.oracles import (
    EXACT,
    assert_sampled_from,
    branching_distribution,
    distance,
    statevector_distribution,
)
from tests.random_circuits import angled, dense_circuit, dynamic_circuit
from tests.schemes.test_schemes_on_aer import decoded_exactly, on_aer


@pytest.mark.parametrize("level", ["none", "weight"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_reloaded_gates_give_the_exact_distribution(scheme, level):
    for seed in range(4):
        circuit = dense_circuit(seed, n=2, t=3 if scheme == "ghz" else 4)
        circuit = angled(circuit, seed) if seed % 2 else circuit
        program = narrow(circuit, level)
        reloaded = qasm3.loads(qasm3.dumps(program.to_qiskit(scheme)))
        found = decoded_exactly(program, reloaded)
        assert distance(found, statevector_distribution(circuit)) < EXACT


@pytest.mark.parametrize(
    ("scheme", "cap"),
    [
        *((scheme, None) for scheme in SCHEMES),
        ("ancilla", 2),
        ("ancilla", 3),
        ("cascade_no_undo", 2),
    ],
)
def test_wider_programs_on_aer(scheme, cap):
    for circuit in (dense_circuit(1, n=5, t=16), angled(dense_circuit(2, n=5, t=16), 0)):
        program = narrow(circuit, "weight", max_weight=cap)
        assert program.width >= 3
        assert_sampled_from(on_aer(program, scheme, 1000), statevector_distribution(circuit))


def test_dynamic_input_through_a_sampler():
    for seed in range(3):
        circuit = angled(dynamic_circuit(seed, paulis_only=True), seed)
        program = narrow(circuit)
        result = SamplerV2(seed=1).run([program.to_qiskit(xor=True)], shots=1000).result()
        assert_sampled_from(program.decode(result), branching_distribution(circuit))


@pytest.mark.parametrize("cap", [2, 3, 4])
def test_no_measurement_is_heavier_than_the_cap(cap):
    circuit = angled(dense_circuit(4, n=9, t=30), 4)
    program = pbcexp.compile(circuit, max_weight=cap)
    paulis = re.findall(r"measure ([XYZ\d ]+)", program.listing())
    assert max(len(pauli.split()) for pauli in paulis) == cap
    counts = program.resources()
    assert counts["largest_weight"] == cap < narrow(circuit).resources()["largest_weight"]
    assert counts["qubits"] <= program.width + 2


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_counts_are_those_of_the_exported_circuit(scheme):
    program = narrow(angled(dense_circuit(1, n=6, t=20), 1))
    circuit, counts = program.to_qiskit(scheme), program.resources(scheme)
    assert counts["qubits"] == circuit.num_qubits
    assert counts["cx"] == sum(circuit.count_ops().get(name, 0) for name in ("cx", "cz"))


@pytest.mark.parametrize("compiler", ["static", "narrow"])
def test_an_export_reads_as_a_person_would_write_it(compiler):
    program = pbcexp.compile(dense_circuit(1, n=4, t=14), compiler=compiler)
    chained, direct = program.to_qiskit(), program.to_qiskit(xor=True)
    text = qasm3.dumps(direct)
    assert all(word in text for word in ("\nsdg ", "\ncz ", " ^ "))
    assert not re.search(r"\ns (q\[\d+\]);\ns \1;", text)
    n_ifs = direct.count_ops()["if_else"]
    assert n_ifs <= program.resources()["conditioned_gates"] < chained.count_ops()["if_else"]
    for instruction in (*chained.data, *direct.data):
        for body in getattr(instruction.operation, "blocks", ()):
            assert set(body.count_ops()) <= {"x", "sdg"}
