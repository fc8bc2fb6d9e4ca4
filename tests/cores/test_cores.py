"""Each core against brute force, the cores against each other, and the choice between them."""

import random
from functools import reduce
from operator import xor

import galois
import pytest
from qiskit.quantum_info import PauliList

import pbcexp
from pbcexp.base.gf2 import ones
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.hidden_shift import HiddenShift
from pbcexp.circuits.random_grid import RandomGrid
from pbcexp.compilers.static.compiler import compile_static
from pbcexp.cores.named import named_core
from pbcexp.cores.paulis import anticommuting_earlier
from pbcexp.passes.merge import merge
from pbcexp.passes.prune import prune
from pbcexp.pipeline.pipeline import Pipeline
from tests.oracles import shared
from tests.random_circuits import dense_circuit, dynamic_circuit, unitary_circuit

LEVELS = "none", "weight", "full", "max"


@pytest.fixture(params=["galois", "packed"])
def core(request):
    return named_core(request.param)


@pytest.mark.parametrize(("n", "height", "width"), [(1, 3, 2), (5, 70, 64), (130, 9, 131)])
def test_symplectic_products_against_qiskit(core, monkeypatch, n, height, width):
    rng = random.Random(n)
    rows, columns = (
        ["".join(rng.choices("IXYZ", k=n)) for _ in range(count)] for count in (height, width)
    )
    before = sorted([0, width, *(rng.randint(0, width) for _ in range(height - 2))])
    expected = [
        sum(int(bit) << j for j, bit in enumerate(PauliList(columns).anticommutes(row)[:count]))
        for row, count in zip(rows, before, strict=True)
    ]
    tables = [pack([*map(Pauli.from_label, labels)], words_for(n)) for labels in (rows, columns)]
    assert anticommuting_earlier(core, *tables, before) == expected
    monkeypatch.setattr("pbcexp.cores.paulis.strip_height", lambda _: 2)
    assert anticommuting_earlier(core, *tables, before) == expected


@pytest.mark.parametrize("seed", range(25))
def test_elimination_against_listing_the_span(core, seed):
    rng = random.Random(seed)
    vectors = [0, *(rng.getrandbits(rng.choice([1, 4, 150])) for _ in range(seed % 8))]
    matrix = [reduce(xor, rng.choices(vectors, k=3)) for _ in range(seed * 3)]
    span, pivots = {0}, []
    for index, row in enumerate(matrix):
        if row not in span:
            span |= {row ^ other for other in span}
            pivots.append(index)
    found = core.eliminate(matrix)
    assert (found.pivots, 2**found.rank) == (pivots, len(span))
    assert list(found.sums) == [index for index in range(len(matrix)) if index not in pivots]
    assert [vector.bit_length() - 1 for vector in found.null_space()] == list(found.sums)
    for vector in found.null_space():
        assert reduce(xor, (matrix[index] for index in ones(vector))) == 0


def assert_same_bytes(circuit, directory):
    for level in LEVELS:
        for name in ("galois", "packed"):
            pbcexp.compile(circuit, level, core=name, effort=0).save(directory / name)
        assert (directory / "galois").read_bytes() == (directory / "packed").read_bytes(), level


@pytest.mark.parametrize("seed", range(4))
def test_the_cores_save_the_same_bytes_for_random_circuits(seed, tmp_path):
    assert_same_bytes(unitary_circuit(seed, most_t=20), tmp_path)
    assert_same_bytes(dense_circuit(seed, 4, 12), tmp_path)
    assert_same_bytes(dynamic_circuit(seed, paulis_only=seed > 0), tmp_path)


def test_the_cores_save_the_same_bytes_for_the_workloads(tmp_path):
    paths = sorted(shared("workloads").glob("*.qasm"))
    assert paths
    for path in paths:
        assert_same_bytes(path, tmp_path)


@pytest.fixture
def galois_calls(monkeypatch):
    """The names of galois's own methods, as they are called."""
    calls, row_reduce, ufunc = [], galois.GF2.row_reduce, galois.GF2.__array_ufunc__

    def noted_row_reduce(self):
        calls.append("row_reduce")
        return row_reduce(self)

    def noted_ufunc(self, function, *arguments, **options):
        calls.append(function.__name__)
        return ufunc(self, function, *arguments, **options)

    monkeypatch.setattr(galois.GF2, "row_reduce", noted_row_reduce)
    monkeypatch.setattr(galois.GF2, "__array_ufunc__", noted_ufunc)
    return calls


@pytest.mark.parametrize(
    ("step", "expected"),
    [(merge, {"matmul"}), (prune, {"matmul"}), (compile_static, {"matmul", "row_reduce"})],
)
def test_each_step_calls_galois_on_that_core_alone(galois_calls, step, expected):
    pipeline = Pipeline(source=HiddenShift())
    form = pipeline.form(pipeline.circuit())
    step(form, named_core("packed"))
    assert not galois_calls
    step(form, named_core("galois"))
    assert expected <= set(galois_calls)


def test_python_takes_galois_only_when_asked(galois_calls):
    circuit = dense_circuit(0, 3, 6)
    pbcexp.compile(circuit, "full")
    assert not galois_calls
    pbcexp.compile(circuit, "full", core="galois")
    assert "row_reduce" in galois_calls
    for wrong in ("dense", None, 3):
        with pytest.raises(pbcexp.PbcError, match="choose from auto, galois, packed"):
            pbcexp.compile(circuit, core=wrong)


def test_auto_leaves_galois_alone_for_a_large_circuit(galois_calls):
    pipeline = Pipeline(source=RandomGrid(t=600, n_cycles=400), core="auto")
    pipeline.compile(pipeline.form(pipeline.circuit()))
    assert (pipeline.core.name, galois_calls) == ("packed", [])


def test_auto_changes_to_packed_when_small_programs_add_up(galois_calls, monkeypatch):
    monkeypatch.setattr("pbcexp.cores.auto.BUDGET_SECONDS", 0.05)
    pipeline = Pipeline(source=HiddenShift(), core="auto")
    form = pipeline.form(pipeline.circuit())
    first = pipeline.compile(form).program
    assert pipeline.core.name == "galois"
    assert "row_reduce" in galois_calls
    assert all(pipeline.compile(form).program == first for _ in range(20))
    galois_calls.clear()
    pipeline.compile(form)
    assert (pipeline.core.name, galois_calls) == ("packed", [])
    assert "galois at first" in pipeline.core.reason
