"""The studies of devices and noise, at small sizes."""

import pytest

from pbcexp.circuits.qiskit.to_qiskit import to_qiskit
from pbcexp.circuits.random_grid import RandomGrid
from pbcexp.tasks.studies.reuse import Reuse
from tests.commands import result
from tests.oracles import EXACT, branching_distribution, distance, statevector_distribution

QUIET = "tracking=none", "hydra.run.dir=run"
GRID = "circuit=random_grid", "circuit.rows=2", "circuit.cols=2", "noise=device"


@pytest.mark.parametrize("seed", range(2))
def test_reuse_keeps_the_distribution_on_fewer_qubits(seed):
    circuit = to_qiskit(RandomGrid(rows=1, cols=6, n_cycles=8, t=6).build(seed))
    reuse, wanted = Reuse(circuit), statevector_distribution(circuit)
    assert reuse.width < 5
    for size in (reuse.width, 5):
        reused = reuse.on(size)
        assert (reused.num_qubits, reused.count_ops()["reset"]) == (size, 6 - size)
        assert distance(branching_distribution(reused), wanted) < EXACT


@pytest.mark.slow
def test_the_boundary_parts_the_circuits_that_gain_from_those_that_lose(cli):
    study = "task=device_study", "task.t_values=[8]", "task.reuse=[[12,6]]", "device=AllToAll"
    assert cli(*study, *GRID, *QUIET).code == 0
    found = result("run")["metrics"]
    cycles = found["n_cycles_paper_t8"]
    assert found["n_cycles_direct_t8"] < cycles
    for n_cycles in (cycles // 3, cycles * 3):
        sizes = "circuit.t=8", f"circuit.n_cycles={n_cycles}", "noise.name=AllToAll", "shots=16"
        place = QUIET[0], f"hydra.run.dir={n_cycles}"
        assert cli("task=method_study", *GRID, *sizes, *place).code == 0
        faults = result(str(n_cycles))["metrics"]
        assert (faults["faults_paper"] < faults["faults_input"]) == (n_cycles > cycles)


def test_an_adaptive_program_runs_as_a_static_one(cli):
    job = "method=paper", "noise=depolarizing", "noise.scale=10", "circuit.n=6", "shots=2000"
    assert cli(*job, *QUIET).code == 0
    assert cli(*job, "compiler=static", QUIET[0], "hydra.run.dir=static").code == 0
    assert result("run")["counts"] == result("static")["counts"]
    assert any("runs in its place" in notice for notice in result("run")["notices"])
    assert 0.2 < result("run")["metrics"]["success_rate"] < 0.9
