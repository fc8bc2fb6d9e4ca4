"""Random circuits, as other tools export them, against those tools' own simulators or matrices.

PBCEXP_EXPORTS sets the number of circuits for each tool.
"""

import math
import os
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import pbcexp
from tests.oracles import distance

N = 5
SEEDS = range(int(os.environ.get("PBCEXP_EXPORTS", "12")))


def tool(name):
    return pytest.importorskip(name, reason="needs the extra: pip install '.[exporters]'")


def half_turns(rng, seed):
    """Multiples of pi/4 for even seeds, and any angle for odd ones, in units of pi."""
    return rng.randrange(-97, 97) / 49 if seed % 2 else rng.randrange(-7, 8) / 4


def assert_same(text, state):
    """`state` has qubit 0 as its highest bit, as all four tools have it."""
    expected = {f"{i:0{N}b}"[::-1]: p for i, p in enumerate(abs(np.ravel(state)) ** 2)}
    assert distance(pbcexp.compile(text).probabilities(), expected) < 1e-7, text


@pytest.mark.parametrize("version", ["2.0", "3.0"])
@pytest.mark.parametrize("seed", SEEDS)
def test_cirq(seed, version):
    cirq, rng = tool("cirq"), random.Random(seed)
    qubits = cirq.LineQubit.range(N)
    circuit = cirq.Circuit(cirq.H.on_each(qubits))
    fixed = [cirq.H, cirq.S, cirq.T, cirq.T**-1, cirq.X**-0.5, cirq.Y, cirq.I, cirq.CNOT, cirq.SWAP]
    fixed += [cirq.ISWAP, cirq.CCX, cirq.CCZ, cirq.CSWAP, cirq.H.controlled(), cirq.Y.controlled()]
    for _ in range(14):
        a, b, c = (half_turns(rng, seed) for _ in range(3))
        powers = [
            g**a for g in (cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.CZ, cirq.XX, cirq.ZZ, cirq.CX)
        ]
        others = [cirq.rx(a * math.pi), cirq.FSimGate(a * math.pi, b * math.pi)]
        others += [cirq.PhasedXZGate(x_exponent=a, z_exponent=b, axis_phase_exponent=c)]
        gate = rng.choice(fixed + powers + others)
        circuit.append(gate.on(*rng.sample(qubits, gate.num_qubits())))
    circuit.append(cirq.H.on_each(qubits))
    state = circuit.final_state_vector(dtype=np.complex128)
    assert_same((circuit + cirq.measure(*qubits, key="a key")).to_qasm(version=version), state)


@pytest.mark.parametrize("version", ["2.0", "3.0"])
def test_cirqs_classical_control(version):
    cirq = tool("cirq")
    a, b = cirq.LineQubit.range(2)
    keys = ["m"] if version == "2.0" else ["m", "n"]
    circuit = cirq.Circuit(
        [cirq.H(a), cirq.H(b), cirq.measure(a, key="m"), cirq.measure(b, key="n"), cirq.reset(b)],
        [cirq.X(b).with_classical_controls(*keys), cirq.measure(b, key="out")],
    )
    runs = cirq.Simulator(seed=0).run(circuit, repetitions=200).measurements
    seen = {" ".join(str(runs[key][i, 0]) for key in ("out", "n", "m")) for i in range(200)}
    found = pbcexp.compile(circuit.to_qasm(version=version)).probabilities()
    assert found == pytest.approx(dict.fromkeys(seen, 0.25))


BRAKET = {
    (0, 1): "h i x y z s si t ti v vi",
    (0, 2): "cnot cy cz cv swap iswap ecr",
    (0, 3): "ccnot cswap",
    (1, 1): "rx ry rz phaseshift gpi gpi2",
    (1, 2): "xx yy zz xy pswap cphaseshift cphaseshift00 cphaseshift01 cphaseshift10",
    (2, 1): "prx",
    (3, 1): "u",
    (3, 2): "ms",
}


def in_turn(table, seed, count):
    """`count` gates, so that successive seeds go through the whole table."""
    gates = [(name, *shape) for shape, names in table.items() for name in names.split()]
    return [gates[(seed * count + i) % len(gates)] for i in range(count)]


@pytest.mark.parametrize("seed", SEEDS)
def test_braket(seed):
    braket, rng = tool("braket.circuits"), random.Random(seed)
    circuit = braket.Circuit().h(range(N)).t(range(N)).v(range(N))
    # Braket's simulator errs on some controlled gates, and its matrix on controls that ask for 0.
    # The matrix is therefore taken from a twin, which has X gates around such controls.
    twin = circuit.copy()
    for name, n_angles, n_qubits in in_turn(BRAKET, seed, 9):
        n_controls = 0 if name.startswith("c") else rng.choice([0, 0, 1, 2, 3])
        qubits = rng.sample(range(N), n_qubits + n_controls)
        controls, options = qubits[n_qubits:], {"power": rng.choice([1, 1, 1, -1, 2])}
        wanted = [rng.randrange(2) for _ in controls]
        if controls:
            options["control"] = controls
        if name in ("x", "z", "s", "v", "cz"):
            options["power"] = rng.choice([1, 0.5, -0.25])
        angles = [math.pi * half_turns(rng, seed) for _ in range(n_angles)]
        state = {"control_state": wanted} if controls else {}
        getattr(circuit, name)(*qubits[:n_qubits], *angles, **options, **state)
        zeros = [qubit for qubit, bit in zip(controls, wanted, strict=True) if not bit]
        getattr(twin.x(zeros), name)(*qubits[:n_qubits], *angles, **options).x(zeros)
    assert_same(circuit.h(range(N)).to_ir("OPENQASM").source, twin.h(range(N)).to_unitary()[:, 0])


