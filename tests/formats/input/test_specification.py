"""What the examples of the OpenQASM 3 specification show, chapter by chapter, in other programs.

The chapters are "Types and casting", "Classical instructions" and "Gates". Each program is read
rightly, refused as unsupported, or refused as a mistake where the specification calls it one.
"""

import re

import pytest

import pbcexp
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from tests.oracles import EXACT, distance

START = 'OPENQASM 3.0; include "stdgates.inc"; qubit[4] q;\n'
ANGLES = "angle[4] a = 5 * (pi / 8); angle[4] b = pi / 8; angle[4] c = 3 * pi / 2; uint[4] k = 2;"
GRID = "array[int[8], 3, 2] g = {{1, 2}, {3, 4}, {5, 6}}; array[int[8], 2] row = {8, 9};"
FIVE = "array[int[16], 5] v = {10, 11, 12, 13, 14};"

# Statements -> what holds after them
FACTS = {
    # Types and casting
    "int[16] n; float[32] f = 2.25; bit[3] m; bool t = true;": "n == 0, f == 2.25, m == 0, t",
    'bit[6] m = "000110"; bit[8] u = "1000_0001";': "m == 6, m[1], !m[0], u == 129",
    "uint[32] u = 70000; int[16] n; n = int[16](u); int machine;": "n == 4464",
    "float[32] f = \u03c0; float g = 0.1; float[32] h = g;": "f != pi, f - pi < 1e-6, g != h",
    "angle[4] a = \u03c0; angle[6] b = \u03c0 / 2; angle[8] c = 3 * (\u03c0 / 8); angle d;": (
        'bit[4](a) == "1000", bit[6](b) == "010000", bit[8](c) == "00110000", d == 0'
    ),
    "angle[4] a = -pi / 2; angle[4] b = 5 * pi;": "a == 3 * pi / 2, b == pi",
    "float[32] a = 3.0;": "angle[32](bit[32](uint[32](a))) != angle[32](a)",
    "bit m = 1; bool t; t = bool(m);": "t",
    "const uint N = 6; qubit[N] r; int[N] n = 33;": "n == -31, sizeof(r) == 6",
    "const uint u = 3; const uint v = u; const float[32] f = u;": "v == 3, f / 2 == 1.5",
    "const uint[8] N = 6; const uint[16] u = 2 * N; const bit[N - 2] m = u[0:3];": (
        'u == 12, 1.5 * N == 9.0, u[2], m == "1100"'
    ),
    "const float[64] f = -3.5;": "int[8](f) == -3, 2 * uint(-f) == 6",
    "const int[64] big = 1e12;": "big == 10 ** 12",
    "const int[8] n = 3; const uint[4] u = 4;": (
        "pow(n, u) == 81, pow(n, -1) * 3 == 1.0, exp(n) > 20.08, exp(n) < 20.09, mod(n, 2) == 1"
    ),
    "": "\u03c4 == 2 * \u03c0, tau == 2 * pi, log(\u2107) == 1, euler > 2.718, floor(-1.5) == -2, "
    "ceiling(1.2) == 2, 2 * arcsin(1) == pi, arccos(-1) == pi, 4 * arctan(1) == pi, sqrt(9) == 3, "
    "0xfe == 254, 0XAB_CD == 43981, 0o17 == 15, 0b101 == 5, 0B1_0 == 2, 1_000 == 1e3, "
    "0xffff_ffff > 0, .5 == 0.5, 2. == 2, 3e+1 == 30, 5.0E-1 == 0.5, "
    "2 ** 3 ** 2 == 512, -2 ** 2 == -4, 7 - 2 - 1 == 4, 1 + 2 << 1 == 6, (6 & 3 ^ 1 | 8) == 11",
    'const bit[8] m = "0110_0001";': 'rotl(m, 3) == "00001011", rotr(m, -3) == rotl(m, 3)',
    "angle[8] a = pi / 2;": "sin(a) == 1, cos(a) < 1e-9",
    "duration d = 2s; duration e = d + 4dt; duration f = durationof({x q[0];}); stretch s;": "true",
    FIVE + "v[3] = 7;": "v[0] == 10, v[-1] == 14, v[-2] == 7",
    GRID + "g[-1, 1] = 0; g[0] = row; g[1, 0] = row[1];": (
        "g[2, 1] == 0, g[-1, -2] == 5, g[0, 1] == 9, g[1][0] == 9"
    ),
    GRID + "array[int[8], 3, 2] o; o[1:2] = g[0:1]; g[1:2, 0] = g[0:1, 1];": (
        "o[0, 0] == 0, o[2, 1] == 4, g[0, 0] == 1, g[1, 0] == 2, g[2, 0] == 4"
    ),
    GRID + "array[int[8], 2, 3, 2] cube; cube[1] = g; cube[0, 0] = row; cube[0, 2, 1] = 7;": (
        "cube[1, 2, 0] == 5, cube[0, 0, 1] == 9, cube[0, 2, 1] == 7"
    ),
    GRID + "array[int[8], 4] w = row ++ row; w[1:3] = row[0:0] ++ g[2];": (
        "w[0] == 8, w[1] == 8, w[2] == 5, w[3] == 6"
    ),
    'int[32] n = 7; bit[16] even = n[0:2:31]; bit[16] top = n[-16:-1]; n[4:7] = "1100";': (
        "n[0], !n[31], !n[-1], even == 3, top == 0, n == 0xC7, n[7:-1:0] == 0xE3"
    ),
    FIVE + "v[0][0] = 1; bit[3] m = v[4][0:2];": 'v[0] == 11, m == "110"',
    "int[8] n = -3;": "int[8](uint[8](n)) == n, uint[8](n) == 253, bit[8](n) == 253, bool(n)",
    "bool t = true;": "int(t) == 1, float(t) == 1.0, bit(t) == 1",
    "float f = tau * (5.0 / 32); float g = tau * (7.0 / 32);": (
        'bit[4](angle[4](f)) == "0010", bit[4](angle[4](g)) == "0100"'  # ties go to the even one
    ),
    'bit[4] m = "0110"; angle[4] a = angle[4](m); angle[6] b = a; angle[2] c = a;': (
        'a == 3 * pi / 4, bit[6](b) == "011000", c == pi, bool(a), a == b, a[1], !a[3]'
    ),
    # Classical instructions
    "int[32] a; int[32] b = 4; a = b; b = 1; a == b;": "a == 4",
    'bit[8] a = "11000101"; bit[8] b = "00111100"; a << 1;': (
        'a << 1 == "10001010", a >> 2 == "00110001", rotl(a, 2) == "00010111", '
        '(a | b) == "11111101", (a & b) == 4, (a ^ b) == "11111001", ~b == "11000011"'
    ),
    "angle[4] a = 11 * (pi / 8); uint[6] u = 41;": (
        "a << 2 == 3 * pi / 2, a >> 2 == pi / 4, popcount(u) == 3, rotl(u, 3) == 13, "
        "popcount(a) == 3, rotl(a, 1) == 7 * pi / 8, ~a == pi / 2"
    ),
    "bool t = false; int[32] n = 1; angle[32] a = pi; float[64] f = pi;": (
        "t == false, t != bool(n), a == pi, f == float(a), 2 * (a + a / 2) < a + a / 2"
    ),
    "int[32] a = 3; int[32] b = 7; b += 4; b -= 1; b *= 3; b /= 4; b %= 5; b **= 3;": (
        "b == 8, a * b == 24, b / a == 2, b % a == 2, -b / a == -2, a ** b == 6561"
    ),
    ANGLES: "a + c == pi / 8, b - a == 3 * pi / 2, a / k == pi / 4, k * c == pi, c * k == pi, "
    "c / b == 12, c / a == 2, -b == 15 * pi / 8, a + -a == 0, (a & c) == pi / 2",
    ANGLES + "a /= k; b -= c; c *= k; c += c;": "a == pi / 4, b == 5 * pi / 8, c == 0",
    "angle[20] a = pi / 2; angle[20] b = pi; angle[10] c = angle(a + b);": (
        "c == 3 * pi / 2, a ** b > 4.1316, a ** b < 4.1317"
    ),
    "int[32] s = 0; for int[32] i in {2, 3, 9} { s += i; } for int i in [0:3:7] s += i;": "s == 23",
    "int s; for uint[64] i in [8589934592:8589934594] { s += i - 8589934592; i = 0; }": "s == 3",
    "array[float, 3] w = {0.5, -2.0, 4.0}; float s; for float f in w { s += f; }": "s == 2.5",
    'bit[4] m = "1101"; let part = m[1:3]; int s; for bit b in part { s = 2 * s + b; }': "s == 3",
    "int i; int s; while (i < 9) { i += 1; if (i == 2) continue; if (i == 5) break; s += i; }": (
        "s == 8"
    ),
    "int i = -1; int s; switch (i) { case 1,2 { s = 1; } case -1 { s = 2; } default { s = 3; } }": (
        "s == 2"
    ),
    "const int A = 4; int s; switch (5) { case A { s = 1; } case A + 1 { int t = 2; s = t; } }": (
        "s == 2"
    ),
    'bit[2] m = "11"; int s; switch (int(m)) { case 0b11 { switch (s) { case 0 { s = 7; } } } }': (
        "s == 7"
    ),
}


