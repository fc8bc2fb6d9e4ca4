"""Programs as people write them, with results worked out by hand."""

import json

import pytest

import pbcexp
from tests.oracles import EXACT, distance, shared

START = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q; bit[3] c;\n'
COINS = "h q[0:1]; c[0:1] = measure q[0:1];"

# The body, after which q is measured into c -> the outcomes, all equally likely
BODIES = {
    "const int n = 2 ** 3 - 13 % 7; x q[n];": "100",
    "for uint i in [2:-2:0] x q[i];": "101",
    "for int i in {0, 2} { for int j in [i:2] { x q[j]; } }": "011",
    "x q[pow(2, 1)]; pow(pow(3, 2)) @ x q[1]; mcx q[2], q[1], q[0];": "111",
    "for i in [0:1] x q[i];": "011",
    "array[int, 2, 2] a = {{0, 1}, {2, 0}}; a[0][1] = 2; x q[{a[0, 1], sizeof(a) - 1}];": "110",
    "array[float, 2] a = {pi / 4, 3 * pi / 4}; for float v in a { rx(v) q[1]; }": "010",
    "int i = 0; while (i < 2) { x q[i]; i += 1; }": "011",
    "for int i in [0:2] { if (i == 0) continue; x q[i]; if (i == 1) break; }": "010",
    "let pair = q[{2, 0}] ++ q[1:1]; x pair[0]; cx pair[0], pair[-1];": "110",
    "const angle[3] a = -0.8; const float b = arccos(-1) + 2 * pi - a - pi / 4; rx(b) q[0];": "001",
    'const bit[3] m = "011"; for int i in [0:2] { if (m[i]) x q[i]; }': "011",
    "x q[0]; negctrl @ ctrl @ x q[1], q[0], q[2];": "101",
    "gate g(a) t { U(a, 0, 0) t; gphase(a); } inv @ pow(2) @ g(pi / 2) q[1];": "010",
    "h q[0]; ctrl @ gphase(pi) q[0]; h q[0];": "001",
    "gate g t { gphase(pi / 2); } h q[0]; ctrl @ pow(2) @ g q[0], q[1]; h q[0];": "001",
    "gate v t { x t; } v q[0]; cnot q[0], q[1]; H q[2]; Z q[2]; H q[2];": "111",
    "def f(qubit[2] r, int k) { x r[k]; } f(q[1:2], 1);": "100",
    "def twice(int k) -> int { return 2 * k; } x q[twice(1)];": "100",
    "def f(mutable array[int, #dim=1] a) { a[0] = 2; } array[int, 1] b; f(b); x q[b[0]];": "100",
    "duration d = 2 * 10ns; stretch s; box[d] { delay[s] q; x q[0]; } barrier;": "001",
    "@label a\nx q[0];\npragma user.name me\n": "001",
    COINS + "if (c[0] == 1 && !c[1]) x q[2];": "000 101 010 011",
    COINS + "if (c[0] || c[1] != 0) x q[2];": "000 101 110 111",
    COINS + "if (c[0] ^ c[1]) x q[2]; else reset q[0];": "000 101 110 010",
    COINS + "if (int[2](c[0:1]) == 3) x q[2];": "000 001 010 111",
    COINS + 'if (c == "010") x q[2];': "000 001 110 011",
    COINS + "if (popcount(c) < 1) x q[2];": "100 001 010 011",
    COINS + "switch (int(c)) { case 1, 2 { x q[2]; } default { reset q; } }": "000 101 110 000",
    COINS
    + "switch (c) { case 0: case 3: { x q[2]; } break; default: {} break; }": "100 001 010 111",
    COINS + "def m(qubit a) -> bit { return measure a; } if (m(q[1])) x q[2];": "000 001 110 111",
    COINS + "for int i in [0:1] { if (c[i]) break; x q[2]; }": "000 001 110 011",
    COINS + "if (c[0]) { end; } x q[2];": "100 001 110 011",
    COINS + "bool odd = false; for bit b in c { odd ^= b; } if (odd) x q[2];": "000 101 110 011",
}


def uniform(outcomes):
    keys = outcomes.split(",") if "," in outcomes else outcomes.split()
    return {key: keys.count(key) / len(keys) for key in keys}


@pytest.mark.parametrize("body", BODIES)
def test_bodies(body):
    found = pbcexp.compile(START + body + " c = measure q;").probabilities()
    assert distance(found, uniform(BODIES[body])) < EXACT


