"""Random observables, and their values by Qiskit's state vector."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, Statevector


def angled_circuit(seed, n, rotations):
    """Cliffords, T gates and rotations by any angle, in equal parts."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(n)
    for _ in range(rotations):
        a, b = rng.choice(n, 2, replace=False).tolist()
        getattr(circuit, rng.choice(["h", "s", "sx", "y"]))(a)
        getattr(circuit, rng.choice(["cx", "cz", "cy"]))(a, b)
        angle = rng.choice([np.pi / 4, -np.pi / 4, rng.uniform(-7, 7), rng.uniform(-7, 7)])
        getattr(circuit, rng.choice(["rx", "ry", "rz"]))(angle, b)
    return circuit


def random_observable(seed, n, terms):
    rng = np.random.default_rng(seed)
    labels = ["".join(rng.choice(list("IXYZ"), n)) for _ in range(terms)]
    return SparsePauliOp(labels, rng.normal(size=terms))


def truth(circuit, observable):
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    return state.expectation_value(SparsePauliOp(observable)).real


def largest_term(circuit):
    """The Pauli with the largest mean short of 1, where a wrong sign or lost branch shows most."""
    from qiskit.quantum_info import DensityMatrix

    means = SparsePauliOp.from_operator(DensityMatrix(circuit).data * 2**circuit.num_qubits)
    sizes = np.abs(means.coeffs) * (np.abs(means.coeffs) < 0.99)
    return means.paulis[int(sizes.argmax())].to_label()