@pytest.mark.parametrize("statements", FACTS)
def test_values(statements):
    claims = re.split(r", (?![^][()]*[])])", FACTS[statements])
    tests = "".join(f"if ({claim}) x flags[{i}];" for i, claim in enumerate(claims))
    text = f"{START}qubit[{len(claims)}] flags; {statements} {tests}"
    ops = read(text, Lowering(), measure_all=False).ops
    held = {claims[qubit - 4] for qubit in ops[ops[:, 0] == op.X, 1]}
    assert held == set(claims)


# Statements on q -> the outcome, or the two that are equally likely
STATES = {
    "qubit \u03b3; x \u03b3; cx \u03b3, q[0];": "0001",
    "let r = q[1:3]; x r[0];": "0010",
    "let r = q[2:3] ++ q[0:1]; let last = r[-1]; x last; let s = r[0:2:3]; x s;": "0111",
    "let r = q[{0, 3}]; x r; let s = q[-3:-2]; let both = r ++ s; x both[2];": "1011",
    "bool t = false; h q[0]; bit m = measure q[0]; if (t == m) { x q[1]; } else { x q[2]; }": (
        "0010 0101"
    ),
    "def f(int i, qubit[4] r) -> bit { return measure r[i]; } h q[1]; int j = 1;"
    "switch (j) { case 1 { j = 2 + f(j, q); } } switch (j) { case 3 { x q[0]; } }": "0000 0011",
    "def f(qubit[2] r) -> int { int s = 0; for int i in [0:1] { bit m = measure r[i]; s += m; }"
    "return s; } x q[0]; h q[1]; switch (f(q[0:1])) { case 2 { x q[3]; } }": "0001 1011",
    # Gates
    "gate g a, b, c { ccx a, b, c; } qubit r; x r; x q[0]; g r, q[0:1], q[2:3];": "0101",
    "x q[0]; cx q[0], q[1:2]; cx q[1:2], q[3];": "0111",
    "gate had a { U(\u03c0 / 2, 0, \u03c0) a; gphase -\u03c0 / 4; } had q[0]; h q[0]; had q[1];": (
        "0000 0010"
    ),
    "gate flip a { U(pi, 0, pi) a; gphase(-pi / 2); } gate cflip a, b { ctrl @ flip a, b; }"
    "h q[0]; cflip q[0], q[1]; cx q[0], q[1]; h q[0];": "0000",
    "gate turn(t) a { gphase(-t / 2); U(0, 0, t) a; } h q[0]; ctrl @ turn(2 * pi) q[0], q[1];"
    "h q[0];": "0001",
    "gate cph(t) a, b { U(0, 0, t / 2) a; CX a, b; U(0, 0, -t / 2) b; CX a, b; U(0, 0, t / 2) b; }"
    "x q[0]; h q[1]; cph(pi) q[0], q[1]; h q[1];": "0011",
    "gate nothing a { } gate thrice a { for int i in [1:3] { x a; } } nothing q; thrice q[2];": (
        "0100"
    ),
    "h q[0]; ctrl @ gphase(pi / 2) q[0]; s q[0]; h q[0]; negctrl @ x q[1], q[2];": "0101",
    "x q[0:1]; ctrl(2) @ x q[0], q[1], q[2]; negctrl @ ctrl(2) @ x q[3], q[0], q[1], q[2];"
    "negctrl(2) @ ctrl @ x q[2], q[3], q[0], q[1];": "0001",
    "qubit r; negctrl @ negctrl @ x r, q[0:1], q[2];": "0000",
    "gate g(t) a { h a; rz(t) a; } g(0.3) q[0]; inv @ g(0.3) q[0];": "0000",
    "U(1, 2, 3) q[0]; inv @ U(-1, -3, -2) q[0]; pow(-2) @ U(1, 2, 3) q[0];": "0000",
    "gate flip a { pow(2) @ sx a; } flip q[0]; pow(0.5) @ x q[1]; sx q[1];": "0011",
}


