"""Plans: exact in the limit of many shots, within their intervals, and within the device."""

import json
import logging
import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp

import pbcexp
from pbcexp.api.options import pipeline_for
from pbcexp.hybrid.fitting import tree
from pbcexp.hybrid.fitting.machine import Machine
from pbcexp.hybrid.plans.jobs import is_dynamic
from pbcexp.hybrid.plans.planning import make_plan
from pbcexp.tasks.expect import ask
from tests.hybrid.observables import angled_circuit, largest_term, random_observable, truth
from tests.oracles import ROOT, SIGMAS, branching_distribution, marginal
from tests.random_circuits import dynamic_circuit

CIRCUIT = angled_circuit(0, 4, 18)
LABEL = largest_term(CIRCUIT)


def planned(circuit, observable, machine=None, **settings):
    pipeline = pipeline_for(circuit, optimize="full", **{"k": 0} | settings)
    question = ask(pipeline.circuit(measure_all=False), observable)
    return pipeline, make_plan(pipeline, question, machine)


def limit_of_many_shots(made):
    """Follow every branch of each of the plan's Qiskit circuits, with the independent oracle."""
    ones = []
    for circuit, experiment in zip(made.circuits(), made.plan.experiments, strict=True):
        outcomes = branching_distribution(circuit)
        odd = [
            marginal(outcomes, [bit for bit in range(circuit.num_clbits) if parity >> bit + 1 & 1])
            for parity in experiment.readouts
        ]
        flips = np.array([parity & 1 for parity in experiment.readouts])
        ones.append(np.abs(flips - odd))
    return [value.value for value in made.plan.values(ones, [1] * len(ones))]


@pytest.mark.parametrize(
    "setting",
    [
        {"k": 0},
        {"k": 1},
        {"k": 3},
        {"max_qubits": 1},
        {"max_qubits": 2, "machine": Machine(is_dynamic=False)},
        {"max_qubits": 2, "compiler": "narrow"},
        {"max_qubits": 3, "compiler": "narrow"},
    ],
    ids=range(7),
)
def test_the_circuits_add_up_to_the_exact_value(setting):
    virtual = circuits = 0
    for seed in range(8):
        n = 1 + max(2, setting.get("max_qubits", 2))  # too wide for the device
        circuit = angled_circuit(seed, n, n * (n - 1))
        observables = [largest_term(circuit), random_observable(seed, n, 4)]
        _, made = planned(circuit, observables, **setting)
        wanted = [truth(circuit, observable) for observable in observables]
        assert limit_of_many_shots(made) == pytest.approx(wanted, abs=1e-9)
        assert all(c.num_qubits <= setting.get("max_qubits", 5) for c in made.circuits())
        assert "machine" not in setting or not any(map(is_dynamic, made.circuits()))
        virtual, circuits = virtual + made.plan.k, circuits + len(made.programs)
    assert circuits > 3
    assert bool(virtual) == (setting != {"k": 0})


def test_branches_that_are_left_out_stay_within_the_stated_bias(monkeypatch):
    monkeypatch.setattr(tree, "_MANY", 0)
    circuit = QuantumCircuit(3)
    for _ in range(2):
        circuit.rx(0.1, range(3))
        circuit.rzz(0.2, [0, 1], [1, 2])
    circuit.ry(0.15, range(3))
    _, made = planned(circuit, "ZZZ", max_qubits=2, compiler="narrow", epsilon=0.5)
    error = abs(limit_of_many_shots(made)[0] - truth(circuit, "ZZZ"))
    assert 1e-9 < error <= made.plan.quantities[0].bias <= 0.05


def test_intervals_cover_as_often_as_they_promise():
    observable = random_observable(1, 4, 3) + SparsePauliOp(LABEL, 2)
    pipeline, made = planned(CIRCUIT, observable, k=1, epsilon=0.3, p_fail=0.3)
    runs = [made.run(replace(pipeline, seed=seed))[0] for seed in range(200)]
    values, wanted = np.array([run.value for run in runs]), truth(CIRCUIT, observable)
    assert sum(run.low <= wanted <= run.high for run in runs) >= 0.7 * 200
    assert all(0.28 < run.high - run.value <= 0.3 + 1e-12 for run in runs)
    assert 0.02 < values.std() < 0.3 / math.sqrt(2 * math.log(2 / 0.3)) * 1.25
    assert abs(values.mean() - wanted) < SIGMAS * values.std() / math.sqrt(200)


