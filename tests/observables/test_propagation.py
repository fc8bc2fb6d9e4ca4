"""The dictionary and the kernels against matrices that follow every branch."""

import itertools
import math
import random

import numba
import numpy as np
import pytest

from pbcexp.base.gf2 import Basis
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.circuits import gate_kernels as op
from pbcexp.cores.packed import PACKED
from pbcexp.observables.propagation import order_kernels, packed, slots
from pbcexp.observables.propagation.attempts import Propagation
from pbcexp.observables.propagation.packed import PackedWalk
from pbcexp.observables.propagation.small import small_mean
from pbcexp.observables.propagation.steps import walk_back
from pbcexp.observables.staircase import staircase
from pbcexp.rotations.form import ALWAYS, Assignment, Measurement, Rotation
from tests.oracles import matrix_of


def random_pauli(rng, n):
    return Pauli.positive(rng.randrange(1 << n), rng.randrange(1 << n)).negated(rng.randrange(2))


def random_events(rng, n, count, *, dynamic):
    """With three bits, an event often reads the bit that it writes, or one bit twice."""
    for _ in range(count):
        kind = rng.choice("rrrmma") if dynamic else "r"
        guard = rng.choice([ALWAYS, ALWAYS, 0, 1, 2]) if dynamic else ALWAYS
        if kind == "r":
            turns = rng.choice([1, rng.uniform(-4, 4), *[2, 4] * (guard != ALWAYS)])
            yield Rotation(random_pauli(rng, n), turns, guard)
        elif kind == "m":
            yield Measurement(random_pauli(rng, n), rng.randrange(3), guard)
        else:
            operands = rng.choices([0, 1, 2, 0, 1, 2, op.ZERO, op.ONE], k=2)
            yield Assignment(rng.choice([op.XOR, op.AND]), rng.randrange(3), *operands)


def density_matrix(events, n):
    one = np.eye(1 << n)
    states = {(0, 0, 0): np.diag(one[0]).astype(complex)}
    for event in events:
        before, states = states, {}
        for bits, state in before.items():
            for after, matrix in _branches(event, bits, one, n):
                states[after] = states.get(after, 0) + matrix @ state @ matrix.conj().T
    return sum(states.values())


def _branches(event, bits, one, n):
    def written(value):
        return tuple(value if place == event.bit else bit for place, bit in enumerate(bits))

    if isinstance(event, Assignment):
        left, right = ((*bits, 1, 0)[operand] for operand in (event.left, event.right))
        return [(written(left ^ right if event.code == op.XOR else left & right), one)]
    if event.guard != ALWAYS and not bits[event.guard]:
        return [(bits, one)]
    axis = matrix_of(event.axis.label(n))
    if isinstance(event, Measurement):
        return [(written(0), (one + axis) / 2), (written(1), (one - axis) / 2)]
    angle = event.turns * math.pi / 8
    return [(bits, math.cos(angle) * one - 1j * math.sin(angle) * axis)]


def case(seed, *, dynamic, n=3, count=14):
    """The walk of the largest of a few random means, and that mean."""
    rng = random.Random(seed)
    events = list(random_events(rng, n, count, dynamic=dynamic))
    state = density_matrix(events, n)
    readouts = [pauli for _ in range(12) if (pauli := random_pauli(rng, n)).support]
    means = {pauli: np.trace(matrix_of(pauli.label(n)) @ state).real for pauli in readouts}
    readout = max(means, key=lambda pauli: abs(means[pauli]))
    return walk_back(staircase(events, [readout])), means[readout]


@pytest.fixture
def tiny_buckets(monkeypatch):
    monkeypatch.setattr(packed, "BUCKET_TERMS", 2)
    monkeypatch.setattr(packed, "CHUNK_BUCKETS", 2)
    monkeypatch.setattr(packed, "LONGEST_BLOCK", 3)


def assert_match(seeds):
    far_from_zero = 0
    for seed, dynamic in itertools.product(seeds, (False, True)):
        walk, truth = case(seed, dynamic=dynamic)
        assert small_mean(walk, math.inf, math.inf)[0] == pytest.approx(truth, abs=1e-12)
        value, dropped, _ = PackedWalk(walk, may_drop=False).mean(10**6)
        assert (value, dropped) == (pytest.approx(truth, abs=1e-12), 0)
        far_from_zero += abs(truth) > 0.1
    assert far_from_zero > len(seeds)


def test_both_ways_match_the_density_matrix(tiny_buckets):
    assert_match(range(60))


