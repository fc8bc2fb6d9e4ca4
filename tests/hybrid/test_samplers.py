"""Estimates through other people's samplers. IBM's runs in local mode, on fake devices."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

import pbcexp
from pbcexp.hybrid.plans.jobs import Pub
from pbcexp.hybrid.plans.samplers import Runner
from pbcexp.hybrid.plans.shots import PUB_SHOTS
from tests.hybrid.observables import angled_circuit, largest_term, truth
from tests.oracles import marginal, shared, statevector_distribution
from tests.random_circuits import dense_circuit

CIRCUIT = angled_circuit(0, 4, 18)
LABEL = largest_term(CIRCUIT)


@pytest.fixture
def ibm():
    return pytest.importorskip("qiskit_ibm_runtime", reason="needs the extra `device`")


def seeded_ibm(ibm, backend=None):
    return ibm.SamplerV2(backend or AerSimulator(), {"simulator": {"seed_simulator": 7}})


def coins():
    """A dynamic circuit, for which Aer seeds each shot, of 40 fair coins."""
    circuit = QuantumCircuit(1, 40)
    for bit in range(40):
        circuit.h(0)
        circuit.measure(0, bit)
    return circuit


def distinct_shots(results):
    return len({shot for result in results for shot in result.data.c.get_bitstrings()})


@pytest.mark.parametrize("kind", ["aer", "backend", "ibm"])
def test_pubs_and_calls_get_independent_shots(kind, request):
    sampler = {
        "aer": lambda: SamplerV2(seed=7),
        "backend": lambda: BackendSamplerV2(backend=AerSimulator(), options={"seed_simulator": 7}),
        "ibm": lambda: seeded_ibm(request.getfixturevalue("ibm")),
    }[kind]()
    runner, pubs = Runner(sampler), [Pub(coins(), None, 50)] * 2
    before = distinct_shots(sampler.run(pubs).result())
    first, again, other = (runner.run(pubs, seed) for seed in (0, 0, 1))
    assert distinct_shots(first + other) == 200
    assert distinct_shots(first + again) == 100
    assert distinct_shots([*sampler.run(pubs).result(), *sampler.run(pubs).result()]) == before


def test_aer_keeps_pubs_of_our_size_apart_and_no_longer_ones():
    def repeats(shots):
        return 2 * shots - distinct_shots(
            SamplerV2(seed=1).run([(coins(), None, shots)] * 2).result()
        )

    assert not repeats(PUB_SHOTS)
    assert repeats(2200)


def test_pubs_that_share_a_seed_widen_the_interval(caplog):
    circuit = QuantumCircuit(1)
    circuit.ry(0.8, 0)
    plan = pbcexp.plan(circuit, "9 Z0 + X0", epsilon=0.2)
    found = plan.combine([pbcexp.Sampler(seed=1).run([pub]).result() for pub in plan.pubs])
    assert found.high - found.value > 0.3
    assert "not independent" in caplog.text


def test_expect_and_estimate_run_on_aer():
    found = pbcexp.expect(CIRCUIT, LABEL, max_qubits=3, sampler=SamplerV2(seed=0), p_fail=1e-4)
    assert found.low < truth(CIRCUIT, LABEL) < found.high
    circuit = dense_circuit(5, 3, 5)
    found, plain = (
        pbcexp.estimate(circuit, k=2, epsilon=0.05, sampler=one)
        for one in (SamplerV2(seed=0), None)
    )
    assert (found.samples, found.l1_norm) == (plain.samples, plain.l1_norm)
    wanted = [marginal(statevector_distribution(circuit), [bit]) for bit in range(3)]
    assert np.ptp([*wanted, 0.5]) > 0.15
    assert [one.p1 for one in found] == pytest.approx(wanted, abs=0.05)


def test_a_qubit_of_49_on_a_fake_device_of_5(ibm):
    path, device = shared("wide/rqc_n49_c8_t60.qasm"), ibm.fake_provider.FakeManilaV2()
    values = pbcexp.expect(path, [f"Z{qubit}" for qubit in range(49)])
    wanted = next(one for one in values if 0.1 < abs(one.value) < 0.9)
    manager = generate_preset_pass_manager(1, device, seed_transpiler=0)
    plan = pbcexp.plan(path, wanted.observable, max_qubits=5, pass_manager=manager)
    assert all(pub.circuit.num_qubits == 5 for pub in plan.pubs)
    quiet = seeded_ibm(ibm, AerSimulator.from_backend(device, noise_model=None))
    found = plan.combine(quiet.run(plan.pubs).result())
    assert found.low < wanted.value < found.high
    noisy = pbcexp.expect(path, wanted.observable, sampler=seeded_ibm(ibm, device))
    assert noisy.value == pytest.approx(wanted.value, abs=0.35)


def test_a_sampler_that_will_not_do_is_refused_by_cause():
    for settings, cause in [
        (
            {"sampler": StatevectorSampler(), "compiler": "narrow"},
            "StatevectorSampler cannot run dynamic circuits",
        ),
        ({"sampler": AerSimulator()}, "is not a SamplerV2"),
        ({"sampler": SamplerV2}, "is not a SamplerV2"),
        ({"pass_manager": object()}, "needs a sampler"),
    ]:
        with pytest.raises(pbcexp.PbcError, match=cause):
            pbcexp.expect(CIRCUIT, LABEL, **settings)


def test_a_device_that_will_not_do_is_refused_by_cause(ibm):
    lima, manila = ibm.fake_provider.FakeLimaV2(), ibm.fake_provider.FakeManilaV2()
    with pytest.raises(pbcexp.PbcError, match="fake_lima, cannot run dynamic circuits"):
        pbcexp.expect(CIRCUIT, LABEL, sampler=ibm.SamplerV2(lima), scheme="cascade")
    with pytest.raises(pbcexp.PbcError, match="too small: fake_manila has 5 qubits"):
        pbcexp.expect(CIRCUIT, LABEL, sampler=ibm.SamplerV2(manila), max_qubits=6)
    with pytest.raises(pbcexp.PbcError, match="cannot fit circuits"):
        manager = generate_preset_pass_manager(1, lima)
        pbcexp.plan(CIRCUIT, LABEL, compiler="narrow", pass_manager=manager)


@pytest.mark.parametrize("option", ["dynamical_decoupling.enable", "twirling.enable_gates"])
def test_an_option_that_rules_out_conditions_is_named(ibm, option):
    group, name = option.split(".")
    sampler = ibm.SamplerV2(ibm.fake_provider.FakeManilaV2(), {group: {name: True}})
    with pytest.raises(pbcexp.PbcError, match=f"options.{option} is on"):
        pbcexp.expect(CIRCUIT, LABEL, sampler=sampler, compiler="narrow")


@pytest.mark.parametrize("kind", ["aer", "statevector", "backend"])
def test_a_samplers_seed_is_never_changed(kind):
    """Other threads may be using the sampler while a job runs."""
    base, settings, read = {
        "aer": (SamplerV2, {"seed": 7}, lambda one: one.seed),
        "statevector": (StatevectorSampler, {"seed": 7}, lambda one: one.seed),
        "backend": (
            BackendSamplerV2,
            {"backend": AerSimulator(), "options": {"seed_simulator": 7}},
            lambda one: one.options.seed_simulator,
        ),
    }[kind]
    seen = []

    class Watching(base):
        def run(self, pubs):
            seen.append((read(sampler), read(self)))
            return super().run(pubs)

    sampler = Watching(**settings)
    pbcexp.expect(CIRCUIT, LABEL, sampler=sampler, epsilon=0.5)
    assert seen
    assert all(shared_seed == 7 != own for shared_seed, own in seen)