def tilted(n):
    circuit = QuantumCircuit(n)
    circuit.ry(1.0, range(n))
    return circuit


def test_commuting_terms_share_a_circuit_and_independent_ones_save_shots():
    one = pbcexp.plan(tilted(16), "Z0", max_qubits=2)
    total = "+".join(f"Z{qubit}" for qubit in range(16))
    many = pbcexp.plan(tilted(16), total, max_qubits=2)
    assert len({id(pub.circuit) for pub in many.pubs}) == 1
    assert many.samples == pytest.approx(16 * one.samples, rel=0.01)
    # The copies of one qubit rise and fall together, and the plan must not count on less.
    copies = tilted(1).tensor(QuantumCircuit(3))
    copies.cx(3, range(3))
    tied = pbcexp.plan(copies, "Z0 + Z1 + Z2 + Z3")
    assert tied.samples == pytest.approx(16 * one.samples, rel=0.01)


def test_shots_go_where_the_variance_is_in_pubs_of_one_size():
    plan = pbcexp.plan(tilted(1), "9 Z0 + X0", epsilon=0.2)
    names = [circuit.cregs[0].name for circuit, _, _ in plan.pubs]
    few, most = sorted(map(names.count, set(names)))
    assert 5 < most / few < 12
    assert len({pub.shots for pub in plan.pubs}) == 1
    assert plan.samples <= 1.1 * (10 / 0.2) ** 2 * 2 * math.log(200)


def test_a_value_that_needs_no_device_still_gives_a_job():
    plan = pbcexp.plan(tilted(2), "3 + Y0", max_qubits=3)
    result = plan.combine(pbcexp.Sampler().run(plan.pubs).result())
    assert (len(plan.pubs), result.low, result.high, result.samples) == (1, 3, 3, 0)


@pytest.mark.parametrize("setting", [{"k": 2}, {"max_qubits": 3}], ids=str)
def test_hybrid_takes_any_angle_and_a_device_size(setting):
    dynamic = dynamic_circuit(7, paulis_only=True)
    dynamic.rx(0.4, 0)
    dynamic.measure(0, 1)
    for circuit in (CIRCUIT.measure_all(inplace=False), dynamic):
        outcomes = branching_distribution(circuit)
        found = pbcexp.estimate(circuit, epsilon=0.03, p_fail=1e-6, parities=[[0, 2]], **setting)
        for one in found:
            assert one.low - 1e-12 <= marginal(outcomes, [one.bit]) <= one.high + 1e-12
        assert found.parities[0].p1 == pytest.approx(marginal(outcomes, [0, 2]), abs=0.03)


@pytest.mark.parametrize("compiler", ["auto", "narrow"])
def test_readouts_after_measurements_midway(compiler):
    for seed in range(6):
        circuit = dynamic_circuit(seed, paulis_only=True)
        circuit.rx(0.4, 0)
        observables = ["Z0", "X1", "Z0 Z1", "Y1"]
        wanted = [one.value for one in pbcexp.expect(circuit, observables)]
        for machine in (Machine(), Machine(is_dynamic=False)):
            _, made = planned(circuit, observables, machine, compiler=compiler)
            assert limit_of_many_shots(made) == pytest.approx(wanted, abs=1e-9)


def test_the_default_k_suits_a_circuit_without_t_gates():
    circuit = QuantumCircuit(2)
    circuit.x(1)
    circuit.measure_all()
    assert [one.p1 for one in pbcexp.estimate(circuit)] == [0, 1]


def test_a_virtual_state_has_the_norm_of_its_angle():
    found = pbcexp.estimate(tilted(1).measure_all(inplace=False), k=1)
    assert found.l1_norm == pytest.approx(math.cos(1) + math.sin(1))
    assert found[0].p1 == pytest.approx(math.sin(0.5) ** 2)


