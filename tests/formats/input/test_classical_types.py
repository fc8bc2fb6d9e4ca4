"""Random expressions in sized integers and angles, against a model of C99 and of the type angle.

Each is worked out twice: on values that are known, and on the same values once they are measured.
"""

import operator
import random

import pytest

import pbcexp
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from tests.formats.input.test_fuzz import SCALE, outputs_of

TYPES = [(kind, width) for kind in ("int", "uint") for width in (3, 8, 32, 40)]
OPERATORS = {"+": operator.add, "-": operator.sub, "&": operator.and_, "^": operator.xor}
OPERATORS |= {"<": operator.lt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne}
INT = "int", 32


def wrapped(value, kind, width):
    return (value + (half := (kind == "int") << width - 1)) % 2**width - half


def integer_expression(rng, depth, variables):
    """Its text, its value and its type. A signed result never overflows."""
    if not depth:
        literal = rng.choice([-1, 1, 3, 7, 255, 2**32 - 1])
        kind = INT if literal < 2**31 else ("int", 64)
        return rng.choice([*variables, (f"({literal})", literal, kind)])
    symbol = rng.choice([*OPERATORS, "<<", "negative"])
    left, a, first = integer_expression(rng, depth - 1, variables)
    right, b, second = integer_expression(rng, rng.randrange(depth), variables)
    if symbol == "negative":
        symbol, right, b, second, left, a, first = "-", left, a, first, "", 0, INT
    if symbol == "<<":  # of a sum, which has at least the bits of an int
        narrow = first[1] < 32
        return (f"(({left} + 0) << 2)", 4 * a, INT) if narrow else (left, a, first)
    kind = max((t if t[1] >= 32 else INT for t in (first, second)), key=lambda t: t[::-1])
    if kind[0] == "uint":
        a, b = wrapped(a, *kind), wrapped(b, *kind)
    value = OPERATORS[symbol](a, b)
    if isinstance(value, bool):
        return f"({left} {symbol} {right})", int(value), ("uint", 1)
    return f"({left} {symbol} {right})", wrapped(value, *kind) if kind[0] == "uint" else value, kind


def both_ways(declarations, patterns, statement, n_outputs):
    """The outputs with the registers m0, m1, ... set to these bits, and then measured as them."""
    known = "".join(f'bit[{len(p)}] m{i} = "{p}";' for i, p in enumerate(patterns))
    measured = "".join(
        f"qubit[{len(p)}] q{i}; bit[{len(p)}] m{i} = measure q{i};" for i, p in enumerate(patterns)
    )
    bits = [int(bit) for pattern in patterns for bit in reversed(pattern)]
    for start, outcomes in ((known, []), (measured, bits)):
        text = f"OPENQASM 3; qubit z; output bit[{n_outputs}] r; {start} {declarations} {statement}"
        yield outputs_of(read(text, Lowering(), measure_all=False), outcomes), text


def pattern(rng, width):
    return f"{rng.choice([0, 1, -1, rng.getrandbits(width)]) % 2**width:0{width}b}"


@pytest.mark.parametrize("seed", range(SCALE))
def test_integers(seed):
    rng = random.Random(seed)
    types = rng.choices(TYPES, k=3)
    patterns = [pattern(rng, width) for _, width in types]
    declarations = "".join(f"{k}[{w}] v{i} = {k}[{w}](m{i});" for i, (k, w) in enumerate(types))
    variables = [(f"v{i}", wrapped(int(patterns[i], 2), *t), t) for i, t in enumerate(types)]
    text, value, _ = integer_expression(rng, 3, variables)
    for found, program in both_ways(declarations, patterns, f"r = bit[70](int[70]({text}));", 70):
        assert found == value % 2**70, program


