"""Seeded random circuits."""

import math
import random

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping

STANDARD = get_standard_gate_name_mapping()
CLIFFORDS = ["id", "x", "y", "z", "h", "s", "sdg", "sx", "sxdg"]
CLIFFORDS += ["cx", "cy", "cz", "swap", "iswap", "dcx", "ecr"]
T_COUNTS = {"t": 1, "tdg": 1, "ch": 2, "cs": 3, "csdg": 3, "csx": 3, "rccx": 4}
T_COUNTS |= {"ccx": 7, "ccz": 7, "cswap": 7, "rcccx": 8}
# name -> (the step of its angles in units of pi/4, the most T gates that it can take)
ROTATIONS = dict.fromkeys(["rx", "ry", "rz", "p", "u1", "rxx", "ryy", "rzz", "rzx"], (1, 1))
ROTATIONS |= {"u": (1, 3), "u3": (1, 3), "u2": (1, 2), "r": (1, 3), "cp": (2, 3), "cu1": (2, 3)}
ROTATIONS |= dict.fromkeys(["crx", "cry", "crz"], (2, 2))
ROTATIONS |= dict.fromkeys(["xx_plus_yy", "xx_minus_yy"], (2, 2))
ROTATIONS |= dict.fromkeys(["cu", "cu3"], (4, 0))


def gate(name, rng):
    if name not in ROTATIONS:
        return STANDARD[name]
    step = ROTATIONS[name][0] * math.pi / 4
    return STANDARD[name].base_class(*(step * rng.randint(-8, 8) for _ in STANDARD[name].params))


def unitary_circuit(seed, *, most_qubits=6, most_t=8):
    """Every accepted gate, two registers of each kind, barriers, and partial measurement."""
    rng = random.Random(seed)
    n = rng.randint(1, most_qubits)
    cut = rng.randint(1, n)
    sizes = [size for size in (cut, n - cut) if size]
    circuit = QuantumCircuit(
        *(QuantumRegister(size, f"q{i}") for i, size in enumerate(sizes)),
        ClassicalRegister(cut, "a"),
        ClassicalRegister(n - cut + 1, "b"),
    )
    budget = most_t
    for _ in range(rng.randint(20, 70)):
        name = rng.choice(
            rng.choice([CLIFFORDS, ["h", "h", "cx"], [*T_COUNTS, *ROTATIONS], CLIFFORDS])
        )
        cost = T_COUNTS.get(name, ROTATIONS.get(name, (0, 0))[1])
        if cost <= budget and STANDARD[name].num_qubits <= n:
            budget -= cost
            circuit.append(gate(name, rng), rng.sample(range(n), STANDARD[name].num_qubits))
    circuit.barrier()
    count = rng.choice([n, rng.randint(1, n)])
    circuit.measure(rng.sample(range(n), count), rng.sample(range(n + 1), count))
    return circuit


def dense_circuit(seed, n, t):
    """Exactly t T gates, with enough mixing between them that each one matters."""
    rng, circuit = random.Random(seed), QuantumCircuit(n, n)
    for step in range(t + 1):
        for qubit in range(n):
            circuit.append(STANDARD[rng.choice(["h", "sx", "s", "h", "y"])], [qubit])
        for _ in range(n // 2):
            circuit.cx(*rng.sample(range(n), 2))
        if step < t:
            circuit.append(STANDARD[rng.choice(["t", "tdg"])], [rng.randrange(n)])
    circuit.measure(range(n), range(n))
    return circuit


def dynamic_circuit(seed, *, paulis_only=False):
    """Measurements and resets in the middle, and nested conditions of every supported kind."""
    rng = random.Random(seed)
    n = rng.randint(2, 3)
    pair, single = ClassicalRegister(2, "pair"), ClassicalRegister(1, "single")
    circuit = QuantumCircuit(QuantumRegister(n, "q"), pair, single)
    left = {"random": 9}

    def condition():
        a, b = rng.sample(circuit.clbits, 2)
        linear = [(a, rng.randrange(2)), (single, rng.randrange(2)), expr.bit_xor(a, b)]
        linear += [expr.logic_not(a), expr.not_equal(a, b)]
        compare = rng.choice([expr.less, expr.greater, expr.less_equal, expr.greater_equal])
        others = [(pair, rng.randrange(4)), expr.logic_and(a, b), expr.logic_or(a, b)]
        return rng.choice(
            linear if paulis_only else [*linear, *others, compare(pair, rng.randrange(4))]
        )

    def fill(length, depth):
        for _ in range(length):
            kinds = (
                ["gate"] * 5 + ["t", "t", "measure", "measure", "reset"] + ["if"] * 2 * (depth < 2)
            )
            kind = "pauli" if depth and paulis_only else rng.choice(kinds)
            if kind in ("t", "measure", "reset"):
                kind = kind if left["random"] > 0 else "gate"
                left["random"] -= 1
            if kind == "if" and not paulis_only and rng.random() < 0.2:
                with circuit.switch(pair) as case:
                    for values in [(1,), (0, 3), (case.DEFAULT,)]:
                        with case(*values):
                            fill(1, 2)
            elif kind == "if":
                with circuit.if_test(condition()) as otherwise:
                    fill(rng.randint(0, 3), depth + 1)
                if rng.random() < 0.4:
                    with otherwise:
                        fill(rng.randint(0, 2), depth + 1)
            elif kind == "measure":
                circuit.measure(rng.randrange(n), rng.randrange(3))
            else:
                names = {"gate": [*CLIFFORDS, *["h", "sx"] * 4], "t": ["t", "tdg"], "pauli": "xyz"}
                chosen = STANDARD[rng.choice(names.get(kind, ["reset"]))]
                circuit.append(chosen, rng.sample(range(n), chosen.num_qubits))

    circuit.h(range(n))
    fill(26, 0)
    circuit.measure(rng.sample(range(n), 2), rng.sample(range(3), 2))
    return circuit


def angled(circuit, seed):
    """The same circuit, with most of its unconditioned T gates turned into other angles."""
    rng, result = random.Random(seed), circuit.copy_empty_like()
    for instruction in circuit.data:
        if instruction.name in ("t", "tdg") and rng.random() < 0.7:
            result.rz(rng.uniform(-7, 7), instruction.qubits)
        else:
            result.append(instruction)
    return result


def ising_chain(n, layers, angle=math.pi / 4):
    circuit = QuantumCircuit(n, n)
    for _ in range(layers):
        circuit.rx(angle, range(n))
        for qubit in [*range(0, n - 1, 2), *range(1, n - 1, 2)]:
            circuit.rzz(-angle, qubit, qubit + 1)
    circuit.measure(range(n), range(n))
    return circuit