@pytest.mark.slow
@pytest.mark.parametrize("first_slot", [2, 61, 252])
def test_keys_of_any_number_of_words_match_it(tiny_buckets, monkeypatch, first_slot):
    class Wide(slots._Slots):
        def __init__(self, walk):
            super().__init__(walk)
            self.count = first_slot

    monkeypatch.setattr(slots, "_Slots", Wide)
    assert_match(range(100, 220))
    assert_bounds_hold(range(100, 120))


def assert_bounds_hold(seeds):
    shares = []
    for seed, dynamic, most in itertools.product(seeds, (False, True), (1, 3, 10, 30)):
        walk, truth = case(seed, dynamic=dynamic, count=10)
        value, dropped, _ = PackedWalk(walk, may_drop=True).mean(most)
        assert abs(value - truth) <= dropped + 1e-14
        shares += [abs(value - truth) / dropped] if dropped else []
    # Some errors must come near their bounds, or a bound that is too small would pass.
    assert len(shares) > 2 * len(seeds)
    assert max(shares) > 0.5


def test_the_dropped_weight_bounds_the_error(tiny_buckets):
    assert_bounds_hold(range(25))


def test_the_threads_change_no_digit(monkeypatch):
    monkeypatch.setattr(packed, "BUCKET_TERMS", 16)
    rng = random.Random(0)
    events = list(random_events(rng, 8, 50, dynamic=False))
    walk, found = walk_back(staircase(events, [random_pauli(rng, 8)])), set()
    for threads in (1, 2, 5):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        found.add(PackedWalk(walk, may_drop=True).mean(3000))
    ((value, dropped, _),) = found
    assert value
    assert dropped


def test_no_more_terms_are_kept_than_allowed_even_among_equal_weights(monkeypatch):
    rng, sizes, advanced = random.Random(1), [], PackedWalk._advanced
    events = [Rotation(random_pauli(rng, 12)) for _ in range(60)]

    def counted(self, terms, edges, *others):
        sizes.append(edges[-1])
        return advanced(self, terms, edges, *others)

    monkeypatch.setattr(PackedWalk, "_advanced", counted)
    PackedWalk(walk_back(staircase(events, [random_pauli(rng, 12)])), may_drop=True).mean(777)
    assert max(sizes) == 777


def cost_by_ranks(events):
    """From the definition: the span of the axes passed, seen on the qubits that are still open."""
    stairs, total = staircase(events, []), 0.0
    axes = [event.axis for event in stairs.events]
    for place in range(len(axes)):
        n_open = max((axis.x.bit_length() for axis in axes[:place]), default=0)
        span = Basis()
        for axis in axes[place:]:
            span.add(axis.x << n_open | axis.z & (1 << n_open) - 1)
        total += 2 ** (order_kernels.GROWTH * sum(lead < 2 * n_open for lead in span.rows))
    return math.log2(total) / order_kernels.GROWTH


@pytest.mark.parametrize("n", [12, 70])
def test_annealing_lowers_the_dimensions_and_passes_no_anticommuting_rotation(n):
    layer = [Pauli(1 << q, 0) for q in range(n)] + [Pauli(0, 3 << q) for q in range(n - 1)]
    events = [Rotation(axis, 0.3) for axis in (layer * 2)[: 3 * n]]
    table = pack([event.axis for event in events], words_for(n))
    order, crossings = np.arange(len(events)), PACKED.symplectic_products(table, table)
    cost = order_kernels.anneal(table, crossings, order, 3000, 0.02)
    assert sorted(order) == list(range(len(events)))
    for earlier, later in itertools.combinations(order.tolist(), 2):
        assert earlier < later or not events[earlier].axis.anticommutes(events[later].axis)
    assert cost == pytest.approx(cost_by_ranks([events[event] for event in order]))
    assert cost < cost_by_ranks(events) - 3


def test_a_searched_order_gives_the_same_mean():
    """Sparse axes open their qubits late, and an earlier Z on one must still hold its place."""
    reordered = 0
    for seed in range(30):
        rng, events = random.Random(seed), []
        for _ in range(16):
            pair = 3 << rng.randrange(4)
            axis = Pauli.positive(
                rng.randrange(32) & rng.randrange(32) & pair, rng.randrange(32) & pair
            )
            events.append(Rotation(axis, rng.uniform(-2, 2)))
        readout = Pauli(0, rng.randrange(1, 32))
        truth = np.trace(matrix_of(readout.label(5)) @ density_matrix(events, 5)).real
        paulis = Propagation(events, readout, 5)
        first = paulis.stairs
        assert paulis.exact(1e7, 10**6) == pytest.approx(truth, abs=1e-12)
        reordered += paulis.stairs != first
    assert reordered > 20
