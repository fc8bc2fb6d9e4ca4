"""Terms with many projectors, against state vectors and against their sums of Paulis."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit.quantum_info import SparseObservable, SparsePauliOp, Statevector

import pbcexp
from tests.oracles import EXACT
from tests.random_circuits import angled, dense_circuit, ising_chain


def ghz(n, angle=math.pi / 2):
    circuit = QuantumCircuit(n)
    circuit.ry(angle, 0)
    circuit.cx(range(n - 1), range(1, n))
    return circuit


def mean(circuit, label):
    return pbcexp.expect(circuit, SparseObservable.from_label(label)).value


def as_paulis(label):
    return SparsePauliOp.from_sparse_observable(SparseObservable.from_label(label))


def with_conditions(n, *, is_parity):
    circuit = QuantumCircuit(n, 2).compose(ghz(n, 0.8))
    circuit.rx(0.9, range(3))
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((expr.bit_xor if is_parity else expr.logic_and)(*circuit.clbits)):
        circuit.h(2)
    circuit.reset(1)
    circuit.ry(0.4, range(3))
    return circuit


def test_projectors_on_a_wide_ghz_state():
    assert mean(ghz(80), "1" * 80) == pytest.approx(0.5)
    assert mean(ghz(80, 0.6), "1" * 50 + "I" * 29 + "Z") == pytest.approx(-(math.sin(0.3) ** 2))
    assert mean(ghz(80), "+" * 80) == pytest.approx(2.0**-79, abs=0, rel=1e-9)
    assert mean(ghz(80), "0" + "1" * 79) == 0


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 150), marks=pytest.mark.slow)])
def test_random_terms_match_a_state_vector(seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        circuit = angled(dense_circuit(seed, 8, 4 + seed % 20), seed)
        circuit = ising_chain(8, 2, 0.7) if seed % 4 == 3 else circuit
        letters = [*rng.choice(list("01+-rl"), 5), *rng.choice(list("IIIXYZ0"), 3)]
        label = "".join(rng.permutation(letters))
        state = Statevector(circuit.remove_final_measurements(inplace=False))
        expected = state.expectation_value(as_paulis(label)).real
        assert mean(circuit, label) == pytest.approx(expected, abs=EXACT), label


@pytest.mark.parametrize("is_parity", [True, False])
def test_a_dynamic_circuit_matches_the_sum_of_paulis(is_parity):
    circuit = with_conditions(6, is_parity=is_parity)
    expected = pbcexp.expect(circuit, as_paulis("000+0Z")).value
    assert abs(expected) > 0.01
    assert mean(circuit, "000+0Z") == pytest.approx(expected, abs=EXACT)


def test_many_projectors_after_other_conditions_are_refused():
    with pytest.raises(pbcexp.PbcError, match=r"on 40 qubits is out of reach.*not a parity"):
        mean(with_conditions(40, is_parity=False), "0" * 40)
