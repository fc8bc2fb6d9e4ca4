"""A subroutine does to every input state what its circuit does, and its counts are true."""

import random
from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Clifford, Operator, Pauli, random_clifford

import pbcexp
from pbcexp.base.pauli import Pauli as Packed
from pbcexp.rotations.form import Rotation
from pbcexp.subroutines.layers import commuting_layers
from pbcexp.subroutines.weight import cap
from tests.random_circuits import dense_circuit
from tests.subroutines.instruments import (
    any_circuit,
    assert_acts_alike,
    operations,
    unmeasured_circuit,
)

LEVELS = "none", "weight", "full"


def products(circuit):
    return [inner for inner in operations(circuit) if inner.name.startswith("pauli_product")]


@pytest.mark.parametrize("max_weight", [None, 2, 3])
@pytest.mark.parametrize("seed", range(18))
def test_a_subroutine_acts_as_its_circuit(seed, max_weight):
    circuit = any_circuit(seed)
    options = {"max_weight": max_weight, "change_basis": seed % 2 == 0 or None, "keep_state": True}
    compiled = pbcexp.subroutine(circuit, LEVELS[seed // 3 % 3], **options).to_qiskit()
    assert_acts_alike(circuit, compiled, seed)
    assert all(len(inner.qubits) <= (max_weight or 6) for inner in operations(compiled))


@pytest.mark.parametrize("seed", range(8))
def test_a_unitary_subroutine_is_its_circuit_and_is_counted_truly(seed):
    circuit = unmeasured_circuit(seed)
    subroutine = pbcexp.subroutine(circuit, max_weight=[None, 2][seed % 2])
    compiled, metrics = subroutine.to_qiskit(), subroutine.resources()
    assert Operator(compiled).equiv(circuit)
    weights = [len(inner.qubits) for inner in products(compiled)]
    quarters = np.array([inner.params[0] for inner in products(compiled)]) * 2 / np.pi
    assert (sum(weights), max(weights)) == (subroutine.total_weight, subroutine.largest_weight)
    assert np.isclose(quarters, quarters.round()).sum() == metrics["folds"]
    assert len(weights) == subroutine.t + metrics["folds"]
    assert compiled.count_ops().get("cz", 0) == metrics["basis_cx"] + metrics["final_cx"]


@pytest.mark.parametrize("seed", range(12))
def test_without_the_last_clifford_the_bits_are_still_right_for_every_input(seed):
    circuit = dense_circuit(seed, 5, 9) if seed % 3 == 0 else any_circuit(seed)
    subroutine = pbcexp.subroutine(circuit, keep_state=False, max_weight=[None, 2][seed % 2])
    assert subroutine.resources()["final_cx"] == 0
    assert_acts_alike(circuit, subroutine.to_qiskit(), seed, keeps_state=False)


def test_the_last_clifford_is_dropped_only_if_every_qubit_ends_measured():
    circuit = dense_circuit(0, 4, 5)
    assert pbcexp.subroutine(circuit).to_qiskit().data[-1].name == "pauli_product_measurement"
    partly, further = circuit.copy(), circuit.copy()
    del partly.data[-1]
    further.h(2)
    for kept in (partly, further):
        assert_acts_alike(kept, pbcexp.subroutine(kept).to_qiskit(), 0)


@pytest.mark.parametrize("options", [{"toffoli": "measured"}, {"optimize": "max", "gadgets": True}])
def test_helpers_and_conditions_are_carried_through(options):
    circuit = QuantumCircuit(4)
    for qubits in [(0, 1, 2), (2, 3, 0), (1, 0, 3)]:
        circuit.ccx(*qubits)
    subroutine = pbcexp.subroutine(circuit, max_weight=2, **options)
    compiled, metrics = subroutine.to_qiskit(), subroutine.resources()
    assert compiled.num_qubits == 4 + metrics["helpers"]
    assert bool(metrics["conditioned"]) == ("if_else" in compiled.count_ops())
    assert_acts_alike(circuit, compiled, 0)


def test_a_condition_too_large_for_plain_tests_becomes_an_expression():
    circuit = QuantumCircuit(2, 5)
    for bit in range(5):
        circuit.ry(1.0, 0)
        circuit.measure(0, bit)
    parity = expr.lift(circuit.clbits[0])
    for bit in circuit.clbits[1:]:
        parity = expr.bit_xor(parity, bit)
    with circuit.if_test(expr.logic_not(parity)):
        circuit.t(1)
    compiled = pbcexp.subroutine(circuit).to_qiskit()
    assert compiled.count_ops()["if_else"] == 1
    assert_acts_alike(circuit, compiled, 0)


@pytest.mark.parametrize("max_weight", [2, 3])
def test_the_cap_holds_where_each_fold_is_undone(max_weight, monkeypatch):
    monkeypatch.setattr(cap, "_with_lasting_folds", lambda *_: None)
    circuit = dense_circuit(1, 6, 8)
    subroutine = pbcexp.subroutine(circuit, max_weight=max_weight, keep_state=True)
    assert subroutine.resources()["folds"] > 0
    assert subroutine.largest_weight == max_weight
    assert_acts_alike(circuit, subroutine.to_qiskit(), 0)


def test_a_clifford_wider_than_a_machine_word_is_rebuilt():
    circuit = QuantumCircuit(70)
    rng = random.Random(0)
    for seed in range(60):
        circuit.compose(
            random_clifford(3, seed).to_circuit(), rng.sample(range(70), 3), inplace=True
        )
    assert Clifford(pbcexp.subroutine(circuit).to_qiskit()) == Clifford(circuit)


def test_a_choice_of_basis_undoes_a_scrambling():
    circuit = random_clifford(12, 0).to_circuit()
    circuit.t(range(12))
    metrics = pbcexp.subroutine(circuit).resources()
    assert metrics["plain_weight"] > 90
    assert metrics["total_weight"] == 12
    assert pbcexp.subroutine(circuit, change_basis=False).total_weight == metrics["plain_weight"]


def test_t_depth_is_the_longest_chain_of_anticommuting_rotations():
    rng = random.Random(0)
    labels = ["".join(letters) for letters in product("IIZZXY", repeat=3) if set(letters) != {"I"}]
    for _ in range(10):
        chosen, chain = rng.choices(labels, k=25), []
        for label in chosen:
            before = zip(chosen, chain, strict=False)
            crossed = [n for other, n in before if Pauli(other).anticommutes(Pauli(label))]
            chain.append(1 + max(crossed, default=0))
        layers = commuting_layers([Rotation(Packed.from_label(label)) for label in chosen])
        assert list(map(len, layers)) == np.bincount(chain)[1:].tolist()


@pytest.mark.parametrize(
    "options", [{"max_weight": 1}, {"max_weight": 2.5}, {"keep_state": "yes"}, {"change_basis": 1}]
)
def test_a_bad_option_is_named(options):
    with pytest.raises(pbcexp.PbcError, match=next(iter(options))):
        pbcexp.subroutine(QuantumCircuit(1), **options)