@pytest.mark.parametrize(
    ("circuit", "settings", "cause"),
    [
        (CIRCUIT, {"max_qubits": 1, "compiler": "narrow"}, "too small: max_qubits=1"),
        (CIRCUIT, {"max_qubits": 3, "k": 1}, "Give one"),
        (CIRCUIT, {"epsilon": 1e-5}, r"needs [\d,]+ samples.*Raise epsilon"),
        (CIRCUIT, {"epsilon": 1e-200}, "samples.*Raise epsilon"),
        (
            angled_circuit(0, 12, 400),
            {"max_qubits": 4},
            r"too small.*about \S+ samples.*max_qubits",
        ),
        (angled_circuit(0, 12, 400), {"k": 300}, r"about \S+ samples.*lower k"),
    ],
    ids=range(6),
)
def test_what_cannot_be_done_is_refused_with_its_cost(circuit, settings, cause):
    with pytest.raises(pbcexp.PbcError, match=cause):
        pbcexp.plan(circuit, LABEL.rjust(circuit.num_qubits, "I"), **settings)


@pytest.fixture(scope="module")
def ran():
    plan = pbcexp.plan(CIRCUIT, LABEL, k=2, epsilon=0.05, p_fail=1e-6)
    return plan, list(pbcexp.Sampler(seed=0).run(plan.pubs).result())


def test_results_combine_in_any_order_and_from_several_jobs(ran, caplog):
    plan, results = ran
    found = plan.combine(results)
    assert found.value == pytest.approx(truth(CIRCUIT, LABEL), abs=0.05)
    assert plan.combine([results[:0:-1], results[0]]) == found
    assert found.samples == plan.samples == sum(shots for _, _, shots in plan.pubs)
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


def test_results_that_are_foreign_or_cut_short_are_refused(ran):
    plan, results = ran
    sampler, other = pbcexp.Sampler(), pbcexp.plan(CIRCUIT, f"-{LABEL}", k=2, epsilon=0.05)
    short = sampler.run([plan.pubs[0].circuit], shots=5).result()[0]
    for given, cause in [
        (sampler.run(other.pubs[:1]).result(), "belongs to another plan"),
        (sampler.run([tilted(1).measure_all(inplace=False)]).result(), "another circuit"),
        (results[:-1], "cut short: they lack 1 of"),
        ([], "cut short"),
        ([short, *results[1:]], "cut short: result 0 has 5 shots"),
        ([*results[:-1], results[0]], "given twice"),
        ({"0": 5}, "cannot read a dict"),
    ]:
        with pytest.raises(pbcexp.PbcError, match=cause):
            plan.combine(given)


def test_a_saved_plan_combines_in_another_process(ran, tmp_path):
    import pickle

    plan, results = ran
    plan.save(tmp_path / "plan.json")
    (tmp_path / "results").write_bytes(pickle.dumps(results))
    code = (
        "import pickle, sys, pbcexp; "
        "print(pbcexp.load(sys.argv[1]).combine(pickle.load(open(sys.argv[2], 'rb'))))"
    )
    command = [sys.executable, "-c", code, tmp_path / "plan.json", tmp_path / "results"]
    printed = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=120)
    assert printed.stdout.strip() == str(plan.combine(results)), printed.stderr
    assert pbcexp.load(tmp_path / "plan.json").pubs == plan.pubs


FIXTURE = ROOT / "tests/fixtures/plan1/plan.json"


def test_a_plan_of_format_1_still_runs_and_combines():
    plan = pbcexp.load(FIXTURE)
    found = plan.combine(pbcexp.Sampler(seed=0).run(plan.pubs).result())
    wanted = json.loads(FIXTURE.with_name("exact.json").read_text())
    assert [one.observable for one in found] == list(wanted)
    assert [one.value for one in found] == pytest.approx(list(wanted.values()), abs=0.05)


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"shots": 1}, "damaged"), ({"circuits": ""}, "damaged"), ({"format": 2}, "Upgrade pbcexp")],
)
def test_a_changed_or_later_plan_is_refused(tmp_path, change, cause):
    (path := tmp_path / "plan.json").write_text(
        json.dumps(json.loads(FIXTURE.read_text()) | change)
    )
    with pytest.raises(pbcexp.PbcError, match=cause):
        pbcexp.load(path)
