"""Quipper's ASCII format, RevLib's .real, and what the .qc reader refuses."""

import random
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator, Statevector

import pbcexp
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.file import File
from pbcexp.formats.readers import read
from tests.formats.input.test_fuzz import SCALE, is_read
from tests.oracles import EXACT, distance

X, H = np.array([[0, 1], [1, 0]]), np.array([[1, 1], [1, -1]]) / 2**0.5
OMEGA, SWAP = np.exp(0.25j * np.pi), np.eye(4)[[0, 2, 1, 3]]
ROOT_OF_X = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
W = np.eye(4)
W[1:3, 1:3] = H[::-1, ::-1]  # Hadamard on |01> and |10>, with the first wire written first
# The matrices of Quipper's simulator, with the first wire as the lowest bit
QUIPPER = {
    'QGate["not"]': X,
    'QGate["Y"]': np.array([[0, -1j], [1j, 0]]),
    'QGate["Z"]': np.diag([1, -1]),
    'QGate["H"]': H,
    'QGate["S"]': np.diag([1, 1j]),
    'QGate["T"]': np.diag([1, OMEGA]),
    'QGate["V"]': ROOT_OF_X.conj(),
    'QGate["E"]': np.array([[-1 + 1j, 1 + 1j], [-1 + 1j, -1 - 1j]]) / 2,
    'QGate["iX"]': 1j * X,
    'QGate["omega"]': OMEGA * np.eye(2),
    'QGate["swap"]': SWAP,
    'QGate["W"]': W,
    'QGate["multinot"]': np.kron(X, X),
    'QRot["exp(-i%Z)",3.0e-1]': np.diag(np.exp([-0.3j, 0.3j])),
    'QRot["R(2pi/%)",16.0]': np.diag([1, np.exp(2j * np.pi / 16)]),
}
N = 4
WIRES = ", ".join(f"{wire}:Qbit" for wire in range(N))


def append_controlled(circuit, matrix, targets, controls, values):
    state = sum(value << i for i, value in enumerate(values))
    chosen = np.diag(np.arange(1 << len(controls)) == state)
    whole = np.kron(matrix, chosen) + np.kron(np.eye(len(matrix)), np.eye(len(chosen)) - chosen)
    circuit.append(UnitaryGate(whole), [*controls, *targets])


def random_quipper(rng, names, n_wires):
    lines, circuit = [], QuantumCircuit(n_wires)
    for name in names:
        matrix, star = QUIPPER[name], rng.choice(["", "*"])
        n_targets = len(matrix) // 2
        wires = rng.sample(range(n_wires), rng.randint(n_targets, n_wires))
        targets, controls = wires[:n_targets], wires[n_targets:]
        values = [rng.randrange(2) for _ in controls]
        signed = ",".join("-+"[value] + str(c) for c, value in zip(controls, values, strict=True))
        line = f"{name}{star}({','.join(map(str, targets))})"
        lines.append(line + f" with controls=[{signed}]" * bool(controls))
        append_controlled(circuit, matrix.conj().T if star else matrix, targets, controls, values)
    return "\n".join(lines), circuit


@pytest.mark.parametrize("name", QUIPPER)
def test_quipper_against_matrices(name):
    rng = random.Random(name)
    main, own = random_quipper(rng, [name, name, rng.choice(list(QUIPPER))], N)
    inner, called = random_quipper(rng, [name, 'QGate["H"]', rng.choice(list(QUIPPER))], 3)
    mixing = "\n".join(f'QGate["{g}"]({wire})' for wire in range(N) for g in "HTH")
    three = WIRES[:22]
    text = f"""Inputs: {WIRES}\n{mixing}\n{main}
        Subroutine(x2)["f", shape "s"]* (3,0,1) -> (3,0,1) with controls=[-2]
        GPhase() with t=0.3 with controls=[+1] with anchors=[0]
        {mixing}\nOutputs: {WIRES}\n\nSubroutine: "f"\nShape: "s"\nControllable: yes
        Inputs: {three}\n{inner}\nOutputs: {three}"""
    layer = QuantumCircuit(N)
    layer.h(range(N)), layer.t(range(N)), layer.h(range(N))
    append_controlled(own, Operator(called).power(-2).data, [3, 0, 1], [2], [0])
    own.p(0.3 * np.pi, 1)
    expected = Statevector(layer.compose(own).compose(layer)).probabilities_dict()
    assert distance(pbcexp.compile(text).probabilities(), expected) < EXACT


