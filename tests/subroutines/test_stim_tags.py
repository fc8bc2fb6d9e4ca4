"""tsim's tags against Qiskit's gates, and the order of a written record."""

import math
import random

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import pbcexp
from pbcexp.circuits.qiskit.to_qiskit import to_qiskit
from pbcexp.circuits.random_grid import RandomGrid
from tests.oracles import EXACT, distance, statevector_distribution

PI = math.pi


@pytest.mark.parametrize(
    ("line", "gates"),
    [
        ("S[T] 0 1", [("t", 0), ("t", 1)]),
        ("SQRT_Z_DAG[T:mine] 1", [("tdg", 1)]),
        ("SPP[T] X0*X1", [("rxx", PI / 4, 0, 1)]),
        ("SPP_DAG[T] !Z0*X1 Y1", [("rzx", PI / 4, 0, 1), ("ry", -PI / 4, 1)]),
        ("I[R_X(theta=0.3*pi)] 0 1", [("rx", 0.3 * PI, 0), ("rx", 0.3 * PI, 1)]),
        ("I[R_Y(theta=-1e-1*pi)] 0", [("ry", -0.1 * PI, 0)]),
        ("I[R_Z(theta=.7*pi)] 1", [("rz", 0.7 * PI, 1)]),
        ("I[U3(phi=0.2*pi, theta=0.1*pi, lambda=0.4*pi)] 0", [("u", PI / 10, PI / 5, 0.4 * PI, 0)]),
        ("SPP[R_PAULI(theta=0.3*pi)] Y0*Y1 Z0", [("ryy", 0.3 * PI, 0, 1), ("rz", 0.3 * PI, 0)]),
        ("SPP_DAG[R_PAULI(theta=0.3*pi)] Z0*X1", [("rzx", -0.3 * PI, 0, 1)]),
    ],
)
def test_a_tag_of_tsim_has_its_meaning(line, gates, tmp_path, caplog):
    (tmp_path / "a.stim").write_text(f"I 1\n{line}")
    wanted = QuantumCircuit(2)
    for name, *arguments in gates:
        getattr(wanted, name)(*arguments)
    assert Operator(pbcexp.subroutine(tmp_path / "a.stim").to_qiskit()).equiv(wanted)
    assert "tag" not in caplog.text


@pytest.mark.parametrize("line", ["H[T] 0", "S[TT] 0", "I[R_W(theta=1*pi)] 0", "I_ERROR[loss] 0"])
def test_any_other_tag_gets_a_notice(line, tmp_path, caplog):
    (tmp_path / "a.stim").write_text(f"M 0\n{line}")
    assert pbcexp.subroutine(tmp_path / "a.stim").t == 0
    assert f"a.stim:2: pbcexp does not know the tag in {line[:-2]}" in caplog.text


def test_cz_between_two_outcomes_does_nothing(tmp_path):
    (tmp_path / "a.stim").write_text("X 0 1\nM 0 1\nH 2\nCZ rec[-1] rec[-2]\nMX 2")
    assert pbcexp.compile(tmp_path / "a.stim").probabilities() == pytest.approx({"011": 1})


@pytest.mark.parametrize("seed", range(6))
def test_folds_leave_the_record_in_the_order_of_the_bits(seed, tmp_path, caplog):
    circuit = to_qiskit(RandomGrid(rows=2, cols=3, n_cycles=14, t=8).build(seed))
    circuit.data = [*circuit.data[:-6], *random.Random(seed).sample(circuit.data[-6:], 6)]
    capped = pbcexp.subroutine(circuit, max_weight=3, change_basis=False, keep_state=True)
    capped.save(tmp_path / "a.stim")
    assert capped.record == list(range(6)) and "names no bits" not in caplog.text
    found = pbcexp.compile(tmp_path / "a.stim").probabilities()
    assert distance(found, statevector_distribution(circuit)) < EXACT


@pytest.mark.parametrize("suffix", ["stim", "nwqec", "jsonl"])
def test_a_record_in_another_order_gets_a_notice(suffix, tmp_path, caplog):
    circuit = QuantumCircuit(1, 2)
    circuit.measure(0, 1), circuit.h(0), circuit.measure(0, 0)
    pbcexp.subroutine(circuit).save(tmp_path / f"a.{suffix}")
    assert "its measurement 0 is the circuit's bit 1" in caplog.text
