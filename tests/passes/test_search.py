"""The search's moves, T counts, budget and interruption."""

import itertools
import signal

import numpy as np
import pytest
from qiskit import qasm2

import pbcexp
from pbcexp.cores.named import named_core
from pbcexp.passes.optimize import Optimize
from pbcexp.passes.search import budget, sweep
from pbcexp.passes.search.interrupts import Watch, watching
from pbcexp.passes.search.todd import descent
from pbcexp.passes.search.todd.moves import Space, step
from tests.oracles import shared
from tests.passes.layered_circuits import form_of
from tests.passes.test_self_check import ladder

# Vandaele's TOHPE. All but the first two are with Hadamard gadgets.
TOHPE = {"mod5_4": 7, "gf2^4_mult": 59, "vbe_adder_3": 19, "barenco_tof_5": 33}
TOHPE |= {"rc_adder_6": 37, "tof_10": 55}


def signature(points, n):
    """The tensor that fixes commuting T rotations up to a Clifford."""
    bits = np.array([[point >> a & 1 for a in range(n)] for point in points]).reshape(-1, n)
    return np.einsum("ja,jb,jc->abc", bits, bits, bits) % 2


def has_a_saving_move(points, n):
    """By brute force: add any z to any subset of the points and 0."""
    rows, wanted, space = [0, *points], signature(points, n), Space(n)
    for z, y in itertools.product(range(1, 2**n), range(2 ** len(rows))):
        moved = space.costly(row ^ z * (y >> at & 1) for at, row in enumerate(rows))
        if len(moved) < len(points) and (signature(moved, n) == wanted).all():
            return True
    return False


def test_a_step_saves_rotations_exactly_when_some_move_does():
    rng, outcomes = np.random.default_rng(0), set()
    for size in [7, 8, 8, 8, 9]:
        points = sorted((rng.permutation(15)[:size] + 1).tolist())
        points[-1] += 16 * (size == 8 and int(rng.integers(2)))
        found = step(points, Space(5), 0, rng, budget.Budget(10**12, Watch()))
        assert (found is not None) == has_a_saving_move(points, 5)
        if found is not None:
            assert len(found) < size
            assert (signature(found, 5) == signature(points, 5)).all()
        outcomes.add(found is None)
    assert outcomes == {False, True}


@pytest.mark.parametrize("name", TOHPE)
def test_one_descent_reaches_tohpe(name):
    form = form_of(qasm2.load(shared(f"feynman/{name}.qasm")))
    assert Optimize(level="max", gadgets=True, effort=0).apply(form).t <= TOHPE[name]


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(budget, "MOST_WORK", 100 * budget.STEP)


def test_restarts_and_kicks_pass_fasttodd(monkeypatch):
    monkeypatch.setattr(budget, "MOST_WORK", 1500 * budget.STEP)
    form = form_of(qasm2.load(shared("feynman/gf2^4_mult.qasm")))
    assert Optimize(level="max").apply(form).t < 49


def test_the_result_depends_on_the_seed_alone(small_budget):
    form, optimize = ladder(3), Optimize(level="max", gadgets=True)
    first = optimize.apply(form, seed=1)
    assert optimize.apply(form, seed=1, core=named_core("galois", form.size)) == first
    assert optimize.apply(form, seed=2) != first


def test_a_spent_budget_leaves_a_checked_result(monkeypatch):
    form, optimize = ladder(20), Optimize(level="max", gadgets=True)
    finished = Optimize(level="max", gadgets=True, effort=0).apply(form)
    monkeypatch.setattr(budget, "MOST_WORK", 5 * budget.STEP)
    assert finished.t < optimize.apply(form).t < form.t


def test_groups_that_are_too_large_are_halved(monkeypatch):
    form, optimize = ladder(12), Optimize(level="max", gadgets=True, effort=0)
    whole = optimize.apply(form)
    monkeypatch.setattr(sweep, "MOST_RANK", 16)
    assert whole.t < optimize.apply(form).t < form.t


def test_a_time_limit_says_so(caplog):
    form = ladder(3)
    assert Optimize(level="max", gadgets=True, seconds=1e-9).apply(form).t == form.t
    assert "optimize.seconds=1e-09 ended the search" in caplog.text


def interrupt_after(monkeypatch, n_steps, presses=1):
    counter = itertools.count(1)

    def interrupted_step(*arguments):
        found = step(*arguments)
        for _ in range(presses * (next(counter) == n_steps)):
            signal.raise_signal(signal.SIGINT)
        return found

    monkeypatch.setattr(descent, "step", interrupted_step)


@pytest.fixture
def default_handler():
    """A test run in the background starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_keeps_the_best_so_far(monkeypatch, caplog, default_handler):
    form = form_of(qasm2.load(shared("feynman/gf2^4_mult.qasm")))
    optimize = Optimize(level="max", effort=1000)
    interrupt_after(monkeypatch, 1)
    with watching() as watch:
        assert 49 < optimize.apply(form).t < 68
        assert watch.interrupted
        assert optimize.apply(form).t == 68  # a later search of the same job does not start
    assert "Ctrl-C ended the search" in caplog.text
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    interrupt_after(monkeypatch, 1, presses=2)
    with pytest.raises(KeyboardInterrupt):
        optimize.apply(form)


@pytest.mark.parametrize(
    "settings",
    [{"gadgets": "yes"}, {"seconds": 0}, {"seconds": "1"}, {"level": "full", "gadgets": True}],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(pbcexp.PbcError, match=f"optimize.{[*settings][-1]}"):
        Optimize(**{"level": "max"} | settings)
