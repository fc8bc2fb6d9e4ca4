"""Approximate values as users meet them, against Qiskit's state vector."""

import _thread
import threading
import time
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import SparsePauliOp

import pbcexp
from pbcexp.observables import exact
from pbcexp.observables.propagation import attempts
from pbcexp.observables.propagation.means import Mean
from tests.commands import result
from tests.hybrid.observables import angled_circuit, random_observable, truth


def chain(n, layers, angle):
    circuit = QuantumCircuit(n)
    for _ in range(layers):
        circuit.rx(angle, range(n))
        circuit.rzz(1.3 * angle, range(n - 1), range(1, n))
        circuit.ry(0.6 * angle, range(n))
    return circuit


SUM = SparsePauliOp.from_sparse_list([("Z", [5], 2), ("XZ", [2, 6], -0.5), ("", [], 7)], 12)


def test_the_bounds_hold_and_narrow_as_the_value_nears_the_truth():
    circuit = chain(12, 5, 0.08)
    wanted = truth(circuit, SUM)
    found = [pbcexp.expect(circuit, SUM, max_terms=most) for most in (1, 20, 400)]
    assert all(one.low < wanted < one.high and not one.exact and not one.samples for one in found)
    assert found[0].high - found[0].low > 0.5 > 0.2 > found[2].high - found[2].low
    assert abs(found[2].value - wanted) < 1e-4 < abs(found[0].value - wanted)


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 80), marks=pytest.mark.slow)])
def test_the_bounds_hold_for_random_circuits_and_sums(seeds):
    inexact = 0
    for seed in seeds:
        circuit, observable = angled_circuit(seed, 7, 24 + seed % 25), random_observable(seed, 7, 4)
        wanted = truth(circuit, observable)
        for most in (2, 25, 100):
            found = pbcexp.expect(circuit, observable, max_terms=most)
            assert found.low - 1e-12 <= wanted <= found.high + 1e-12
            assert found.low <= found.value <= found.high
            assert found.exact == (found.low == found.high) == (not found.convergence)
            inexact += not found.exact
    assert inexact > len(seeds)


def test_the_bounds_of_independent_blocks_multiply():
    block, wide = chain(6, 4, 0.15), QuantumCircuit(12)
    wide.x(9)
    wide = wide.compose(block, range(6)).compose(block, range(6, 12))
    found = pbcexp.expect(wide, "Z3 Z9", max_terms=40)
    assert -1 < found.low < truth(wide, "IIZIIIIIZIII") < found.high < 0
    assert Mean(0.5, -0.25, 1).times(Mean(-0.5, -0.75, 0.5))[:3] == (-0.25, -0.75, 0.5)


def test_convergence_holds_what_fewer_terms_give():
    circuit = chain(14, 6, 0.5)
    found = pbcexp.expect(circuit, "Z6", max_terms=6400)
    assert [most for most, _ in found.convergence] == [100, 400, 1600, 6400]
    assert found.convergence[-1][1] == found.value
    for most, value in found.convergence[:-1]:
        assert value == pbcexp.expect(circuit, "Z6", max_terms=most).value != found.value


def test_enough_terms_give_the_exact_value(monkeypatch):
    circuit = chain(12, 4, 0.5)
    wanted = truth(circuit, SUM)
    for has_state in (True, False):
        monkeypatch.setattr(exact, "_fits", lambda *_, fits=has_state: fits)
        for most in (None, 10**6, 10**15):
            found = pbcexp.expect(circuit, SUM, max_terms=most)
            assert found.value == pytest.approx(wanted, abs=1e-12)
            assert (found.exact, found.low, found.convergence) == (True, found.high, ())


def test_only_a_value_that_still_moves_is_warned_of(caplog):
    assert pbcexp.expect(chain(12, 5, 0.15), "Z5", max_terms=2000).settled
    assert not caplog.messages
    found = pbcexp.expect(chain(12, 6, 0.6), ["Z5", "I" * 12, "Z6"], max_terms=200)
    assert [one.settled for one in found] == [False, True, False]
    (message,) = caplog.messages
    assert "Z5 (and of 1 more) has not settled" in message


def test_a_value_that_stays_at_zero_because_all_was_dropped_has_not_settled():
    circuit = angled_circuit(0, 30, 200)
    found = pbcexp.expect(circuit, "Z0", max_terms=300)
    assert {value for _, value in found.convergence} == {0}
    assert not found.settled


def test_refusals_name_the_key(monkeypatch):
    monkeypatch.setattr(attempts, "MOST_NANOSECONDS", 2e7)
    hopeless = angled_circuit(0, 40, 400)
    with pytest.raises(pbcexp.PbcError, match=r"out of reach.*max_terms="):
        pbcexp.expect(hopeless, "Z0")
    with pytest.raises(pbcexp.PbcError, match=r"max_terms=\d+ needs more than .* at most \d+"):
        pbcexp.expect(hopeless, "Z0", max_terms=10**12)
    for options in ({"max_terms": 0}, {"max_terms": 2.5}, {"max_terms": 9, "max_qubits": 3}):
        with pytest.raises(pbcexp.PbcError, match="max_terms"):
            pbcexp.expect(hopeless, "Z0", **options)


@pytest.mark.slow
def test_ctrl_c_ends_a_long_propagation_and_its_threads():
    circuit, before = chain(40, 60, 0.5), threading.active_count()
    pbcexp.expect(circuit, "Z20", max_terms=1)
    timer = threading.Timer(2, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        pbcexp.expect(circuit, "Z20", max_terms=5 * 10**6)
    timer.join()
    time.sleep(0.2)
    assert threading.active_count() <= before + 1  # tqdm may have started its monitor


def test_the_task_prints_stores_and_draws_the_convergence(cli):
    qasm2.dump(circuit := chain(12, 6, 0.6), "chain.qasm")
    job = "task=expect", "circuit=file", "circuit.path=chain.qasm", "observable=Z5", "max_terms=640"
    code, out, err = cli(*job, "tracking=none", "plot=true", "hydra.run.dir=run")
    stored, wanted = result("run"), pbcexp.expect(circuit, "Z5", max_terms=640)
    assert (code, stored["exact"], stored["settled"]) == (0, False, False)
    assert [row["max_terms"] for row in stored["convergence"]] == [10, 40, 160, 640]
    assert stored["metrics"]["value"] == pytest.approx(wanted.value)
    assert "160" in out
    assert "has not settled" in err
    assert Path("run/plot.png").read_bytes().startswith(b"\x89PNG")
    code, _, err = cli(*job, "tracking=none", "backend=aer")
    assert code == 1
    assert "max_terms" in err
