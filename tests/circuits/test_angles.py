"""Rounded angles, the tolerance, and rotations that add up."""

import math
import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Pauli

import pbcexp
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from tests.circuits.test_controls_against_matrices import lowered_exactly

# One header for each reader: the scanner, Qiskit's loader, and the reference parser.
HEADERS = [
    'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];',
    'OPENQASM 2.0;\ninclude "qelib1.inc";\ngate unused a { x a; } qreg q[2];',
    'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;',
]


def counts(text, **options):
    """The number of T gates and of other rotations."""
    circuit = read(text, Lowering(**options))
    return circuit.t - len(circuit.angles), len(circuit.angles)


@pytest.mark.parametrize("header", HEADERS, ids=["plain", "2", "3"])
@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("rz(0.785398) q[0];", (1, 0)),
        ("rz(0.78540) q[0];", (1, 0)),
        ("rz(-2.3562) q[0];", (1, 0)),
        ("rz( (7.85398e-01) ) q[0];", (1, 0)),
        ("rz(3.14159/4) q[0];", (1, 0)),
        ("u3(1.5708, 0, 3.1416) q[0];", (0, 0)),
        ("cp(1.5708) q[0], q[1];", (3, 0)),
        ("rz(0.392699) q[0]; rz(0.392699) q[0];", (1, 0)),
        ("u3(0, 0.3, 0.485398) q[0];", (1, 0)),
        ("rz(0.7854) q[0];", (0, 1)),  # four digits
        ("rz(0.785400) q[0];", (0, 1)),  # the sixth digit is wrong
        ("rz(0.785399) q[0];", (0, 1)),
        ("rz(0.78539) q[0];", (0, 1)),
        ("rz(0.785398*pi) q[0];", (0, 1)),
        ("rz(0.25001*pi) q[0];", (0, 1)),
        ("rz(0.00001) q[0];", (0, 1)),
        ("rz(pi/4 + 1e-6) q[0];", (0, 1)),
        ("rz(0.392699) q[0]; rz(0.392702) q[0];", (0, 2)),
        ("rz(pi/8) q[0]; h q[0]; rz(pi/8) q[0];", (0, 2)),
        ("rx(pi/8) q[0]; rx(pi/8) q[0];", (1, 0)),
        ("ry(pi/8) q[0]; y q[0]; ry(pi/8) q[0];", (1, 0)),
        ("rz(0.3) q[0]; x q[0]; cz q[0], q[1]; rz(0.3) q[0];", (0, 0)),
        ("rzz(pi/8) q[0], q[1]; rzz(pi/8) q[0], q[1];", (1, 0)),
        ("t q[0]; t q[0]; rz(0.3) q[1];", (2, 1)),
    ],
)
def test_what_counts_as_a_multiple(header, gates, expected):
    assert counts(header + gates) == expected


@pytest.mark.parametrize("header", HEADERS[1:], ids=["2", "3"])
def test_a_rounded_angle_in_a_definition(header):
    text = "gate g(a) b { rz(a/2) b; h b; rz(2*a + 0.785398) b; } g(1.5708) q[0];"
    assert counts(header + text) == (2, 0)


@pytest.mark.parametrize("header", HEADERS, ids=["plain", "2", "3"])
def test_the_tolerance_overrides_the_digits(header, caplog):
    assert counts(header + "rz(0.785398) q[0];", angle_tolerance=0) == (0, 1)
    assert counts(header + "rz(0.78539816) q[0]; rz(5*pi/4) q[1];", angle_tolerance=0) == (1, 1)
    assert "is read as" not in caplog.text
    assert counts(header + "rz(0.785398) q[0];") == (1, 0)
    assert "0.785398 is read as pi/4" in caplog.text
    assert counts(header + "rz(0.79) q[0];", angle_tolerance=0.01) == (1, 0)
    assert counts(header + "rz(0.005) q[0];" * 50, angle_tolerance=0.01) == (0, 50)


def test_a_quantum_circuit_has_no_digits():
    circuit = QuantumCircuit(1)
    circuit.rz(0.785398, 0)
    assert (counts(circuit), counts(circuit, angle_tolerance=1e-6)) == ((0, 1), (1, 0))


@pytest.mark.parametrize("tolerance", [-1e-3, 0.4, math.nan, "0.1", True])
def test_bad_tolerances(tolerance):
    with pytest.raises(pbcexp.PbcError, match="angle_tolerance"):
        pbcexp.compile(QuantumCircuit(1), angle_tolerance=tolerance)


def test_sums_keep_the_unitary():
    saved, names = 0, "rz rz rx ry rzz h s sdg x y t cx cx cz ccz"
    for seed in range(150):
        rng, circuit = random.Random(seed), QuantumCircuit(3)
        for _ in range(12):
            name = rng.choice(names.split())
            qubits = rng.sample(range(3), {"rzz": 2, "cx": 2, "cz": 2, "ccz": 3}.get(name, 1))
            angles = [rng.choice([-1, 1, 3]) * math.pi / 8] * name.startswith("r")
            for _ in range(rng.choice([1, 1, 2]) if not angles else 1):
                getattr(circuit, name)(*angles, *qubits)
            saved += len(angles)
        saved -= len(lowered_exactly(circuit).angles)
    assert saved > 50


def test_what_separates_rotations():
    start = HEADERS[2] + "bit c; h q; c = measure q[1]; rz(pi/8) q[0];"
    for between in (
        "c = measure q[0];",
        "reset q[0];",
        "if (c) x q[0];",
        "cx q[1], q[0];",
        "if (c)",
    ):
        assert counts(start + between + " rz(pi/8) q[0];") == (0, 2)
    assert counts(start + "if (c) s q[0]; rz(pi/8) q[0];") == (1, 0)
    assert counts(start + "if (c) { rx(pi/8) q[1]; rx(pi/8) q[1]; }") == (1, 1)


@pytest.mark.parametrize(("second", "expected"), [("XY", (1, 0)), ("XZ", (0, 2))])
def test_rotations_about_one_product_add_up(second, expected):
    circuit = QuantumCircuit(2)
    for label in ("XY", second):
        circuit.append(PauliEvolutionGate(Pauli(label), math.pi / 16), [0, 1])
    assert counts(circuit) == expected
