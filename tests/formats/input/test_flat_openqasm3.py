"""The two quick ways through OpenQASM 3 give what the reference parser gives, or leave it alone."""

import random
import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3, transpile

from pbcexp import PbcError
from pbcexp.circuits.final_measurements import without_idle_gates
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.qasm import loaders, plain
from pbcexp.formats.qasm.plain_bodies import SHAPES
from pbcexp.formats.qasm.qasm_text import decode
from pbcexp.formats.qasm.tree import flat
from tests.formats.input.test_fuzz import SCALE
from tests.formats.input.test_plain_against_qiskit import ANGLES, SPLINTERS

HEADER = '// a title\nOPENQASM 3.0;\ninclude "stdgates.inc";\n'
DEFINITIONS = """gate own(t, _u) a, b {
  cx b, a; rz(-t / 2 + _u) a; gphase(t); U(pi/2, 0, 0.785398) b; }
gate sx a { h a; // not the usual one
}
gate outer(t) a, b { own(2 * t, pi) b, a; sx a; }
"""
GATES = SHAPES | {"own": (2, 2), "outer": (1, 2), "U": (3, 1), "cnot": (0, 2), "cphase": (1, 2)}
GATES |= {"ctrl @ x": (0, 2), "ctrl(2) @ x": (0, 3), "ctrl @ ctrl @ x": (0, 3), "inv @ t": (0, 1)}
GATES |= {"inv @ rz": (1, 1), "ctrl @ swap": (0, 3), "inv @ si": (0, 1), "ctrl @ h": (0, 2)}
EXACT_ANGLES = [angle for angle in ANGLES if angle != "(1+2)/3 - pi"] + ["\u03c0/4"]


def program(rng, n_gates=6):
    physical = rng.random() < 0.3
    lines = rng.sample(["bit[3] c;", "creg d[1];", "bit lone;"], 3)
    lines += [] if physical else ["qubit[3] q;", "qreg anc[3];", "qubit One;"]
    wires = ["$0", "$1", "$2", "$7"] if physical else ["q[0]", "q[2]", "anc[1]", "One"]
    for name in rng.choices(sorted(GATES) + ["measure"] * 5, k=n_gates):
        n_angles, n_qubits = GATES[name]
        angles = f"({', '.join(rng.choices(EXACT_ANGLES, k=n_angles))})" if n_angles else ""
        whole = n_qubits < 3 and not physical and rng.random() < 0.2
        operands = rng.sample(["q", "anc"] if whole else wires, n_qubits)
        if name == "measure":
            bit = "c" if whole else rng.choice(["c[1]", "d", "lone"])
            forms = f"measure {operands[0]} -> {bit};", f"{bit} = measure {operands[0]};"
            lines.append(rng.choice(forms))
        else:
            lines.append(f"{name}{angles} {', '.join(operands)};")
    lines += rng.choice([[], ["gphase(pi / 3);", "barrier;", "gphase(pi / 3);"]])
    lines.insert(
        rng.choice([0, 3]), DEFINITIONS if "own" in str(lines) or "outer" in str(lines) else ""
    )
    return HEADER + "\n".join(lines)


def by_tree(text):
    try:
        return loaders._by_tree(decode(text.encode()), 3, Lowering().angle_rule(), Lowering())
    except PbcError as error:
        return error


def assert_same(quick, general, text):
    assert type(quick) is type(general), text
    if not isinstance(quick, PbcError):
        quick, general = without_idle_gates(quick), without_idle_gates(general)
        assert np.array_equal(quick.ops, general.ops), text
        assert [a for a, _ in quick.angles] == pytest.approx([a for a, _ in general.angles]), text
        others = {"ops": 0, "angles": 0}
        assert vars(quick) | others == vars(general) | others, text


def is_plain(text):
    quick = plain.read_plain(text.encode(), Lowering().angle_rule())
    if quick is not None:
        assert_same(quick, by_tree(text), text)
    return quick is not None


def damaged(text, rng):
    at = rng.randrange(len(HEADER), len(text))
    splinter = rng.choice(["", *SPLINTERS, "=", "$", "$1", " measure ", "bit ", "}", "1/2", "@"])
    return text[:at] + splinter + text[at + rng.choice([0, 0, 1, 1, 4]) :]


def test_plain_programs():
    assert all(is_plain(program(random.Random(seed))) for seed in range(2 * SCALE))


def test_damaged_programs():
    rng = random.Random(0)
    taken = sum(is_plain(damaged(program(rng, 3), rng)) for _ in range(25 * SCALE))
    assert SCALE < taken < 12 * SCALE


def test_statements_that_pass_the_reference_parser_by(monkeypatch):
    rng = random.Random(0)
    others = "for int i in {0, 1} x q[0]; y q[0];", "ctrl(2) @ inv @ s q[0], q[1], q[2];"
    others += "if (c[0]) x q[0]; else y q[0]; z q[0];", "float pi = 1; rx(pi) q[0];"
    texts = [f"{HEADER} qubit[3] q; bit[3] c = measure q; {other}" for other in others]
    texts += [damaged(program(rng, 3), rng) for _ in range(SCALE)]
    quick = [by_tree(text) for text in texts]
    monkeypatch.setattr(flat, "set_aside", lambda text: (text, []))
    for text, found in zip(texts, quick, strict=True):
        assert_same(found, general := by_tree(text), text)
        assert getattr(found, "line", None) == getattr(general, "line", None), text


def test_what_exporters_write_is_plain():
    circuit = QuantumCircuit(3)
    circuit.sxdg(0), circuit.rzz(0.3, 0, 1), circuit.ccz(0, 1, 2), circuit.u(1, 2, 3, 0)
    circuit.ecr(0, 1), circuit.ryy(0.2, 1, 2), circuit.iswap(0, 2), circuit.r(1, 2, 0)
    circuit.measure_all()
    line = [[0, 1], [1, 2]]
    routed = transpile(
        circuit, basis_gates=["ecr", "rz", "sx"], coupling_map=line, seed_transpiler=0
    )
    assert is_plain(qasm3.dumps(circuit)) and is_plain(qasm3.dumps(routed))
    braket = (
        "OPENQASM 3.0;\nbit[1] b;\nqubit[2] q;\nv q[0];\nzz(0.5) q[0], q[1];\nb[0] = measure q[1];"
    )
    assert is_plain(braket)


def test_neither_qiskit_nor_the_parser_is_imported(tmp_path):
    (tmp_path / "f").write_text(program(random.Random(1), 40), encoding="utf-8")
    code = "from pbcexp.formats.readers import *; import sys; read(sys.argv[1], Lowering()); "
    code += "sys.exit('qiskit' in sys.modules or 'openqasm3' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, tmp_path / "f"], check=True, timeout=120)
