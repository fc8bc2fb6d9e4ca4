"""`PauliEvolutionGate` is exp(-itH), as in `Statevector`, whether or not its terms commute."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from qiskit.synthesis import QDrift, SuzukiTrotter
from scipy.linalg import expm

import pbcexp
from pbcexp.circuits.qiskit import evolution
from tests.circuits.qiskit.gates import annotated, error_of
from tests.circuits.test_controls_against_matrices import alone


def xy_ring(n):
    bonds = [(pair, [q, (q + 1) % n], 0.5) for q in range(n) for pair in ("XX", "YY")]
    return SparsePauliOp.from_sparse_list(bonds, n)


@pytest.mark.parametrize(
    ("operator", "time"),
    [
        (xy_ring(3), 0.8),
        (xy_ring(4), 1e-5),
        (xy_ring(4), -300),
        (xy_ring(7), 0.9),
        (SparsePauliOp(["XIIIIIIY", "ZZZZZZZY", "IXXIIIII", "IIIIIIII"], [1, -2, 0.3, 5]), 0.7),
    ],
    ids=range(5),
)
def test_terms_that_do_not_commute(operator, time):
    gate = PauliEvolutionGate(operator, time, synthesis=SuzukiTrotter(reps=2))
    assert error_of(alone(gate), expm(-1j * time * operator.to_matrix()), angle_tolerance=0) < 1e-9


def test_a_wide_sum_of_small_parts():
    fields = [(letter, [q], 1) for q in range(40) for letter in "XZ"]
    circuit = alone(PauliEvolutionGate(SparsePauliOp.from_sparse_list(fields, 40), 0.4))
    assert pbcexp.expect(circuit, "Z17").value == pytest.approx(np.cos(0.4 * 2**0.5) ** 2)


def test_commuting_terms_take_a_rotation_each_whatever_the_synthesis():
    operator = SparsePauliOp(["XY", "ZZ"])
    gate = PauliEvolutionGate(operator, np.pi / 8, synthesis=QDrift(seed=1))
    assert pbcexp.compile(alone(gate)).t == 2
    controlled = np.kron(expm(-1j * np.pi / 8 * operator.to_matrix()), np.diag([0, 1]))
    controlled += np.kron(np.eye(4), np.diag([1, 0]))
    assert error_of(alone(annotated(gate, "c")), controlled) < 1e-9


def test_a_large_projector_is_not_written_out():
    circuit = QuantumCircuit(30)
    circuit.x(range(29))
    circuit.append(PauliEvolutionGate(SparseObservable("X" + "1" * 29), np.pi / 2), range(30))
    assert pbcexp.expect(circuit, "Z29").value == pytest.approx(-1)


def test_the_notice_names_the_other_reading(caplog):
    evolution._give_notice.cache_clear()
    pbcexp.expect(alone(PauliEvolutionGate(xy_ring(3), 0.8)), "Z0")
    assert "decompose()" in caplog.text


@pytest.mark.parametrize(("n", "time", "cause"), [(20, 1, "20 qubits"), (8, 1e6, "rotations")])
def test_what_is_out_of_reach_is_refused(n, time, cause):
    with pytest.raises(pbcexp.PbcError, match=f"{cause}.*decompose"):
        pbcexp.compile(alone(PauliEvolutionGate(xy_ring(n), time)))
