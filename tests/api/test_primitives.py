"""`pbcexp.Sampler` and `pbcexp.Estimator`, side by side with Qiskit's own."""

import pickle

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Parameter
from qiskit.circuit.library import efficient_su2, real_amplitudes
from qiskit.primitives import (
    BaseEstimatorV2,
    BaseSamplerV2,
    StatevectorEstimator,
    StatevectorSampler,
)
from qiskit.quantum_info import Pauli, SparsePauliOp
from scipy.optimize import minimize

import pbcexp
from tests.oracles import assert_sampled_from, branching_distribution, statevector_distribution
from tests.random_circuits import dynamic_circuit

ANSATZ = efficient_su2(3, reps=1)
VALUES = np.random.default_rng(0).uniform(-3, 3, (4, 1, ANSATZ.num_parameters))
OBSERVABLES = ["XYZ", Pauli("-IIY"), SparsePauliOp(["ZZI", "III"], [2, 0.5]), {"XIX": -1.5}]


def test_the_estimator_broadcasts_as_qiskits_does():
    pubs = [
        (ANSATZ, OBSERVABLES, VALUES),
        (ANSATZ, OBSERVABLES, VALUES[:, 0]),
        (ANSATZ, [[one] for one in OBSERVABLES], VALUES[:2, 0]),
        (ANSATZ, "ZZZ", dict(zip(ANSATZ.parameters, VALUES[0, 0], strict=True))),
        (ANSATZ.assign_parameters(VALUES[1, 0]), OBSERVABLES),
    ]
    assert isinstance(pbcexp.Estimator(), BaseEstimatorV2)
    ours, theirs = (kind().run(pubs).result() for kind in (pbcexp.Estimator, StatevectorEstimator))
    assert ours.metadata == theirs.metadata
    for our, their in zip(ours, theirs, strict=True):
        assert (our.metadata, our.data.shape) == (their.metadata, their.data.shape)
        np.testing.assert_allclose(our.data.evs, their.data.evs, atol=1e-10, strict=True)
        np.testing.assert_array_equal(our.data.stds, their.data.stds, strict=True)


def test_precision_comes_from_the_pub_then_the_call_then_the_estimator():
    circuit, many = QuantumCircuit(1), ["Z"] * 800
    estimator = pbcexp.Estimator(default_precision=0.3, seed=1)
    own, called = estimator.run(
        [(circuit, many, None, 0.1), (circuit, many)], precision=0.2
    ).result()
    (default,), (again,) = (estimator.run([(circuit, many)]).result() for _ in range(2))
    for result, precision in ((own, 0.1), (called, 0.2), (default, 0.3)):
        assert result.metadata["target_precision"] == result.data.stds[0] == precision
        assert (result.data.evs - 1).std() == pytest.approx(precision, rel=5 / 40)
    assert abs(np.corrcoef(own.data.evs, called.data.evs)[0, 1]) < 5 / 800**0.5
    assert (again.data.evs == default.data.evs).all()


def test_a_variational_loop_finds_the_same_minimum():
    ansatz = real_amplitudes(2, reps=1)
    hamiltonian = SparsePauliOp(["IZ", "ZI", "ZZ", "XX"], [0.398, -0.398, -0.011, 0.181])

    def lowest(estimator):
        def energy(values):
            return estimator.run([(ansatz, hamiltonian, values)]).result()[0].data.evs

        # From zero, the first gradient takes angles of 1e-8.
        return minimize(energy, [0, 0, 0, 1], method="L-BFGS-B").fun

    ours, theirs = lowest(pbcexp.Estimator()), lowest(StatevectorEstimator())
    assert ours == pytest.approx(theirs, abs=1e-7)
    assert ours == pytest.approx(np.linalg.eigvalsh(hamiltonian.to_matrix())[0], abs=1e-6)


