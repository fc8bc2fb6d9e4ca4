"""Hypothesis tests of the algebra, the passes, the compilers and the program reader."""

import contextlib
import json

import galois
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import pbcexp
from pbcexp.backends.exact.backend import Exact
from pbcexp.base import packed_kernels as packed
from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.gf2 import Basis, combine
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.compiled import Compiler
from pbcexp.compilers.search_kernels import lightest_basis
from pbcexp.passes.merge import merge
from pbcexp.passes.optimize import Optimize
from pbcexp.passes.prune import prune
from pbcexp.passes.reduce import reduce_t
from pbcexp.rotations.form import Measurement, Rotation, RotationForm
from tests.oracles import EXACT, ROOT, brute_force_program, distance, matrix_of

N = 3


def paulis(n):
    return st.builds(Pauli, st.integers(0, 2**n - 1), st.integers(0, 2**n - 1), st.integers(0, 3))


hermitian = paulis(N).map(lambda pauli: pauli.unsigned().negated(pauli.phase & 1))
rotations = hermitian.map(Rotation)
measurements = st.tuples(hermitian, st.integers(0, 2)).map(lambda pair: Measurement(*pair))
events = st.lists(rotations | measurements, max_size=9)


@st.composite
def forms(draw):
    body = draw(events)
    body += draw(st.lists(st.sampled_from(body), max_size=2)) if body else []  # things to merge
    last = [Measurement(draw(hermitian), bit) for bit in range(draw(st.integers(1, 2)))]
    return RotationForm(N, (3,), 3, (*body, *last))


def matrix(pauli):
    x = "".join("IX"[pauli.x >> qubit & 1] for qubit in reversed(range(N)))
    z = "".join("IZ"[pauli.z >> qubit & 1] for qubit in reversed(range(N)))
    return 1j**pauli.phase * (matrix_of(x) @ matrix_of(z)).toarray()


def by_matrices(form):
    branches = [(np.eye(2**N)[0], 0)]
    for event in form.events:
        axis = matrix(event.axis)
        if isinstance(event, Rotation):
            gate = expm(-1j * np.pi / 8 * axis)
            branches = [(gate @ state, bits) for state, bits in branches]
        else:
            branches = [
                (
                    (state + (-1) ** value * axis @ state) / 2,
                    bits & ~(1 << event.bit) | value << event.bit,
                )
                for state, bits in branches
                for value in (0, 1)
            ]
    result = {}
    for state, bits in branches:
        result[bits] = result.get(bits, 0) + np.vdot(state, state).real
    return result


@given(paulis(N), paulis(N))
def test_products_and_commutation_are_those_of_matrices(a, b):
    assert np.allclose(matrix(a.times(b)), matrix(a) @ matrix(b))
    assert np.allclose(matrix(a) @ matrix(b), (-1) ** a.anticommutes(b) * matrix(b) @ matrix(a))


@given(hermitian, hermitian)
def test_labels_and_conjugation(pauli, axis):
    assert np.allclose(matrix_of(pauli.label(N)).toarray(), matrix(pauli))
    assert Pauli.from_label(pauli.label(N)) == pauli
    gate = expm(-1j * np.pi / 4 * matrix(axis))
    assert np.allclose(matrix(pauli.pulled_through([axis])), gate.conj().T @ matrix(pauli) @ gate)


@given(st.lists(paulis(150), min_size=2, max_size=6))
def test_packed_kernels_agree_with_integers_and_galois(rows):
    table, index = packed.pack(rows, 3), CommutationIndex()
    x, z = (galois.GF2([[row[s] >> q & 1 for q in range(150)] for row in rows]) for s in (0, 1))
    symplectic = np.asarray((x * z[0] + z * x[0]).sum(1)).tolist()
    assert [packed.anticommute(table, 0, table, i) for i in range(len(rows))] == symplectic
    assert [
        index.anticommuting(rows[0]) >> i & 1 for i in list(map(index.append, rows))
    ] == symplectic
    packed.multiply(table, 0, table, 1)
    assert packed.unpack(table) == [rows[0].times(rows[1]), *rows[1:]]


@given(st.lists(st.integers(0, 255), min_size=1, max_size=10), st.integers(0, 255))
def test_elimination_agrees_with_galois(vectors, secret):
    bits = galois.GF2([[vector >> i & 1 for i in range(8)] for vector in vectors])
    basis, system = Basis(), Basis()
    for index, vector in enumerate(vectors):
        basis.add(vector, tag=1 << index)
        system.add(vector, tag=(vector & secret).bit_count() & 1)
    assert len(basis) == np.linalg.matrix_rank(bits)
    assert all(combine(basis.reduce(vector)[1], vectors) == vector for vector in vectors)
    assert all((vector & (system.solve() ^ secret)).bit_count() % 2 == 0 for vector in vectors)


@given(st.lists(paulis(5), min_size=1, max_size=8), st.integers(0, 1000))
def test_the_light_search_returns_a_basis(rows, seed):
    tags = lightest_basis(packed.pack(rows, 1), len(rows), 5, seed)[:, 0]
    assert np.linalg.matrix_rank(galois.GF2(tags[:, None] >> np.arange(len(rows)) & 1)) == len(rows)


@pytest.mark.parametrize("rewrite", [merge, prune, reduce_t])
@given(form=forms())
def test_passes_keep_the_distribution(rewrite, form):
    assert rewrite(form).t <= form.t
    assert distance(by_matrices(rewrite(form)), by_matrices(form)) < EXACT


@pytest.mark.parametrize("name", ["static", "adaptive"])
@given(form=forms())
def test_compilers_keep_the_distribution(name, form):
    compiled = Compiler(name=name).compile(form, Optimize())
    assert distance(Exact().simulator(compiled).probabilities(), by_matrices(form)) < EXACT


def places(node, path=()):
    children = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node)
        if isinstance(node, list)
        else ()
    )
    return [path, *(place for key, child in children for place in places(child, (*path, key)))]


@pytest.mark.parametrize("name", ["static", "adaptive"])
@given(data=st.data())
def test_a_damaged_program_is_refused_or_runs_as_written(name, data, tmp_path_factory):
    document = json.loads((ROOT / f"tests/fixtures/format1/{name}_program.json").read_text())
    for _ in range(data.draw(st.integers(1, 2))):
        *path, last = data.draw(st.sampled_from(places(document)[1:]))
        node = document
        for key in path:
            node = node[key]
        junk = st.none() | st.integers(-3, 12) | st.sampled_from([10**30, 1.5, [], {}, "", True])
        node[last] = data.draw(junk | st.text("IXYZ", min_size=6, max_size=6))
    file = tmp_path_factory.getbasetemp() / "damaged.json"
    file.write_text(json.dumps(document))
    with contextlib.suppress(pbcexp.PbcError):
        found = pbcexp.load(file).probabilities()
        assert sum(found.values()) == pytest.approx(1)
        if name == "static":
            assert distance(found, brute_force_program(document)) < EXACT