PROGRAMS = {
    'qubit q; bit[2] c = "10"; bit[1] d; h q; d[0] = measure q; c[0] = ~d[0];': "0 11,1 10",
    "OPENQASM 3; qubit q; bit t; output bit[1] c; x q; t = measure q; c[0] = t;": "1",
    "OPENQASM 3; const n = 2; qubit q[n]; bit c[n]; x q[1]; measure q -> c;": "10",
    "OPENQASM 3; x $2; bit[1] c; c[0] = measure $2;": "1",
    "OPENQASM 3; qubit[4] a; x a; qubit b; ctrl(4) @ x a, b; qubit d;": "011111",
    "OPENQASM 3.0; qubit q; pow(1/2) @ x q; v q;": "1",
    "OPENQASM 2.0; gate G(a) input { U(2^2 * a * (1/4), 0, 0) input; } qreg Q[1]; G(pi) Q;": "1",
    'OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; creg c[2]; U1q(pi/2, 0) q[0]; ZZ() q[0], q[1];'
    "measure q[0] -> c[0]; if (c[0] != 1) x q[1]; measure q[1] -> c[1];": "10 01",
    'OPENQASM 2.0; include "hqslib1.inc"; qreg q[4]; x q;'
    "c3sqrtx q[0],q[1],q[2],q[3]; sx q[3];": "1111",
    ".v a b c d\nBEGIN\ntof a\nt2 a b # a comment\ntof a b c' d\nEND\n": "1011",
    ".v 1,2\nBEGIN r(x)\nH x\nT x\nH x\nEND r\nBEGIN\nr^5 2\nr* 2\nswap 1 2\nY 2\nEND": "11",
    ".v a b c d\nBEGIN\nX a\nX b\nX c\nH d\nZ a b c d\nH d\nEND": "1111",
}


@pytest.mark.parametrize("text", PROGRAMS)
def test_programs(text):
    assert distance(pbcexp.compile(text).probabilities(), uniform(PROGRAMS[text])) < EXACT


def test_the_shared_inputs():
    folder = shared("../inputs")
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        (path,) = folder.glob(f"{name}.*")
        assert distance(pbcexp.compile(path).probabilities(), expected) < 1e-6, name
    for name in ("rounded_angles", "two_eighths"):
        assert pbcexp.compile(folder / f"{name}.qasm", compiler="static").t == 1


def test_integer_division_gets_a_notice(caplog):
    assert pbcexp.compile(START + "rx(1 / 2 * pi) q[0];").probabilities() == {"000": 1}
    assert "1/2 is 0" in caplog.text


WRONG = {
    "x q[3];": "out of range",
    "cx q[0], q[0];": "same qubit twice",
    "cx q[0];": "takes 2 qubits",
    "rx q[0];": "takes 1 angles",
    "rx(a) q[0];": "'a' is not declared",
    "rx(1.0 / 0) q[0];": "divide by zero",
    "const int n = 1; n = 2;": "cannot be assigned",
    "bit c;": "already declared",
    'bit[2] d = "1";': "1 bits are given for 2",
    "c[0:1] = measure q;": "3 qubits are measured into 2 bits",
    "gate g a { x q[0]; }": "only on its own qubits",
    "x q[0]]; ": "unexpected ']'",
    "for int i in [0:0:1] x q;": "step 0",
}
LACKING = {
    "c = measure q; while (c[0]) c = measure q;": "while loop whose end depends",
    "c = measure q; x q[int(c)];": "index that depends on a measurement",
    "c = measure q; float a = 0; if (c[0]) a = 1;": "angle that depends on a measurement",
    "input float theta;": "inputs, such as 'theta'",
    "extern f(int) -> int; int a = f(1);": "extern functions",
    "def f(qubit a) { f(a); } f(q[0]);": "def that calls itself",
    "def f() { g(); } def g() { f(); } g();": "def that calls itself",
    "defcal x $0 { }": "pulses",
    "#pragma braket noise bit_flip(0.1) q[0]": "pragma 'braket noise bit_flip'",
    "#pragma braket unitary([[0, 1], [1, 0]]) q[0]": "pragma 'braket unitary'",
    "#pragma braket result sample x(q[0])": "pragma 'braket result sample'",
}


@pytest.mark.parametrize("body", WRONG)
def test_a_mistake_is_the_files(body):
    with pytest.raises(pbcexp.PbcError, match=f"^<text>:4: .*{WRONG[body]}.*Correct line 4"):
        pbcexp.compile(START + body)


@pytest.mark.parametrize("body", LACKING)
def test_a_missing_feature_is_ours(body):
    with pytest.raises(pbcexp.PbcError, match=r"^<text>:4: pbcexp does not support") as caught:
        pbcexp.compile(START + body)
    assert LACKING[body] in str(caught.value) and "Correct" not in str(caught.value)


def test_a_pragma_in_an_included_file(tmp_path):
    (tmp_path / "main").write_text(START + 'include "more.inc"; x q[1];')
    (tmp_path / "more.inc").write_text("#pragma harmless\nx q[0];")
    assert pbcexp.compile(tmp_path / "main").probabilities() == {"011": 1}
    (tmp_path / "more.inc").write_text("x q[0];\n#pragma noise on")
    with pytest.raises(pbcexp.PbcError, match=r"main:4: .*'noise on'"):
        pbcexp.compile(tmp_path / "main")