def _registers():
    """Its bits are certain: one is loose, one never measured, and two lie in two registers."""
    long, short, flip = ClassicalRegister(10, "long"), ClassicalRegister(2, "short"), Parameter("f")
    circuit = QuantumCircuit(QuantumRegister(4), [Clbit()], short, long, metadata={"mine": 1})
    circuit.add_register(ClassicalRegister(name="both", bits=[long[9], short[0]]))
    circuit.x([0, 3])
    circuit.rx(flip, 1)
    circuit.measure([0, 1, 2, 3, 1], [long[9], short[0], short[1], circuit.clbits[0], long[2]])
    return circuit


def test_the_sampler_lays_results_out_as_qiskits_does():
    unmeasured, plain = QuantumCircuit(2, 2), QuantumCircuit(1)
    unmeasured.x(0)
    plain.x(0)
    plain.measure_all()
    sweep = np.pi * np.array([[[0], [1], [1]], [[1], [0], [0]]])
    pubs = [(_registers(), sweep, 3), (_registers(), [np.pi]), unmeasured, (plain, None, 7)]
    assert isinstance(pbcexp.Sampler(), BaseSamplerV2)
    for options in ({}, {"shots": 4}):
        ours, theirs = (
            kind(default_shots=5).run(pubs, **options).result()
            for kind in (pbcexp.Sampler, StatevectorSampler)
        )
        assert ours.metadata == theirs.metadata
        for our, their in zip(ours, theirs, strict=True):
            assert type(our) is type(their)
            assert (our.metadata, our.data.shape) == (their.metadata, their.data.shape)
            assert list(our.data.items()) == list(their.data.items())
    with pytest.warns(UserWarning, match="no classical register"):
        assert not list(pbcexp.Sampler().run([QuantumCircuit(1)]).result()[0].data)


def test_the_sampler_draws_from_the_right_distribution():
    measured = ANSATZ.measure_all(inplace=False)
    job = pbcexp.Sampler(seed=0).run([(measured, VALUES[:2, 0])], shots=4000)
    bits = pickle.loads(pickle.dumps(job)).result()[0].data.meas
    for index in range(2):
        bound = measured.assign_parameters(VALUES[index, 0])
        assert_sampled_from(bits.get_counts(index), statevector_distribution(bound))
    dynamic = dynamic_circuit(3)
    (result,) = pbcexp.Sampler(seed=0).run([dynamic], shots=4000).result()
    wanted = {key.replace(" ", ""): p for key, p in branching_distribution(dynamic).items()}
    assert_sampled_from(result.join_data().get_counts(), wanted)


def test_a_seed_repeats_a_call_and_pubs_stay_independent():
    coins = QuantumCircuit(8)
    coins.h(range(8))
    coins.measure_all()

    def shots(sampler):
        return [r.data.meas.array.tobytes() for r in sampler.run([coins] * 2, shots=20).result()]

    seeded, unseeded = pbcexp.Sampler(seed=1), pbcexp.Sampler()
    running = pbcexp.Sampler(seed=np.random.default_rng(5))
    assert shots(seeded) == shots(seeded)
    others = (seeded, pbcexp.Sampler(seed=2), unseeded, unseeded, running, running)
    assert len({draw for sampler in others for draw in shots(sampler)}) == 12


@pytest.mark.parametrize(
    ("kind", "pub"),
    [
        ("Sampler", ANSATZ.measure_all(inplace=False)),
        ("Estimator", (ANSATZ, "ZZZ")),
        ("Estimator", (QuantumCircuit(2), "ZZZ")),
        ("Estimator", (QuantumCircuit(1), SparsePauliOp("Z", 1j))),
        ("Estimator", (QuantumCircuit(1), "Z", None, -1)),
    ],
)
def test_a_bad_pub_is_refused_at_once(kind, pub):
    with pytest.raises(pbcexp.PbcError, match="Pub 0 is not valid"):
        getattr(pbcexp, kind)().run([pub])