@pytest.mark.parametrize("statements", STATES)
def test_states(statements):
    text = f"{START} output bit[4] out; {statements} out = measure q;"
    program = pbcexp.compile(text, u_phase="openqasm")
    outcomes = STATES[statements].split()
    assert distance(program.probabilities(), dict.fromkeys(outcomes, 1 / len(outcomes))) < EXACT


def test_physical_qubits():
    assert pbcexp.compile("OPENQASM 3; x $0; CX $0, $2;").probabilities() == {"101": 1}


UNSUPPORTED = {
    "complex[float[64]] z = 1.0 + 2.0im; float f = real(z);": "complex numbers",
    "float f = imag(2im);": "complex numbers",
    "duration d = 4ns; float f = d / 1ns;": "durations",
    "let r = q[0:2:4];": "slice that reaches past",
    "x q[0:5];": "slice that reaches past",
    "x q[-5:0];": "slice that reaches past",
    "x q[3:0];": "empty slice",
    "int[32] n; bit[16] m = n[-1:-16];": "empty slice",
    "int i; if (i in {0, 3}) x q;": "the test 'in'",
    "bit m; int i; while (i < 3) { h q[0]; m = measure q[0]; if (m) i += 1; }": "while loop",
    "extern f(int) -> bit; bit m = f(1);": "extern",
    "bit[4] m = measure q; rx(angle[4](m)) q[0];": "angle that depends on a measurement",
}
FORBIDDEN = {
    "int a, b;": "unexpected",
    "bit[2] m = bit[2](2.5);": "a float cannot become bits",
    GRID + "g[0] = 1;": "wrong number of values",
    GRID + "array[int[8], 2, 3] o; o = g;": "wrong number of values",
    "let r = q ++ q[0:1];": "a part of itself",
    "bit[3] m; angle[4] a = angle[4](m);": r"3 bits cannot become angle\[4\]",
    "angle[4] a; bit[5] m = bit[5](a);": "cannot become 5 bits",
    "angle[4] a; int n = int(a);": "an angle cannot become int",
    "uint[4] u = 3; angle[4] a = u;": r"uint\[4\] cannot become an angle",
    "rx(angle[4](3)) q;": "int cannot become an angle",
    "angle a; bit m = a[0];": "no stated size",
    "bit[8] m; uint[4] u = uint[4](m);": "8 bits are cast",
    "bit[4] m; bit[2] n; n = m;": "4 bits are given for 2",
    "break;": "break",
    "def f() { continue; }": "continue",
    "switch (1) { case 1, 1 { } }": "same case twice",
    "gate g a, b { cx a, b; } g q[0:1], q[1:3];": "differ in size",
    "gate g a { x a[0]; }": "only on its own qubits",
}


@pytest.mark.parametrize("statements", UNSUPPORTED)
def test_what_is_unsupported(statements):
    with pytest.raises(pbcexp.PbcError, match=f"2: .*does not support .*{UNSUPPORTED[statements]}"):
        read(START + statements, Lowering())


@pytest.mark.parametrize("statements", FORBIDDEN)
def test_what_is_forbidden(statements):
    with pytest.raises(pbcexp.PbcError, match=f"2: .*{FORBIDDEN[statements]}") as caught:
        read(START + statements, Lowering())
    assert "does not support" not in str(caught.value)
