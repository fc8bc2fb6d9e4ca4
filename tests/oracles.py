"""Independent ways to the right answer. None of them uses pbcexp's algebra or simulators."""

import math
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from qiskit import ClassicalRegister
from qiskit.circuit import CASE_DEFAULT, Clbit
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, Statevector
from qiskit.quantum_info import Pauli as QiskitPauli
from scipy.stats import binom, norm

SIGMAS = 5
EXACT = 1e-9
ROOT = Path(__file__).parent.parent
MAGIC = np.array([1, np.exp(1j * np.pi / 4)]) / math.sqrt(2)


def shared(name):
    path = ROOT.parent / "shared" / "circuits" / name
    if not path.exists():
        pytest.skip(f"needs ../shared/circuits/{name}, which is not part of the project")
    return path


def distance(left, right):
    return sum(abs(left.get(key, 0) - right.get(key, 0)) for key in {*left, *right}) / 2


def assert_sampled_from(counts, probabilities):
    """Each outcome's count is within 5 sigma, by its exact binomial tails."""
    shots, tail = sum(counts.values()), norm.sf(SIGMAS)
    assert shots
    for key in {*counts, *probabilities}:
        count, p = counts.get(key, 0), min(1, probabilities.get(key, 0))
        chance = min(binom.cdf(count, shots, p), binom.sf(count - 1, shots, p))
        assert chance > tail, f"{key}: {count} of {shots}, with probability {p}"


def key_of(circuit, bits):
    words = ("".join(str(bits.get(bit, 0)) for bit in register[::-1]) for register in circuit.cregs)
    return " ".join(reversed(list(words)))


def marginal(probabilities, bits):
    rows = ((key.replace(" ", "")[::-1], p) for key, p in probabilities.items())
    return sum(p for key, p in rows if sum(int(key[bit]) for bit in bits) % 2)


def statevector_distribution(circuit):
    """For a circuit whose measurements are final."""
    unitary, source = circuit.copy_empty_like(), {}
    for instruction in circuit.data:
        if instruction.name == "measure":
            source[instruction.clbits[0]] = circuit.find_bit(instruction.qubits[0]).index
        else:
            unitary.append(instruction)
    result = defaultdict(float)
    for index, p in enumerate(Statevector(unitary).probabilities()):
        if p > 1e-15:
            result[key_of(circuit, {bit: index >> q & 1 for bit, q in source.items()})] += p
    return dict(result)


def branching_distribution(circuit):
    """For any circuit: follow every measurement outcome with an unnormalised state vector."""
    start = np.zeros((2,) * circuit.num_qubits, complex)
    start.flat[0] = 1
    result = defaultdict(float)
    for state, bits in branches(circuit, start):
        result[key_of(circuit, bits)] += np.vdot(state, state).real
    return dict(result)


def branches(circuit, start):
    """Each branch's state, with axis i for qubit i, and its bits."""
    wires = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    return _run(circuit, wires, {bit: bit for bit in circuit.clbits}, [(start, {})])


def _run(body, wires, names, branches):
    for instruction in body.data:
        operation, qubits = instruction.operation, [wires[q] for q in instruction.qubits]
        clbits = [names[bit] for bit in instruction.clbits]
        if instruction.name in ("measure", "reset"):
            branches = [new for old in branches for new in _collapse(*old, qubits[0], clbits)]
        elif instruction.is_control_flow():
            before, branches = branches, []
            for branch in before:
                live, seen = [branch], {bit: branch[1].get(name, 0) for bit, name in names.items()}
                for block in _blocks_to_run(operation, seen):
                    inner_wires = dict(zip(block.qubits, qubits, strict=True))
                    live = _run(
                        block, inner_wires, dict(zip(block.clbits, clbits, strict=True)), live
                    )
                branches += live
        elif instruction.name != "barrier":
            size = len(qubits)
            matrix = Operator(operation).data.reshape((2,) * 2 * size)
            axes = (range(size, 2 * size), qubits[::-1])
            branches = [
                (np.moveaxis(np.tensordot(matrix, state, axes), range(size), qubits[::-1]), bits)
                for state, bits in branches
            ]
    return branches


def _collapse(state, bits, qubit, clbits):
    for outcome in (0, 1):
        part = np.zeros_like(state)
        place = (slice(None),) * qubit
        part[(*place, outcome if clbits else 0)] = state[(*place, outcome)]
        if np.vdot(part, part).real > 1e-20:
            yield part, bits | dict.fromkeys(clbits, outcome)


def _blocks_to_run(operation, bits):
    if operation.name == "for_loop":
        return [operation.blocks[0]] * len(operation.params[0])
    if operation.name == "switch_case":
        value = _value(operation.target, bits)
        cases = operation.cases_specifier()
        return [body for values, body in cases if value in values or CASE_DEFAULT in values][:1]
    test = operation.condition
    holds = _value(test[0], bits) == test[1] if isinstance(test, tuple) else _value(test, bits)
    return operation.blocks[:1] if holds else operation.blocks[1:]


def _value(node, bits):
    if isinstance(node, Clbit):
        return bits[node]
    if isinstance(node, ClassicalRegister):
        return sum(bits[bit] << i for i, bit in enumerate(node))
    if isinstance(node, expr.Var):
        return _value(node.var, bits)
    if isinstance(node, expr.Value):
        return node.value
    if isinstance(node, expr.Cast):
        return _value(node.operand, bits)
    if isinstance(node, expr.Unary):
        return not _value(node.operand, bits)
    a, b = _value(node.left, bits), _value(node.right, bits)
    values = {"BIT_XOR": a ^ b, "LOGIC_AND": a and b, "LOGIC_OR": a or b, "LESS": a < b}
    values |= {"NOT_EQUAL": a != b, "GREATER": a > b, "GREATER_EQUAL": a >= b, "LESS_EQUAL": a <= b}
    return values[node.op.name]


@cache
def matrix_of(label):
    return QiskitPauli(label).to_matrix(sparse=True)


def magic_state(t):
    state = np.ones(1, complex)
    for _ in range(t):
        state = np.kron(state, MAGIC)
    return state


def brute_force_program(document):
    """Run a stored static program as the manual defines it, on all 2^t amplitudes."""
    t, pending = document["t"], {entry["qubit"]: entry for entry in document["corrections"]}

    def value(parity, outcomes, coins):
        ones = sum(outcomes[i] for i in parity["measurements"])
        return (ones + sum(coins >> i & 1 for i in parity["coins"]) + parity["flip"]) % 2

    tosses = 2 ** document["coins"]
    branches = [(magic_state(t), (), coins) for coins in range(tosses)]
    for label in document["measurements"]:
        due = [pending.pop(q) for q in range(t) if label[-1 - q] in "XY" and q in pending]
        before, branches = branches, []
        for state, outcomes, coins in before:
            for entry in due:
                if value(entry, outcomes, coins):
                    state = state * (-1j) ** (np.arange(2**t) >> entry["qubit"] & 1)
            moved = matrix_of(label) @ state
            for outcome, part in enumerate([(state + moved) / 2, (state - moved) / 2]):
                if np.vdot(part, part).real > 1e-20:
                    branches.append((part, (*outcomes, outcome), coins))
    result = defaultdict(float)
    for state, outcomes, coins in branches:
        bits = iter([str(value(parity, outcomes, coins)) for parity in document["outputs"]])
        words = ["".join(next(bits) for _ in range(size))[::-1] for size in document["registers"]]
        result[" ".join(words[::-1])] += np.vdot(state, state).real / tosses
    return dict(result)
