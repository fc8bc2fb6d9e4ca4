"""The kicked Ising experiment against its published circuits and values."""

import json
import math
from pathlib import Path

import pytest
from qiskit.quantum_info import SparsePauliOp

import pbcexp
from pbcexp.observables.observable import read_observable
from pbcexp.tasks.utility.cases import CASES, N_QUBITS, heavy_hex_edges, published
from tests.commands import result
from tests.oracles import shared

QUICK = "task=utility", "task.n_angles=3", "tracking=none", "hydra.run.dir=run"


def test_the_generated_cases_are_the_published_ones():
    given = json.loads(shared("../utility/cases.json").read_text())
    assert sorted(map(list, heavy_hex_edges())) == sorted(given["edges"])
    assert CASES.keys() == given["cases"].keys()
    for name, theirs in given["cases"].items():
        assert (CASES[name].steps, CASES[name].has_last_kick) == (
            theirs["steps"],
            theirs["last_kick"],
        )
        operator = SparsePauliOp.from_sparse_list(theirs["terms"], N_QUBITS)
        ours = read_observable(CASES[name].observable, N_QUBITS)
        assert ours.terms == read_observable(operator, N_QUBITS).terms


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "step", "max_terms", "error"),
    [
        ("4a", 7, None, 1e-12),
        ("4b", 9, None, 1e-12),
        ("4c", 12, None, 1e-12),
        ("4d", 12, 30_000, 2e-3),
        ("5a", 8, 1_000_000, 2e-3),
    ],
)
def test_values_match_the_published_ones(name, step, max_terms, error):
    case, angle = CASES[name], step * math.pi / 32
    truth = published(shared("../utility"), name).at(angle)
    found = pbcexp.expect(case.circuit(angle), case.observable, max_terms=max_terms)
    assert found.value == pytest.approx(truth, abs=error)
    assert found.low - 1e-12 <= truth <= found.high + 1e-12
    assert found.exact == (max_terms is None)


def test_a_curve_is_set_beside_the_values_in_the_users_directory(cli):
    Path("exact.csv").write_text(f"theta_h,4b\n0.0,0.25\n{math.pi / 2},1.0\n")
    assert cli(*QUICK, "task.directory=.", "plot=true")[0] == 0
    stored = result("run")
    assert [row["published"] for row in stored["curve"]] == [0.25, None, 1]
    assert [stored["curve"][end]["value"] for end in (0, 2)] == [0, 1]
    assert stored["metrics"]["max_error"] == 0.25
    assert Path("run/plot.png").exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("theta_h,4b\n0.0,none\n", "with numbers"),
        ("angle,4b\n0.0,1\n", "theta_h"),
        ("theta_h,4b\n0.0,nan\n", "with numbers"),
        ("theta_h,4c\n0.0,1\n", "mix.csv"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, content, cause):
    (tmp_path / "exact.csv").write_text(content)
    with pytest.raises(pbcexp.PbcError, match=cause):
        published(tmp_path, "4b")
