"""Random programs: right ones against Python, and wrong ones for their errors.

PBCEXP_FUZZ scales how many are tried.
"""

import itertools
import os
import random
import re

import pytest

import pbcexp
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from tests.formats.input.test_openqasm3 import BODIES, LACKING, PROGRAMS, START, WRONG

SCALE = int(os.environ.get("PBCEXP_FUZZ", "20"))


def expression(rng, depth):
    """The same integer expression in OpenQASM and in Python."""
    if not depth:
        atoms = [("a", "a"), ("b", "b"), ("c[1]", "(c >> 1 & 1)"), ("uint[3](c)", "c")]
        return rng.choice([*atoms, (n := f"({rng.randrange(-3, 4)})", n)])
    symbol = rng.choice(["+", "-", "*", "&", "|", "^", "<", "<=", ">", ">=", "&&", "||"])
    (left, a), (right, b) = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    if symbol in ("&&", "||"):
        return f"({left} {symbol} {right})", f"bool({a} {'and' if symbol == '&&' else 'or'} {b})"
    return f"({left} {symbol} {right})", f"({a} {symbol} {b})"


def block(rng, depth, in_loop):
    qasm, python = "", []
    for _ in range(rng.randrange(1, 4)):
        kind = rng.choice(["a", "b", "out", "jump"] + ["if", "if", "for"] * depth)
        value, same = expression(rng, rng.randrange(3))
        if kind == "jump":
            jump = rng.choice(["return a", *["break", "continue"] * in_loop])
            qasm += f"if ({value}) {jump};"
            python += [f"if {same}: {jump}"]
        elif kind == "if":
            (yes, first), (no, second) = (block(rng, depth - 1, in_loop) for _ in range(2))
            qasm += f"if ({value}) {{ {yes} }} else {{ {no} }}"
            python += [f"if {same}:", *first, "else:", *second]
        elif kind == "for":
            body, lines = block(rng, depth - 1, True)
            qasm += f"for int i in [1:2] {{ {body} }}"
            python += ["for i in range(2):", *lines]
        elif kind == "out":
            qasm += f"c = {value};"
            python += [f"c = {same} % 8"]
        else:
            qasm += f"{kind} = {value};"
            python += [f"a = ({same} + 8) % 16 - 8" if kind == "a" else f"b = {same} % 8"]
    return qasm, [" " + line for line in python]


def outputs_of(circuit, outcomes):
    """Run a gate list's classical part, with given outcomes."""
    bits, outcomes = [0] * circuit.n_bits + [1, 0], iter(outcomes)
    for code, a, b, c, guard in circuit.ops.tolist():
        assert guard == op.ALWAYS or code not in (op.XOR, op.AND)
        if code == op.MEASURE:
            bits[b] = next(outcomes)
        elif code in (op.XOR, op.AND):
            bits[a] = bits[b] ^ bits[c] if code == op.XOR else bits[b] & bits[c]
    return sum(bit << i for i, bit in enumerate(bits[: sum(circuit.registers)]))


@pytest.mark.parametrize("seed", range(SCALE))
def test_classical_logic_against_python(seed):
    qasm, python = block(random.Random(seed), 2, False)
    text = "qubit[3] q; def f(bit[3] c) -> int[4] { int[4] a = -2; uint[3] b = 5;"
    text += qasm + "return a + b + c; } output bit[4] r; bit[3] m = measure q; r = f(m);"
    names = {}
    exec("\n".join(["def f(c, a=-2, b=5):", *python, " return a + b + c"]), names)
    circuit = read(text, Lowering())
    for c, bits in enumerate(itertools.product((0, 1), repeat=3)):
        assert outputs_of(circuit, bits[::-1]) == names["f"](c) % 16, text


def test_damaged_programs_raise_nothing_but_pbc_error():
    texts = [START + body for body in (*BODIES, *WRONG, *LACKING)] + list(PROGRAMS)
    pieces = [re.findall(r"[\w.]+\s*|\W\s*", text) for text in texts]
    odd = re.split(" ", "0 -1 1e400 1e308 999999999999999999999999 0.5 q c q[0] true 1ns 2im $0")
    rng, n_read = random.Random(0), 0
    for _ in range(15 * SCALE):
        words = list(rng.choice(pieces))
        for _ in range(rng.choice([1, 1, 2])):
            at = rng.choice([i for i, word in enumerate(words) if i > len(words) / 3])
            other = rng.choice(rng.choice(pieces))
            alike = rng.choice(odd) + " " if words[at][:1].isalnum() else rng.choice("+-*/%^&|<,:")
            words[at] = rng.choice([other, alike, alike, ""])
        n_read += is_read("".join(words))
    assert n_read > SCALE / 2


def is_read(text):
    try:
        circuit = read(text.encode(), Lowering())
    except pbcexp.PbcError:
        return False
    except Exception as error:
        pytest.fail(f"{error!r} from {text}")
    assert circuit.ops[:, 1:].max(initial=0) <= max(circuit.n_qubits, circuit.n_bits, circuit.t)
    return True


DECLARATIONS = """qubit[3] q; bit[2] c = measure q[0:1]; int n = 1; uint[3] u = c; array[int, 2] a;
angle[3] w1 = pi; uint w2 = 2;
float x = 0.785398; gate g(t) r { rx(t) r; } def f(int k) -> int { return k; }"""
# S is a statement, E an expression, T a type and O an operator.
RULES = {
    "S": "T v = E;|T v;|E = E;|E += E;|rx(E) E;|g(E) q[E];|pow(E) @ g(E) q[0];|ctrl(E) @ x q;"
    "|x E;|pow(E) @ ctrl @ gphase(E) q[0];|ctrl @ pow(E) @ h q[0], q[1];|U(E, E, E) q;"
    "|if (E) S|if (E) S|for T i in [E:E] S|for T i in {E, E} S|for T i in E { S break; }"
    "|E = measure E;|reset E;|switch (E) { case E { S } default { S } }"
    "|let w = E ++ E; x w;|let w = E; w = E;|delay[E] E;"
    "|def d(T p) -> T { S return E; } n = d(E);|gate e r { S } e q;|qubit[E] z;"
    "|while (E) { S end; }",
    "E": 'w1|w2|n|u|x|c|q|a|0|1|2|-1|0.5|pi|true|1e308|10ns|"01"|c[E]|q[E]|a[E]|u[E]|n[E]|c[E:E]'
    "|q[E:E]|a[E:E]|c[1:0]|(E O E)|(E O E)|(E O E)|-E|~E|!E|T(E)|f(E)|sqrt(E)|popcount(E)"
    "|rotl(E, E)|sizeof(E)",
    "T": "uint[32]|int[40]|angle[2]|float[32]|"
    "int|uint|bit|bool|float|angle|int[E]|uint[2]|bit[E]|bit[0]|angle[E]|duration"
    "|array[int, E]",
    "O": "+|-|*|/|%|**|^|&|<<|>>|<|==|!=|&&",
}


def derived(symbol, rng):
    choice = rng.choice(RULES[symbol].split("|"))
    return re.sub(r"\b[SETO]\b", lambda inner: derived(inner[0], rng), choice)


def test_ill_typed_programs_raise_nothing_but_pbc_error():
    rng = random.Random(0)
    texts = (derived("S", rng) for _ in range(15 * SCALE))
    assert sum(is_read(DECLARATIONS + text) for text in texts if len(text) < 200) > SCALE
