"""The three ways to sample a narrow program, and when `auto` turns to one."""

import logging

import numpy as np
import pytest
from qiskit import QuantumCircuit

import pbcexp
from pbcexp.backends.exact.narrow import methods, simulator
from tests.commands import result
from tests.compilers.test_narrow import narrow
from tests.oracles import (
    SIGMAS,
    assert_sampled_from,
    branching_distribution,
    shared,
    statevector_distribution,
)
from tests.random_circuits import angled, dense_circuit, dynamic_circuit, ising_chain


@pytest.fixture
def force(monkeypatch):
    cheapest = methods.cheapest

    def forced(method):
        monkeypatch.setattr(methods, "cheapest", lambda *a: cheapest(*a)._replace(method=method))

    return forced


@pytest.mark.parametrize("method", [methods.TABLE, methods.LANES, methods.HISTORIES])
def test_each_method_samples_the_right_distribution(method, force):
    force(method)
    for seed in range(6):
        dynamic = angled(dynamic_circuit(seed, paulis_only=True), seed)
        for circuit in (angled(dense_circuit(seed, 6, 20), seed), dynamic):
            counts = narrow(circuit, "weight").sample(20_001, seed)
            assert_sampled_from(counts, branching_distribution(circuit))


@pytest.mark.parametrize("shots", [1, 9, 700])
def test_lanes_sharing_and_threads_change_no_shot(shots, force, monkeypatch):
    program = narrow(angled(dense_circuit(1, 12, 45), 1))
    assert program.width >= 7
    force(methods.LANES)
    expected = program.sample_bits(shots)
    monkeypatch.setattr(simulator, "_QUICK", 1e4)  # in several calls, beside a progress bar
    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 3)
    assert (program.sample_bits(shots) == expected).all()
    force(methods.HISTORIES)
    assert (program.sample_bits(shots) == expected).all()
    monkeypatch.setattr(methods, "WIDEST_IN_LANES", 0)
    assert (program.sample_bits(shots) == expected).all()


@pytest.mark.parametrize(("angle", "method"), [(0.05, methods.HISTORIES), (1.3, methods.LANES)])
def test_histories_are_shared_when_a_trial_finds_few(angle, method):
    program = narrow(ising_chain(40, 3, angle), "full")._compiled.program
    (block,) = simulator.NarrowSimulator(program, most_gib=1).blocks
    assert methods.cheapest(block, 100_000, 1).method == method


@pytest.mark.parametrize("method", [methods.TABLE, methods.LANES, methods.HISTORIES])
def test_many_rotations_near_a_half_turn_do_not_overflow(method, force):
    force(method)
    circuit = QuantumCircuit(1, 1)
    for _ in range(150):
        circuit.rx(3.14, 0)
        circuit.ry(3.1, 0)
    circuit.rx(1, 0)
    circuit.measure(0, 0)
    assert_sampled_from(narrow(circuit).sample(4000), statevector_distribution(circuit))


def test_a_chain_that_is_too_wide_for_one_state_is_sampled_as_a_narrow_program():
    """Three layers reach three qubits, so the chain's end is that of a short one."""
    program, shots = pbcexp.compile(ising_chain(40, 3)), 50_000
    assert program.compiler == "static"
    rows, short = program.sample_bits(shots), statevector_distribution(ising_chain(9, 3))
    for end in (rows[:, :3], rows[:, :-4:-1]):
        found = np.bincount(end @ [1, 2, 4], minlength=8) / shots
        exact = [sum(p for key, p in short.items() if int(key[-3:], 2) == i) for i in range(8)]
        assert np.abs(found - exact).max() < SIGMAS * 0.5 / shots**0.5


def test_the_command_line_says_which_program_ran(cli):
    from qiskit import qasm2

    qasm2.dump(ising_chain(40, 3), "chain.qasm")
    job = "circuit=file", "circuit.path=chain.qasm", "tracking=none"
    assert cli(*job, "hydra.run.dir=auto").code == 0
    assert result("auto")["compiler"] == "narrow"
    assert result("auto")["metrics"]["width"] == 3
    assert "method=narrow would need at most 5 qubits" in cli(*job, "task=resources").err
    refused = cli(*job, "compiler=static")
    assert refused.code == 1
    assert "compiler=narrow" in refused.err


def test_a_slow_static_program_gets_a_notice_and_keeps_its_samples(caplog):
    circuit = ising_chain(21, 2)
    with caplog.at_level(logging.WARNING):
        counts = pbcexp.compile(circuit).sample(50)
    assert "method=narrow would sample this circuit in less time" in caplog.text
    assert counts == pbcexp.compile(circuit, compiler="static").sample(50)


def test_a_program_that_is_too_wide_is_refused_by_its_width():
    with pytest.raises(pbcexp.PbcError, match=r"narrow program of width 32 needs"):
        pbcexp.compile(shared("wide/adder_n66_h64.qasm"), "full").sample(1)


@pytest.mark.parametrize("name", ["ising_n20_l4_angles", "iqp_n60", "rqc_n100_c12_t100"])
def test_marginals_of_wide_files_match_clifft(name, tmp_path):
    clifft = pytest.importorskip("clifft", reason="needs .[bench], on Python 3.12 or later")
    from benchmarks.sampling import wide

    path, recast = shared(f"wide/{name}.qasm"), tmp_path / "circuit.stim"
    recast.write_text(wide.for_clifft(path))
    theirs = clifft.sample(wide.clifft_program(recast, True), wide.SHOTS, 1).measurements
    wide.check_marginals(path, wide.with_pbcexp(path, "narrow"), theirs)
