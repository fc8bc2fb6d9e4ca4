"""Samplers without dynamic circuits, the primitives on a sampler, and the limits of a job."""

import math

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit.library import real_amplitudes
from qiskit.primitives import BackendSamplerV2, StatevectorEstimator, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

import pbcexp
from pbcexp.hybrid.plans import jobs
from tests.hybrid.observables import angled_circuit, largest_term, truth
from tests.oracles import SIGMAS, marginal, statevector_distribution
from tests.random_circuits import dense_circuit

CIRCUIT = angled_circuit(0, 4, 18)
LABEL = largest_term(CIRCUIT)


def line(size):
    """A device without control flow, and a sampler that runs on it without noise."""
    edges = [[qubit, qubit + 1] for qubit in range(size - 1)]
    device = GenericBackendV2(size, coupling_map=edges, seed=0)
    quiet = AerSimulator.from_backend(device, noise_model=None)
    return device, BackendSamplerV2(backend=quiet, options={"seed_simulator": 3})


class Unknown:
    """A sampler that shows nothing of itself, and refuses dynamic circuits only when given one."""

    def __init__(self):
        self.jobs, self._inner = [], StatevectorSampler(seed=np.random.default_rng(0))

    def run(self, pubs):
        self.jobs.append(pubs)
        return self._inner.run(pubs)


def chain(n):
    circuit = QuantumCircuit(n)
    for _ in range(2):
        circuit.rx(0.5, range(n))
        circuit.rzz(0.7, range(n - 1), range(1, n))
    circuit.rx(0.5, range(n))
    return circuit


@pytest.mark.parametrize("kind", ["statevector", "unknown", "device"])
def test_a_plain_sampler_gets_more_virtual_states_where_it_must(kind):
    sampler = {"statevector": StatevectorSampler(seed=1), "unknown": Unknown()}.get(kind)
    size = {"max_qubits": 3} if sampler else {}
    found = pbcexp.expect(chain(5), "Z2", sampler=sampler or line(3)[1], p_fail=1e-6, **size)
    dynamic = pbcexp.plan(chain(5), "Z2", max_qubits=3, p_fail=1e-6)
    assert found.low < truth(chain(5), "IIZII") < found.high
    assert found.samples > dynamic.samples
    assert dynamic.k == 0


@pytest.mark.parametrize("way", ["nothing", "sampler", "device", "pass_manager"])
def test_a_plan_suits_what_it_is_told_of(way):
    device, sampler = line(3)
    told = {"sampler": sampler, "device": device}
    told["pass_manager"] = generate_preset_pass_manager(1, device, seed_transpiler=0)
    plan = pbcexp.plan(CIRCUIT, LABEL, p_fail=1e-6, **{way: told[way]} if way in told else {})
    for circuit in {id(pub.circuit): pub.circuit for pub in plan.pubs}.values():
        assert not jobs.is_dynamic(circuit)
        for item in circuit.data if way in told else ():
            qubits = tuple(circuit.find_bit(qubit).index for qubit in item.qubits)
            assert device.target.instruction_supported(item.name, qubits)
    found = plan.combine([Unknown().run(job).result() for job in plan.jobs])
    assert found.low < truth(CIRCUIT, LABEL) < found.high
    assert (plan.k > 0) == (way in told)


def test_estimate_runs_on_a_plain_sampler():
    circuit = dense_circuit(5, 3, 5)
    found = pbcexp.estimate(circuit, k=2, epsilon=0.05, sampler=StatevectorSampler(seed=0))
    wanted = [marginal(statevector_distribution(circuit), [bit]) for bit in range(3)]
    assert [one.p1 for one in found] == pytest.approx(wanted, abs=0.05)


@pytest.mark.parametrize("kind", ["statevector", "device", "narrowed"])
def test_the_sampler_runs_a_script_on_another_sampler(kind):
    ansatz = real_amplitudes(4, reps=1, entanglement="linear")
    ansatz.add_register(low := ClassicalRegister(1, "low"), high := ClassicalRegister(3, "high"))
    ansatz.measure([3, 0, 1, 2], [*low, *high])
    values, shots = np.random.default_rng(0).uniform(0, 3, (2, 1, 8)), 1000
    pubs = [(ansatz, values), (dense_circuit(1, 3, 2), None, 500)]
    theirs = {"statevector": StatevectorSampler(seed=1), "narrowed": SamplerV2(seed=1)}.get(kind)
    size = {"max_qubits": 2} if kind == "narrowed" else {}
    ours = pbcexp.Sampler(sampler=theirs or line(5)[1], seed=0, **size)
    found = ours.run(pubs, shots=shots).result()
    wanted = StatevectorSampler(seed=0).run(pubs, shots=shots).result()
    for one, other in zip(found, wanted, strict=True):
        assert list(one.data) == list(other.data)
        for name in one.data:
            bits, true = (result.data[name].to_bool_array() for result in (one, other))
            assert bits.shape == true.shape
            assert np.abs(bits.mean(-2) - true.mean(-2)).max() < SIGMAS / math.sqrt(2 * 500)


def test_the_estimator_runs_a_script_on_a_sampler():
    ansatz = real_amplitudes(3, reps=1)
    observables = [[SparsePauliOp(["ZZI", "IXX"], [2, -1])], [SparsePauliOp("IYI")]]
    pubs = [(ansatz, observables, np.random.default_rng(1).uniform(0, 3, (3, 6))), (CIRCUIT, LABEL)]
    ours = pbcexp.Estimator(sampler=Unknown(), seed=0).run(pubs, precision=0.04).result()
    for one, true in zip(ours, StatevectorEstimator().run(pubs).result(), strict=True):
        assert one.data.evs.shape == one.data.stds.shape == true.data.evs.shape
        assert (one.data.stds <= 0.04 + 1e-12).all()
        assert (np.abs(one.data.evs - true.data.evs) <= SIGMAS * one.data.stds + 1e-12).all()
    assert ours[1].data.stds > 0.03


def test_a_device_that_is_too_small_says_what_would_fit():
    job = pbcexp.Sampler(sampler=line(3)[1]).run([chain(6).measure_all(inplace=False)])
    with pytest.raises(pbcexp.PbcError, match=r"\b3\b.* 6 "):
        job.result()


def test_jobs_keep_to_the_limits():
    def conditions(pub):
        return sum(item.name == "if_else" for item in pub.circuit.data)

    every_z = [f"Z{qubit}" for qubit in range(40)]
    dynamic = pbcexp.plan(chain(40), every_z, max_qubits=3, epsilon=0.005, compiler="narrow")
    precise = pbcexp.plan(chain(40), "Z20", epsilon=0.001)
    assert sum(map(conditions, dynamic.pubs)) > 2400
    assert precise.samples > 10**7
    for plan in (dynamic, precise):
        assert [id(pub.circuit) for job in plan.jobs for pub in job] == [
            id(pub.circuit) for pub in plan.pubs
        ]
        assert all(sum(pub.shots for pub in job) <= 10**7 for job in plan.jobs)
    assert all(sum(map(conditions, job)) <= 2400 for job in dynamic.jobs)
    assert len(precise.jobs) == 2


def test_expect_submits_by_the_limits(monkeypatch):
    monkeypatch.setattr(jobs, "MOST_EXECUTIONS", 5000)
    sampler = Unknown()
    found = pbcexp.expect(chain(3), "Z0 + X0", sampler=sampler, epsilon=0.05)
    sizes = [sum(pub.shots for pub in job) for job in sampler.jobs]
    assert max(sizes) <= 5000 < sum(sizes) == found.samples
