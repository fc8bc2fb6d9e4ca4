"""Counts against the exported circuits, the paper's bounds and its published figures."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit

import pbcexp
from pbcexp.api.options import _Given
from pbcexp.backends.dummy import Dummy
from pbcexp.circuits.hidden_shift import HiddenShift
from pbcexp.circuits.random_grid import RandomGrid
from pbcexp.compilers.compiled import Compiler
from pbcexp.passes.optimize import Optimize
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit
from pbcexp.schemes.named import SCHEMES
from pbcexp.tasks.boundary import Boundary, crossing, square_root_fit
from pbcexp.tasks.resources import Resources
from tests.random_circuits import dense_circuit


def counted(source, level="none", compiler="static", scheme="ancilla", effort=1, **options):
    pipeline = Pipeline(
        source=source if hasattr(source, "build") else _Given(source),
        optimize=Optimize(level=level, effort=effort),
        compiler=Compiler(name=compiler),
        scheme=SCHEMES[scheme],
        **options,
    )
    return Resources(baseline=False).run(pipeline).metrics


@pytest.mark.parametrize("level", ["none", "weight"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_counts_are_those_of_the_circuit(scheme, level):
    circuit = dense_circuit(4, n=4, t=12)
    metrics = counted(circuit, level, scheme=scheme)
    dynamic = DynamicCircuit.of(pbcexp.compile(circuit, level)._compiled, SCHEMES[scheme])
    written = dynamic.to_qiskit(tidy=False, portable=False)
    gates = written.count_ops()
    conditioned = [i.operation.blocks[0].data[0].name for i in written.data if i.name == "if_else"]
    conditioned += ["x"] * gates.get("x", 0)  # under a condition that always holds
    assert metrics["cx"] == gates["cx"]
    assert metrics["qubits"] == written.num_qubits
    assert metrics["conditioned_gates"] == len(conditioned) > 0
    plain = gates["h"] + gates.get("s", 0) - gates["t"] - dynamic.n_coins
    assert metrics["gates_1q"] == plain + 3 * conditioned.count("sdg") + 4 * conditioned.count("x")
    assert metrics["depth_scheduled"] <= metrics["depth"]


def test_input_counts_are_qiskits_in_the_papers_gates():
    short, long = QuantumCircuit(2, 2), QuantumCircuit(2, 2)
    short.x(0), short.cz(0, 1), short.tdg(1), short.sdg(0), short.cx(1, 0), short.z(1)
    long.h(0), long.s([0, 0]), long.h(0), long.h(1), long.cx(0, 1), long.h(1), long.s([1] * 3)
    long.t(1), long.s([0] * 3), long.cx(1, 0), long.s([1, 1])
    short.measure([0, 1], [0, 1]), long.measure([0, 1], [0, 1])
    metrics = counted(short)
    assert (metrics["input_depth"], metrics["input_cx"]) == (long.depth(), 2)
    assert metrics["input_1q"] == long.size() - 4


@pytest.mark.parametrize("t", [1, 2, 7, 22])
def test_the_papers_bounds_hold(t):
    metrics = counted(RandomGrid(t=t, n_cycles=100), compiler="adaptive", n_circuits=3)
    for name, bound in (("depth", "bound_depth"), ("cx", "bound_cx"), ("gates_1q", "bound_1q")):
        assert metrics[name] <= metrics[bound]
    assert metrics["qubits"] == (t + 1 if t > 1 else 1)


@pytest.mark.parametrize("n", [10, 32])
def test_the_papers_hidden_shift_counts(n):
    metrics = counted(HiddenShift(n=n), compiler="adaptive", n_circuits=5)
    assert 56 <= metrics["cx"] <= 58
    assert 111 <= metrics["depth"] <= 115
    assert 92 <= metrics["gates_1q"] <= 121


def test_depth_grows_as_the_schemes_promise():
    def growth(scheme):
        small, large = (
            counted(RandomGrid(t=t, n_cycles=2000, rows=15, cols=15), scheme=scheme)
            for t in (50, 200)
        )
        return large["depth"] / small["depth"]

    assert growth("ancilla") == pytest.approx(16, rel=0.2)
    assert growth("cascade") == pytest.approx(4 * math.log(200) / math.log(50), rel=0.15)
    assert growth("ghz") == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize("compiler", ["static", "adaptive"])
def test_weight_reduction_halves_the_cx_gates(compiler):
    source = RandomGrid(t=20, n_cycles=60)
    plain, light = (counted(source, level, compiler, n_circuits=4) for level in ("none", "weight"))
    assert light["cx"] <= 0.5 * plain["cx"]


def test_more_effort_is_never_worse():
    counts = [counted(RandomGrid(t=40, n_cycles=300), "weight", effort=e)["cx"] for e in (0, 1, 3)]
    assert counts[0] > counts[1] >= counts[2]


def test_scheduling_reuses_qubits_and_overlaps_measurements():
    plain, lean = (counted(HiddenShift(n=42, n_ccz=3), level) for level in ("none", "weight"))
    assert plain["qubits"] == 43
    assert lean["qubits"] < 42
    assert lean["depth_scheduled"] < lean["depth"] / 2


def test_one_factor_needs_no_ancilla():
    circuit = QuantumCircuit(5)
    circuit.h(range(5)), circuit.t(range(5)), circuit.h(range(5))
    assert [counted(circuit, level)["cx"] for level in ("none", "weight")] == [5, 0]


def test_the_dummy_backend_says_that_it_means_nothing(caplog):
    for compiler in ("static", "adaptive"):
        compiled = pbcexp.compile(HiddenShift().build(0), compiler=compiler)._compiled
        rows = np.concatenate(list(Dummy().run(compiled, SCHEMES["ancilla"], shots=100, seed=0)))
        assert rows.shape == (100, 10)
        assert len(np.unique(rows, axis=0)) > 1
    assert "mean nothing" in caplog.text


def test_the_boundary_search_finds_a_known_crossing():
    assert crossing(lambda n: (2 * n + 2, 500 + n / 10), start=20)["n_cycles"] == 262
    assert not crossing(lambda n: (2 * n + 2, n), start=100)["crossed"]
    points = [{"n_cycles": n, "t": 2 * math.sqrt(n) + 1} for n in (4, 9, 100)]
    assert square_root_fit(points) == pytest.approx({"a": 2, "b": 1})


def test_the_boundary_stays_above_the_papers_lower_bound():
    pipeline = Pipeline(source=RandomGrid(), optimize=Optimize(level="none"), n_circuits=4)
    for point in Boundary(t_values=[7, 22]).run(pipeline).fields["points"]:
        assert point["crossed"]
        assert point["t"] >= -5 / 2 + math.sqrt(4 * point["n_cycles"] + 37) / 2