AND = """
Subroutine: "and"\nShape: "s"\nControllable: yes\nInputs: 0:Qbit, 1:Qbit\nQInit0(5) with nocontrol
QGate["not"](5) with controls=[+0,+1]\nOutputs: 0:Qbit, 1:Qbit, 5:Qbit"""
SAMPLES = {
    # An ancilla is no output, and the outputs come in the order of their wires.
    """Inputs: 3:Qbit, 7:Qbit,\nComment["start"](3:"a (x)", 7:"b")\nQInit1(0) with nocontrol
    QNot(7) with controls=[+0]\nQTerm1(0)\nQInit0(1)\nQHad(1)\nOutputs: 1:Qbit, 3:Qbit, 7:Qbit""": (
        "100 101"
    ),
    """Inputs: none\nQInit1(0)\nQInit0(1)\nQGate["H"](1)
    Subroutine["and", shape "s"] (0,1) -> (0,1,2)\nQInit0(3)\nQGate["not"](3) with controls=[+2]
    Subroutine["and", shape "s"]* (0,1,2) -> (1,0)\nOutputs: 0:Qbit, 1:Qbit, 3:Qbit"""
    + AND: "010 111",
    # Teleportation of |1>
    """Inputs: 0:Qbit\nQGate["not"](0)\nQInit0(1)\nQInit0(2)\nQGate["H"](1)
    QGate["not"](2) with controls=[+1]\nQGate["not"](1) with controls=[+0]\nQGate["H"](0)
    QMeas(0)\nQMeas(1)\nQGate["not"](2) with controls=[+1c]\nQGate["Z"](2) with controls=[+0c]
    CDiscard(0)\nCDiscard(1)\nQInit0(0)\nOutputs: 0:Qbit, 2:Qbit""": "10",
    """Inputs: 0:Qbit, 1:Qbit, 2:Cbit\nQGate["H"](0)\nQMeas(0)\nCNot(2) with controls=[-0c]
    CInit1(3)\nQGate["not"](1) with controls=[+2c,+3c]\nQMeas(1)\nCTerm1(3)
    Outputs: 0:Cbit, 1:Cbit, 2:Cbit""": "110 001",
    """Inputs: 0:Qbit, 1:Qbit\nSubroutine["f", shape ""] (1) -> (1) with controls=[+0]
    Outputs: 0:Qbit, 1:Qbit\nSubroutine: "f"\nShape: ""\nControllable: yes\nInputs: 0:Qbit
    QGate["not"](0) with nocontrol\nQGate["H"](0)\nOutputs: 0:Qbit""": "10",
    """# a title\n.version 1.0\n.numvars 4\n.variables a b c d\n.inputs a 1 0 d\n.outputs g g f g
    .constants -10-\n.garbage 11-1\n.begin\nt3 -a b c # a comment\nf3 c b d\n.end""": "1100",
    ".numvars 3\n.variables a b c\n.constants 110\n.begin\np3 a b c\n.end": "101",
    ".numvars 3\n.variables a b c\n.constants 110\n.begin\npi a b c\n.end": "001",
    ".NUMVARS 2\n.VARIABLES a b\n.BEGIN\nT1 a\nV a b\nv2 a b\nv+ b a\nv b a\n.END": "11",
    """.version 2.0\n.numvars 3\n.variables a b c\n.define p x y\n.description mine\nt1 x\nt2 x y
    .enddefine\n.module m\n.numvars 2\n.variables u v\n.begin\nf2 u v\n.end
    .begin\np2 a b\nm a b c\nm -c a b\n.end""": "101",
}


@pytest.mark.parametrize("text", SAMPLES)
def test_samples(text):
    outcomes = SAMPLES[text].split()
    expected = dict.fromkeys(outcomes, 1 / len(outcomes))
    assert distance(pbcexp.compile(text).probabilities(), expected) < EXACT


@pytest.mark.parametrize("seed", range(5))
def test_real_against_matrices(seed):
    rng, circuit, lines = random.Random(seed), QuantumCircuit(N), []
    peres = np.eye(4)[[3, 0, 1, 2]]  # on its two targets, it adds 1
    gates = {"t": X, "f": SWAP, "v": ROOT_OF_X, "v+": ROOT_OF_X.conj(), "p": peres, "pi": peres.T}
    for name, n_wires in [("v", 1)] * 4 + [(name, rng.randint(3, N)) for name in [*gates] * 2]:
        wires = rng.sample(range(N), n_wires)
        n_controls = n_wires - len(gates[name]) // 2
        values = [rng.randrange(2) for _ in range(n_controls)]
        signs = ["" if value else "-" for value in [*values, 1, 1]]
        lines.append(f"{name}{n_wires} " + " ".join(f"{signs[i]}x{w}" for i, w in enumerate(wires)))
        append_controlled(circuit, gates[name], wires[n_controls:], wires[:n_controls], values)
    text = "\n".join([".numvars 4", ".variables x0 x1 x2 x3", ".begin", *lines, ".end"])
    expected = Statevector(circuit).probabilities_dict()
    assert distance(pbcexp.compile(text).probabilities(), expected) < EXACT


