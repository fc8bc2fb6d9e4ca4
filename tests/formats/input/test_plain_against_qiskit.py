"""The scanner of plain OpenQASM 2 gives what the general reader gives, or leaves the file to it."""

import random
import subprocess
import sys

import numpy as np
import pytest

from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.qiskit.from_qiskit import from_qiskit
from pbcexp.formats.qasm import plain
from pbcexp.formats.qasm.loaders import load_qasm2
from pbcexp.formats.qasm.plain_bodies import SHAPES
from pbcexp.formats.qasm.printed import with_angles_judged
from pbcexp.formats.qasm.qasm_text import decode

HEADER = '// a title\nOPENQASM 2.0;\ninclude "qelib1.inc";\n'
ANGLES = ["pi/4", "-pi/2", "0", "3*pi/4", "pi*0.25", "0.3", "-1.25e-1", "pi/8", "(1+2)/3 - pi"]
ANGLES += ["0.785398", "1.5708", "0.392699", "2", "-pi", "1e22", "3.14159/4", "1.", ".5"]
SPLINTERS = [*"01 ;,()[]-*/.e^\n\r\0\xe9{qcp", "//", "/*", "->", "pi", "q", "qreg ", "creg r[1];"]


def program(rng):
    lines = ["qreg q[3];", "creg c[3];", "qreg anc[3]; // more", "creg d[1];"]
    wires = [f"{name}[{i}]" for name in ("q", "anc") for i in range(3)]
    for name in rng.choices(sorted(SHAPES), k=rng.randrange(12)):
        n_angles, n_qubits = SHAPES[name]
        angles = f"({', '.join(rng.choices(ANGLES, k=n_angles))})" if n_angles else ""
        whole = n_qubits < 3 and rng.random() < 0.2
        operands = rng.sample(["q", "anc"] if whole else wires, n_qubits)
        if name == "measure":
            lines.append(f"measure {operands[0]} -> {'c' if whole else 'd[0]'};")
        else:
            lines.append(f"{name}{angles} {rng.choice([',', ' , ']).join(operands)};")
        lines += rng.choice([[], [], [], ["barrier q, anc[1];"]])
    return HEADER + rng.choice(["\n", "\r\n"]).join(lines)


def is_plain(text):
    """Whether the scanner takes the program, once that is seen to change nothing."""
    fast = plain.read_plain(text.encode(), AngleRule())
    if fast is not None:
        general = from_qiskit(load_qasm2(with_angles_judged(decode(text.encode()), AngleRule())[0]))
        assert np.array_equal(fast.ops, general.ops), text
        assert vars(fast) | {"ops": 0} == vars(general) | {"ops": 0}, text
    return fast is not None


def damaged(text, rng):
    at = rng.randrange(len(HEADER), len(text))
    return text[:at] + rng.choice(["", *SPLINTERS]) + text[at + rng.choice([0, 0, 1, 1, 4]) :]


def test_plain_programs():
    assert all(is_plain(program(random.Random(seed))) for seed in range(200))


def test_damaged_programs():
    rng = random.Random(0)
    taken = sum(is_plain(damaged(program(rng), rng)) for _ in range(3000))
    assert 100 < taken < 1500


@pytest.mark.parametrize("name", [*sorted(SHAPES), "ch", "rccx", "sin", "pi", "U"])
def test_a_register_named_like_a_gate(name):
    is_plain(f"{HEADER}qreg {name}[1]; h {name}[0];")
    assert not is_plain(f"{HEADER}qreg {name}[1]; {name} {name}[0];")


def test_qiskit_is_not_imported(tmp_path):
    (tmp_path / "f").write_text(program(random.Random(1)))
    code = "from pbcexp.formats.readers import *; import sys; read(sys.argv[1], Lowering()); "
    code += "sys.exit('qiskit' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, tmp_path / "f"], check=True, timeout=120)
