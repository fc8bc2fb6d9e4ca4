"""What a Qiskit circuit does to a given state, by following every branch."""

import random
from collections import defaultdict

import numpy as np
from qiskit.quantum_info import random_statevector

from tests.oracles import EXACT, branches
from tests.random_circuits import dynamic_circuit, unitary_circuit


def with_plain_measurements(circuit):
    plain = circuit.copy_empty_like()
    for inner in circuit.data:
        operation = inner.operation
        if inner.name == "pauli_product_measurement":
            plain.compose(operation.definition, inner.qubits, inner.clbits, inplace=True)
            continue
        if inner.is_control_flow():
            operation = operation.replace_blocks(
                list(map(with_plain_measurements, operation.blocks))
            )
        plain.append(operation, inner.qubits, inner.clbits)
    return plain


def instrument(circuit, state, n_bits):
    """For each value of the first bits, the unnormalised density matrix of the input's qubits."""
    start = np.zeros((len(state), 2**circuit.num_qubits // len(state)), complex)
    start[:, 0] = state
    result = defaultdict(int)
    for end, bits in branches(
        with_plain_measurements(circuit), start.reshape((2,) * circuit.num_qubits)
    ):
        rows = end.reshape(len(state), -1)
        result[sum(bits.get(bit, 0) << i for i, bit in enumerate(circuit.clbits[:n_bits]))] += (
            rows @ rows.conj().T
        )
    return result


def assert_acts_alike(circuit, compiled, seed, *, keeps_state=True):
    state = random_statevector(2**circuit.num_qubits, seed=seed).data
    wanted, got = (instrument(c, state, circuit.num_clbits) for c in (circuit, compiled))
    for bits in {*wanted, *got}:
        difference = wanted[bits] - got[bits]
        assert np.abs(difference if keeps_state else np.trace(difference)).max() < EXACT


def unmeasured_circuit(seed, *, angles=True):
    circuit = unitary_circuit(seed, most_t=25).remove_final_measurements(inplace=False)
    rng = random.Random(seed)
    for _ in range(4 * angles):
        extra = circuit.copy_empty_like()
        rng.choice([extra.rx, extra.rz])(rng.uniform(-7, 7), rng.randrange(circuit.num_qubits))
        circuit.data.insert(rng.randrange(len(circuit.data)), extra.data[0])
    return circuit


def any_circuit(seed):
    """In turn: unitary, measured at the end, and dynamic."""
    return (unmeasured_circuit, unitary_circuit, dynamic_circuit)[seed % 3](seed)


def operations(circuit):
    for instruction in circuit.data:
        if instruction.is_control_flow():
            for block in instruction.operation.blocks:
                yield from operations(block)
        else:
            yield instruction