@pytest.mark.parametrize(
    "text",
    [
        ".numvars 2\n.variables a b\n.constants -1\n.begin\n.end",
        "Inputs: 0:Qbit\nQInit0(1)\nQTerm0(1)\nQInit1(1)\nOutputs: 0:Qbit, 1:Qbit",
    ],
)
def test_only_the_inputs_get_hadamards(text, tmp_path):
    (tmp_path / "f").write_text(text)
    document = File(path=str(tmp_path / "f"), hadamards=True).build(0)
    assert pbcexp.compile(document).probabilities() == {"10": 0.5, "11": 0.5}


def quipper(*lines):
    return "\n".join(["Inputs: 0:Qbit, 1:Qbit", *lines, "Outputs: 0:Qbit, 1:Qbit"])


def real(*lines, header=""):
    return "\n".join([f".variables a b{header}", ".begin", *lines, ".end"])


CALL = 'Subroutine{}["f", shape ""] (0,1) -> (0,1)'
ROUTINE = '\nSubroutine: "f"\nShape: ""\n'
REFUSED = {
    quipper('QGate["QFT"](0,1)'): ":2: pbcexp does not support the Quipper gate 'QFT'",
    quipper('QRot["exp(-i%ZZ)",1.0](0)'): "does not support the Quipper gate",
    quipper('QGate["H"](0); [1]'): "does not support generalised controls",
    quipper("QPrep(0)"): "does not support Quipper's QPrep",
    quipper('QGate["H",0.5](0)'): "does not have the parts of a QGate",
    quipper('QGate["H"](0) 7'): ":2: .* is not like",
    quipper('QGate["H"](0,1)'): "takes 1 wires, not 2",
    quipper('QGate["H"](2)'): "the wire 2 is not in use",
    quipper('QGate["H"](0) with controls=[+0]'): "same wire twice",
    quipper("QInit0(1)"): "already in use",
    quipper("QMeas(0)"): ":3: these are not the wires that the gates leave",
    quipper(CALL.format("")): "is not defined",
    quipper(CALL.format("")) + ROUTINE + quipper(CALL.format("")): "levels of nested",
    quipper(CALL.format("(x999999999999)")) + ROUTINE + quipper(): "the limit is 10,000,000",
    "Inputs: 0:Qbit\nQHad(0)": "has no 'Outputs:'",
    "Inputs: " + ", ".join(f"{wire}:Qbit" for wire in range(20_001)): "the limit is 20,000",
    real("q1:4 a"): ":3: pbcexp does not support the .real gate 'q1:4'",
    real(header="\n.state s a"): "does not support '.state'",
    real(header="\n.module m m.real"): "does not support a .module in another file",
    real(header="\n.numvars 3"): "there are 2 .variables",
    real(header="\n.constants 1"): "needs 2 signs",
    real("t3 a b"): "takes 3 lines, not 2",
    real("t2 a -b"): "only a control can be negated",
    real("t2 a a"): "named twice",
    real() + "\nt1 a": "stands after .end",
    real("t1 a")[:-4]: "have no .end",
    real(header="\n.module m" * 200): "levels of nested",
    real(
        header="\n.define g0 a\nt1 a\n.enddefine"
        + "".join(f"\n.define g{i + 1} a\ng{i} a\ng{i} a\n.enddefine" for i in range(40))
    ): "the limit is 10,000,000",
    ".v 1 2\nBEGIN\nT(1) 2\nEND": "does not support gates with angles",
    ".v a\n.init 1\nBEGIN\nEND": "does not support '.init'",
    ".v a b\nBEGIN f(x y)\nX x\nEND f\nBEGIN\nf\nEND": "takes 2 qubits, not 0",
    ".v a\nBEGIN f(x)\nEND f\nBEGIN f(x)\nEND f\nBEGIN\nEND": "already defined",
    ".v a\nBEGIN\nEND X a": "END is followed by",
}


@pytest.mark.parametrize("text", REFUSED, ids=lambda text: REFUSED[text])
def test_refusals(text):
    with pytest.raises(pbcexp.PbcError, match=REFUSED[text]):
        read(text.encode(), Lowering())


def test_damaged_files_raise_nothing_but_pbc_error():
    texts = [text for text in (*SAMPLES, *REFUSED) if len(text) < 1000]
    pieces = [re.findall(r"\w+|\s+|\W", text) for text in texts]
    odd = ["0", "1", "2", "9" * 30, "1e999", "-", "*", "\n", "\u00b2", "\u0663", "Cbit", "none"]
    rng, n_read = random.Random(0), 0
    for _ in range(100 * SCALE):
        words = list(rng.choice(pieces))
        for _ in range(rng.choice([1, 1, 2])):
            at = rng.randrange(3, len(words))
            words[at] = rng.choice([rng.choice(rng.choice(pieces)), rng.choice(odd), ""])
        n_read += is_read("".join(words))
    assert n_read > SCALE
