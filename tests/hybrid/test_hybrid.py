"""The mixtures against density matrices, and the estimator against true probabilities."""

import itertools
import math
from functools import reduce

import numpy as np
import pytest
from qiskit import QuantumCircuit
from scipy.stats import binom

import pbcexp
from pbcexp.api.options import _Given
from pbcexp.backends.aer.backend import Aer
from pbcexp.backends.exact.backend import Exact
from pbcexp.base.bitstrings import to_key
from pbcexp.circuits.hidden_shift import HiddenShift
from pbcexp.circuits.random_grid import RandomGrid
from pbcexp.compilers.compiled import Compiler
from pbcexp.hybrid.inject import inject
from pbcexp.hybrid.intervals import LOOKS, Tally
from pbcexp.hybrid.mixtures import search
from pbcexp.hybrid.mixtures.naive import Naive
from pbcexp.hybrid.mixtures.optimal import Optimal, stored_parts
from pbcexp.hybrid.mixtures.tensor import Tensor
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.tasks.hybrid import Hybrid
from tests import oracles
from tests.oracles import EXACT, SIGMAS, branching_distribution, distance, marginal
from tests.random_circuits import dense_circuit, dynamic_circuit, unitary_circuit

# Howard and Campbell; Heinrich and Gross; Hamaguchi et al.
ROBUSTNESS = [1.414214, 1.747547, 2.218951, 2.862742, 3.687052, 4.738934, 6.076446]


def density_matrix(state):
    size = len(state)
    projectors = [(np.eye(2**size) + oracles.matrix_of(g.label(size)).toarray()) / 2 for g in state]
    return reduce(np.matmul, projectors)


def magic_matrix(k):
    return np.outer(oracles.magic_state(k), oracles.magic_state(k).conj())


@pytest.mark.parametrize(
    ("decomposition", "k"), [*itertools.product([Tensor(), Optimal()], range(1, 6))]
)
def test_the_terms_rebuild_the_density_matrix(decomposition, k):
    mixture = decomposition.mixture(k)
    terms = mixture.terms()
    total = sum(coefficient * density_matrix(state) for state, coefficient in terms.items())
    assert np.abs(total - magic_matrix(k)).max() < 1e-12
    assert sum(map(abs, terms.values())) == pytest.approx(mixture.l1_norm)


@pytest.mark.parametrize("k", range(2, 8))
def test_each_stored_solution_averages_to_the_density_matrix(k):
    part = stored_parts()[k]
    matrices = [density_matrix(state) for state in part.states]
    assert all(np.trace(matrix) == pytest.approx(1) for matrix in matrices)
    total = sum(c * matrix for c, matrix in zip(part.coefficients, matrices, strict=True))
    for qubit in range(k):
        mirror = np.array([[0, 1 - 1j], [1 + 1j, 0]]) / math.sqrt(2)
        mirror = np.kron(np.kron(np.eye(2**qubit), mirror), np.eye(2 ** (k - 1 - qubit)))
        total = (total + mirror @ total @ mirror) / 2
    total = total.reshape((2,) * 2 * k)
    for last in range(1, k):  # averaging over swaps with each earlier qubit covers all permutations
        swapped = [total.swapaxes(q, last).swapaxes(k + q, k + last) for q in range(last + 1)]
        total = sum(swapped) / len(swapped)
    assert np.abs(total.reshape(2**k, -1) - magic_matrix(k)).max() < 1e-12
    assert part.l1_norm == pytest.approx(ROBUSTNESS[k - 1], abs=1e-6)


def test_the_search_sees_every_state_and_finds_the_stored_norms():
    assert [2**k * len(list(search.stabilizer_groups(k))) for k in (1, 2, 3)] == [6, 60, 1080]
    for k, terms in search.solve(4).items():
        assert sum(abs(value) for _, value in terms) == pytest.approx(stored_parts()[k].l1_norm)


def test_more_qubits_than_one_solution_covers():
    assert Optimal().mixture(8).l1_norm <= ROBUSTNESS[3] ** 2 + 1e-5
    for k in (8, 15, 60, 100):
        assert sum(len(part.states[0]) for part in Optimal().mixture(k).parts) == k


def test_terms_are_drawn_by_the_size_of_their_coefficients():
    mixture = Optimal().mixture(2)
    drawn = mixture.draw(np.random.default_rng(0), 50_000)
    chances = {(s, np.sign(c)): abs(c) / mixture.l1_norm for s, c in mixture.terms().items()}
    oracles.assert_sampled_from(drawn, chances)


def exact_mean(circuit, decomposition, virtual, compiler):
    pipeline = Pipeline(source=_Given(circuit), compiler=Compiler(name=compiler))
    form, total = pipeline.form(pipeline.circuit()), {}
    virtual = virtual(form.t)
    for state, coefficient in decomposition.mixture(len(virtual)).terms().items():
        compiled = pipeline.compile(inject(form, virtual, state))
        assert compiled.program.t == form.t - len(virtual)
        for outcome, p in Exact().simulator(compiled).probabilities().items():
            key = to_key(outcome, form.registers)
            total[key] = total.get(key, 0) + coefficient * p
    return total


@pytest.mark.parametrize("compiler", ["static", "adaptive"])
@pytest.mark.parametrize("decomposition", [Tensor(), Optimal()])
@pytest.mark.parametrize("k", [1, 2, 3, "t"])
def test_the_exact_mean_is_the_true_distribution(k, decomposition, compiler):
    most_t = 4 if k == "t" else 7
    circuits = [unitary_circuit(seed, most_qubits=4, most_t=most_t) for seed in range(6)]
    for circuit in circuits + [dense_circuit(seed, n=1 + seed % 3, t=most_t) for seed in range(4)]:
        mean = exact_mean(
            circuit, decomposition, lambda t: range(t if k == "t" else min(k, t)), compiler
        )
        assert distance(mean, oracles.statevector_distribution(circuit)) < EXACT


