"""Each limit refuses with its figure, before the memory is taken."""

import tracemalloc

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

import pbcexp
from tests.formats.test_input import HEADER, compiled
from tests.random_circuits import dense_circuit


def chain(levels, calls):
    lines = [f"gate g{i + 1}(x) a {{ {f'g{i}(x+1) a; ' * calls}}}" for i in range(levels)]
    return (
        HEADER + "gate g0(x) a { h a; }\n" + "\n".join(lines) + f"\nqreg q[1]; g{levels}(0) q[0];"
    )


DOUBLING_DEFS = "qubit q; def f0() { x q; }"
DOUBLING_DEFS += "".join(f"def f{i + 1}() {{ f{i}(); f{i}(); }}" for i in range(60)) + "f60();"


def refusal(action):
    tracemalloc.start()
    try:
        with pytest.raises(pbcexp.PbcError) as caught:
            action()
        assert tracemalloc.get_traced_memory()[1] < 300e6
    finally:
        tracemalloc.stop()
    return str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "qreg q[2000000000];", "2,000,000,000 qubits, and the limit is 20,000"),
        (HEADER + "qreg q // c\n [ 2000000000 ];", "2,000,000,000 qubits"),
        (HEADER + "qreg q[1]; creg c[2000000000];", "2,000,000,000 classical bits"),
        ("OPENQASM 3; qubit[2_000 * 1000000] q;", "2,000,000,000 qubits"),
        (chain(60, 2), "1.15e+18 gates after expanding"),
        (chain(3000, 1), "levels of nested"),
        (HEADER + "qreg q[20000];" + "h q;" * 1000, "gates after expanding"),
        ("OPENQASM 3; qubit q; for int i in [1:2000000000] { reset q; }", "2,000,000,000 gates"),
        (HEADER + "qreg q[100];" + "t q;" * 501, "50,100 T gates"),
        (HEADER + 'include "circuit.qasm";', "levels of nested"),
        ("qubit q; for int i in [1:1e12] { x q; }", "1.00e+12 gates"),
        (
            "qubit q; for i in [1:10**4] for j in [1:10**4] for k in [1:j] x q;",
            "500,000,000,000 gates",
        ),
        ("qubit q; def f(qubit a) { x a; f(a); } f(q);", "def that calls itself"),
        ("qubit q; const int n = 2**(2**40);", "bits for one integer"),
        ("qubit q; const int n = 1 << 2**40;", "bits for one integer"),
        ("qubit q; int n = 3; for i in [0:99] n *= n;", "bits for one integer"),
        ("qubit q; array[int, 99999, 99999] a;", "classical bits"),
        ("qubit q; x $99999999;", "physical qubits beside"),
        ("x $99999999;", "100,000,000 qubits"),
        ("qubit[2] q; gate g a, b { h a; cx a, b; } pow(10**12) @ g q[0], q[1];", "gates after"),
        (f"qubit q; rx({'(' * 500}1{')' * 500}) q;", "levels of nested"),
        ("qubit[9999] q; for i in [0:9999] x q;", "99,990,000 gates"),
        (DOUBLING_DEFS, "1.15e+18 gates"),
        (".v a\nBEGIN g(x)\nH x\nEND\nBEGIN\ng^1000000000000 a\nEND", "1.00e+12 gates"),
    ],
    ids=lambda value: value[-20:],
)
def test_files_beyond_the_limits(text, message, tmp_path):
    assert message in refusal(lambda: compiled(tmp_path, text))


def test_a_qiskit_definition_that_doubles_60_times():
    inner = Gate("g", 1, [])
    inner.definition = QuantumCircuit(1)
    for _ in range(60):
        body = QuantumCircuit(1)
        body.append(inner, [0], copy=False), body.append(inner, [0], copy=False)
        inner = Gate("g", 1, [])
        inner.definition = body
    assert "gates after expanding" in refusal(lambda: pbcexp.compile(body))


@pytest.mark.parametrize("compiler", ["static", "adaptive"])
def test_a_state_of_40_qubits(compiler):
    program = pbcexp.compile(dense_circuit(0, n=40, t=90), compiler=compiler)
    pbcexp.compile(dense_circuit(0, n=1, t=2), compiler=compiler).sample()  # compile the kernels
    assert "(r = 40) needs 16,384 GiB, and the limit is 8 GiB. Try" in refusal(program.sample)


@pytest.mark.parametrize("decomposition", ["optimal", "tensor", "naive"])
@pytest.mark.parametrize("k", [60, 3000])
def test_too_many_virtual_qubits(decomposition, k):
    circuit = QuantumCircuit(1)
    circuit.t([0] * k)
    message = refusal(lambda: pbcexp.estimate(circuit, k=k, decomposition=decomposition))
    assert "hybrid samples in one job, and the limit is 1,000,000,000. Lower k" in message


def test_too_many_shots():
    program = pbcexp.compile(QuantumCircuit(100))
    assert "shots, and the limit" in refusal(lambda: program.sample(10**10))
    assert "93 GiB" in refusal(lambda: program.sample_bits(10**9))