PYTKET = {
    (0, 1): "H X Y Z S Sdg T Tdg V Vdg SX SXdg noop",
    (0, 2): "CX CY CZ CH CV CVdg CSX CSXdg CS CSdg SWAP ECR ZZMax ISWAPMax",
    (0, 3): "CCX CSWAP BRIDGE",
    (0, 4): "CnX",
    (0, 5): "CnX",
    (1, 1): "Rx Ry Rz U1",
    (1, 2): "CRx CRy CRz CU1 XXPhase YYPhase ZZPhase ISWAP ESWAP",
    (1, 3): "XXPhase3",
    (2, 1): "U2 PhasedX",
    (2, 2): "FSim PhasedISWAP",
    (3, 1): "U3 TK1",
    (3, 2): "CU3 TK2",
}


@pytest.mark.parametrize("header", ["qelib1", "hqslib1"])
@pytest.mark.parametrize("seed", SEEDS)
def test_pytket(seed, header):
    pytket, rng = tool("pytket"), random.Random(seed)
    circuit = pytket.Circuit(N)
    for qubit in range(N):
        circuit.H(qubit).T(qubit).SX(qubit)
    for name, n_angles, n_qubits in in_turn(PYTKET, seed, 9):
        angles = [half_turns(rng, seed) for _ in range(n_angles)]
        if (name, header) != ("PhasedX", "qelib1"):  # pytket cannot write that
            circuit.add_gate(getattr(pytket.OpType, name), angles, rng.sample(range(N), n_qubits))
    for qubit in range(N):
        circuit.H(qubit)
    state = circuit.get_statevector()
    assert_same(tool("pytket.qasm").circuit_to_qasm_str(circuit.measure_all(), header), state)


def test_pytkets_classical_logic():
    pytket, logic = tool("pytket"), tool("pytket.circuit")
    circuit = pytket.Circuit(4)
    a, out = circuit.add_c_register("a", 2), circuit.add_c_register("out", 3)
    circuit.H(0).H(1).Measure(circuit.qubits[0], a[0]).Measure(circuit.qubits[1], a[1])
    circuit.X(2, condition=a[0] ^ a[1]).X(3, condition=logic.reg_geq(a, 2))
    circuit.Measure(circuit.qubits[2], out[0]).Measure(circuit.qubits[3], out[1])
    circuit.add_c_and(a[0], a[1], out[2])
    found = Counter()
    text = tool("pytket.qasm").circuit_to_qasm_str(circuit, "hqslib1")
    for key, p in pbcexp.compile(text).probabilities().items():
        found[" ".join(key.split()[-2:])] += p  # pytket adds registers of its own
    assert found == pytest.approx(dict.fromkeys(["000 00", "001 01", "011 10", "110 11"], 0.25))


PYZX_QC = {(0, 1): "HAD NOT Z S T", (0, 2): "CNOT CZ SWAP", (0, 3): "TOF CCZ"}
PYZX = {
    (0, 1): "HAD NOT Y Z S T SX",
    (0, 2): "CNOT CY CZ CSX SWAP XCX CHAD",
    (0, 3): "TOF CCZ CSWAP",
    (1, 1): "XPhase YPhase ZPhase",
    (1, 2): "CRX CRY CRZ CPhase RXX RZZ",
    (2, 1): "U2",
    (3, 1): "U3",
    (3, 2): "CU3",
    (4, 2): "CU",
}


@pytest.mark.parametrize("export", ["2", "3", "qc"])
@pytest.mark.parametrize("seed", SEEDS)
def test_pyzx(seed, export):
    pyzx, rng = tool("pyzx"), random.Random(seed)
    circuit = pyzx.Circuit(N)
    layer = [(name, qubit) for qubit in range(N) for name in ("HAD", "T", "HAD")]
    for gate in layer:
        circuit.add_gate(*gate)
    for name, n_angles, n_qubits in in_turn(PYZX_QC if export == "qc" else PYZX, seed, 9):
        angles = [Fraction(half_turns(rng, seed)).limit_denominator(49) for _ in range(n_angles)]
        options = {"adjoint": rng.random() < 0.5} if name in ("S", "T", "SX") else {}
        circuit.add_gate(name, *rng.sample(range(N), n_qubits), *angles, **options)
    for gate in layer:
        circuit.add_gate(*gate)
    state = circuit.to_matrix()[:, 0]
    text = circuit.to_qc() if export == "qc" else circuit.to_qasm(int(export))
    assert_same(text, state / np.linalg.norm(state))