def angle_expression(rng, depth, variables):
    """Its text, and its steps in 64ths of a turn, and how many of those its own step is."""
    if not depth:
        return rng.choice(variables)
    left, a, step = angle_expression(rng, depth - 1, variables)
    right, b, other = angle_expression(rng, rng.randrange(depth), variables)
    text, value, step = rng.choice(
        [
            (f"({left} + {right})", a + b, min(step, other)),
            (f"({left} - {right})", a - b, min(step, other)),
            (f"({left} ^ {right})", a ^ b, min(step, other)),
            (f"(-{left})", -a, step),
            (f"(3 * {left})", 3 * a, step),
            (f"({left} / 2)", a // step // 2 * step, step),
            (f"({left} << 1)", 2 * a, step),
            (f"({left} >> 2)", a // step // 4 * step, step),
            (f"({left} + pi / 2)", a + 16, step),
            (f"angle[3]({left})", round(a / 8) * 8, 8),
        ]
    )
    return text, value % 64, step


@pytest.mark.parametrize("seed", range(SCALE))
def test_angles(seed):
    rng, widths = random.Random(seed), (4, 6)
    patterns = [f"{rng.getrandbits(width):0{width}b}" for width in widths]
    declarations = "".join(f"angle[{w}] v{i} = angle[{w}](m{i});" for i, w in enumerate(widths))
    variables = [(f"v{i}", int(patterns[i], 2) << 6 - w, 1 << 6 - w) for i, w in enumerate(widths)]
    text, value, _ = angle_expression(rng, 3, variables)
    statement = f"r[0:5] = bit[6](angle[6]({text})); r[6] = {text} < v1;"
    for found, program in both_ways(declarations, patterns, statement, 7):
        assert found == value + 64 * (value < variables[1][1]), program


START = 'OPENQASM 3; include "stdgates.inc"; qubit[2] q;'
# Statements -> the outcome, and the notice
NOTICED = {
    "uint[32] u = 0; if (u - 1 == 4294967295) x q[0];": ("01", "wraps around"),
    "uint u = 0; if (u - 1 > 0) x q[0];": ("01", "wraps around"),
    "uint u = 0; for uint i in [0:u - 1] x q[0]; rx(-(u + 1) * pi) q[1];": ("10", "goes below 0"),
    "angle[8] a = pi / 2; rx(a * 2.0) q[0];": ("01", "does not define this use of '*'"),
    "angle[2] a = pi; rx(a + 0.1) q[0]; rx(-0.1) q[0];": ("01", "does not define this use of '+'"),
    "x q; bit[2] c = measure q; if (int[2](c) == 3) x q[0]; c = measure q;": ("10", "never 3"),
    "x q[0]; bit[2] c = measure q[0];": ("11", "each of them gets the outcome"),
}
SILENT = {
    "int[8] m = -1; if (m != 255) x q[0]; if (m == 255) x q[1];": "01",
    "x q; bit[2] c = measure q; int[2] n = int[2](c); if (n == 3) x q[0]; c = measure q;": "11",
    "uint[8] u = 0; if (u - 1 < 0) x q[0];": "01",
    "x q; bit[2] c = measure q; if ((c[0] + c[1]) << 2 == 8) x q[0]; c = measure q;": "10",
    "x q; bit[2] c = measure q; if (~(c & 1) == 2) x q[0]; c = measure q;": "10",
    "angle a = 3 * pi / 2; rx(2 * a) q[0]; rx((a + pi / 2) / 2) q[1];": "01",
    "float t = pi; gate g a { rx(t) a; } g q[0];": "01",
}


@pytest.mark.parametrize("statements", [*NOTICED, *SILENT])
def test_a_notice_comes_only_with_a_doubt(statements, caplog):
    outcome, notice = NOTICED.get(statements) or (SILENT[statements], "")
    assert pbcexp.compile(START + statements).probabilities() == pytest.approx({outcome: 1})
    notices = [text for text in caplog.messages if "no measurement" not in text]
    assert [notice in text for text in notices] == [True] * bool(notice)


def test_pi_in_32_bits_still_gives_a_t_gate():
    assert pbcexp.compile(START + "float[32] f = pi / 4; rx(f) q[0];", compiler="static").t == 1