@pytest.mark.parametrize("decomposition", [Tensor(), Optimal()])
def test_the_exact_mean_for_late_qubits_and_dynamic_circuits(decomposition):
    for seed in range(24):
        circuit = dynamic_circuit(seed) if seed % 3 else dense_circuit(seed, n=2, t=6)
        mean = exact_mean(circuit, decomposition, lambda t: range(t)[::-2][:2], "auto")
        assert distance(mean, branching_distribution(circuit)) < EXACT, seed


@pytest.mark.parametrize(
    ("decomposition", "epsilon", "published"),
    [
        (Naive(), 0.1, [23790, 56610, 134595, 320355]),
        (Naive(), 0.01, [2378685, 5658120, 13458960, 32014440]),
        (Tensor(), 0.1, [530, 1060, 2120, 4239]),
        (Tensor(), 0.01, [52984, 105967, 211933, 423866]),
        (Optimal(), 0.1, [530, 810, 1305, 2172]),
        (Optimal(), 0.01, [52984, 80904, 130438, 217107]),
    ],
)
def test_the_papers_sample_counts(decomposition, epsilon, published):
    pipeline = Pipeline(source=HiddenShift(), decomposition=decomposition, epsilon=epsilon)
    assert [Hybrid()._samples(pipeline, k) for k in (1, 2, 3, 4)] == published


@pytest.mark.parametrize("early_stop", [False, True])
def test_intervals_cover_the_truth_over_200_seeds(early_stop):
    circuit, p_fail = dense_circuit(3, n=2, t=5), 0.2
    truth = oracles.statevector_distribution(circuit)
    misses = np.zeros(3)
    for seed in range(200):
        options = {"seed": seed, "p_fail": p_fail, "parities": [[0, 1]], "early_stop": early_stop}
        result = pbcexp.estimate(circuit, k=1 if early_stop else 2, **options)
        rows = zip([*result, *result.parities], [[0], [1], [0, 1]], strict=True)
        misses += [not row.low <= marginal(truth, bits) <= row.high for row, bits in rows]
    assert misses.max() <= 200 * p_fail


@pytest.mark.parametrize("share", [0.5, 0.7, 0.85, 0.99])
def test_sequential_intervals_miss_less_often_than_claimed_at_all_looks_together(share):
    missed = 0
    for n in (math.ceil(look * 200) for look in LOOKS):
        intervals = Tally(1.0, n, tuple(range(n + 1))).sequential(0.05)
        outside = [not low <= share <= high for _, low, high in intervals]
        missed += binom.pmf(np.flatnonzero(outside), n, share).sum()
    assert 0 < missed <= 0.05


def test_early_stopping_saves_samples_on_certain_bits():
    result = pbcexp.estimate(HiddenShift().build(0), k=1, epsilon=0.02, early_stop=True)
    assert result.samples <= 0.75 * 13246
    assert all(row.high - row.low <= 0.04 for row in result)


@pytest.mark.parametrize("decomposition", ["optimal", "tensor", "naive"])
@pytest.mark.parametrize("compiler", ["static", "adaptive"])
def test_estimates_of_bits_and_parities(decomposition, compiler):
    circuit = dense_circuit(11, n=3, t=8)
    truth = oracles.statevector_distribution(circuit)
    options = {
        "decomposition": decomposition,
        "compiler": compiler,
        "parities": [[0, 2], [0, 1, 2]],
    }
    result = pbcexp.estimate(circuit, k=2, epsilon=0.02, **options)
    assert result.magic_qubits == 6
    sigma = result.l1_norm / 2 / math.sqrt(result.samples / (9 if decomposition == "naive" else 1))
    for row, bits in zip(
        [*result, *result.parities], [[0], [1], [2], [0, 2], [0, 1, 2]], strict=True
    ):
        assert abs(row.p1 - marginal(truth, bits)) < SIGMAS * sigma


@pytest.mark.parametrize("decomposition", [Tensor(), Optimal()])
def test_the_chosen_virtual_qubits_save_cx(decomposition):
    options = {"decomposition": decomposition, "compiler": Compiler(name="static")}
    pipeline = Pipeline(source=RandomGrid(t=14, rows=3, cols=4, n_cycles=12), k=2, **options)
    first, best = (Hybrid(virtual=v, compare=True).run(pipeline) for v in ("first", "fewest_cx"))
    assert best.metrics["cx"] < first.metrics["cx"]
    assert best.metrics["max_error"] < SIGMAS * best.metrics["l1_norm"] / 2 / math.sqrt(810)


def test_hybrid_on_aer():
    pipeline = Pipeline(source=_Given(dense_circuit(3, n=2, t=5)), k=2, backend=Aer())
    metrics = Hybrid(compare=True).run(pipeline).metrics
    assert metrics["qubits"] <= 4
    assert metrics["max_error"] < SIGMAS * metrics["l1_norm"] / 2 / math.sqrt(metrics["samples"])


def test_full_optimisation_lowers_k_and_says_so(caplog):
    result = pbcexp.estimate(HiddenShift().build(0), k=3, optimize="full")
    assert "k=3 becomes k=0" in caplog.text
    assert "".join(str(round(row.p1)) for row in result)[::-1] == "1001110010"


def test_a_circuit_without_outputs():
    assert len(pbcexp.estimate(QuantumCircuit(), k=0)) == 0
