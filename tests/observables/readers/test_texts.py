"""Observables as other tools print them and as spreadsheets save them."""

import json
import random
import re
from contextlib import suppress
from pathlib import Path

import pytest
from qiskit.quantum_info import SparseObservable, SparsePauliOp

import pbcexp
from pbcexp.observables.observable import read_observable, read_observables
from tests.oracles import ROOT

TERMS = {"III": -0.25, "IYX": 0.5, "IIZ": 1.75, "ZZI": -0.125}
OPERATOR = SparsePauliOp.from_list(list(TERMS.items()))


def rows(form, header="", comma=False):
    lines = [
        form.format(p=label, w=str(weight).replace(".", "," if comma else "."), n=number)
        for number, (label, weight) in enumerate(TERMS.items())
    ]
    return "\n".join([header] * bool(header) + lines) + "\n"


PRINTOUTS = {
    "openfermion": "-0.25 [] +\n0.5 [X0 Y1] +\n1.75 [Z0] +\n-0.125 [Z1 Z2]",
    "openfermion, saved": "QubitOperator:\n(-0.25+0j) [] +\n(0.5-0j) [X0 Y1] +\n1.75 [Z0] +\n"
    "(-0.125+0j) [Z1 Z2]",
    "openfermion's terms": "{(): -0.25, ((0, 'X'), (1, 'Y')): (0.5+0j), ((0, 'Z'),): 1.75, "
    "((1, 'Z'), (2, 'Z')): -0.125}",
    "pennylane": "-0.25 * I(0) + 0.5 * (X(0) @ Y(1)) + 1.75 * Z(0) + -0.125 * (Z(1) @ Z(2))",
    "pennylane's repr": "(\n    -0.25 * I([0, 1, 2])\n  + 0.5 * (X(0) @ Y(1))\n  + 1.75 * Z(0)\n"
    "  + -0.125 * (Z(1) @ Z(2))\n)",
    "pennylane, nested": "H = -0.25 * (I() + -2 * (qml.X(0) @ PauliY(wires=[1])) + -7 * Z(0))"
    " - (Z(1) @ Z(2)) * 0.125",
    "pennylane, old": "  (-0.25) [I0]\n+ (1.75) [Z0]\n+ (0.5) [X0 Y1]\n+ (-0.125) [Z1 Z2]",
    "cirq": "-0.250*I+0.500*X(q(0))*Y(q(1))+(1.750+0.000j)*Z(q(0))-0.125*Z(q(1))*Z(q(2))",
    "SparsePauliOp": str(OPERATOR),
    "SparseObservable": str(SparseObservable(OPERATOR)),
    "to_list": str(OPERATOR.to_list()),
    "to_sparse_list": str(OPERATOR.to_sparse_list()),
    "a tuple a line": "\n".join(map(str, OPERATOR.to_list())),
    "from_list": f"op = SparsePauliOp.from_list({list(TERMS.items())})",
    "label, then weight": rows("{p}\n{w}"),
    "weight, then label": rows("{w}\n{p}"),
    "typeset": "\u22120.25 + 0.5\u00b7X\u2080\u2297Y\u2081 + 1.75 Z\u2080 \u2212 0.125 Z1 Z2",
}
TABLES = {
    "header": rows("{p},{w}", "pauli,coeff"),
    "unknown header": rows("{w},{p}", "h_j,P_j"),
    "decimal commas": rows("{p};{w}", "Term;Weight (Ha)", comma=True),
    "quoted commas": rows('"{p}","{w}"', comma=True),
    "sep": rows("{p}|{w}", "sep=|"),
    "title and gaps": rows(",{p},,{w},\n,,,,", "H2 at 0.74 A,,,,\n,,,,\n,pauli,,coeff,"),
    "title alone": rows("{p}\t{w}", "My Hamiltonian"),
    "units and total": rows("{p},{w}", "pauli,coeff\n,-") + "Total,1.875",
    "remarks": rows('{p},{w},{n},"checked,\ntwice"', "pauli,coeff,group,remarks"),
    "index": rows("{n},{p},({w}+0j)", ",pauli,coeff"),
    "printed data frame": rows("{n}   {p}  {w}", "  pauli  coeff"),
    "blanks": rows("{p} {w}", "pauli coeff"),
    "colons": rows("{p}: {w}"),
    "markdown": rows("| {p} | {w} |", "| term | weight |\n|---|--:|"),
    "real and imaginary": rows("{p},{w},0.0", "label,real,imag"),
    "minus sign": rows("{p},{w}").replace("-", "\u2212"),
    "qubits": 'paulis,qubits,coeff\nI,,-0.25\nXY,"0,1",0.5\nZ,0,1.75\nZZ,1 2,-0.125',
    "sparse": "term weight\nI -0.25\nX0 Y1 0.5\nZ0 1.75\nZ1 Z2 -0.125",
}
JSON = {
    "records": [{"pauli": p, "coeff": w} for p, w in TERMS.items()],
    "columns": {"paulis": list(TERMS), "coeffs": list(TERMS.values()), "num_qubits": 3},
    "parts": {"paulis": [{"label": p, "coeff": {"real": w, "imag": 0}} for p, w in TERMS.items()]},
    "reversed": [[w, p] for p, w in TERMS.items()],
    "numbers as text": {p: str(w) for p, w in TERMS.items()},
}
JSON = {name: json.dumps(document, indent=1) for name, document in JSON.items()}
JSON["fenced"] = f"```json\n// terms\n{json.dumps(TERMS)[:-1]},}}\n```"
FORMS = PRINTOUTS | TABLES | JSON


@pytest.fixture
def from_file(tmp_path):
    def terms(content, n_qubits=3, encoding="utf-8"):
        (path := tmp_path / "terms.txt").write_bytes(content.encode(encoding))
        return labelled(read_observable(path, n_qubits), n_qubits)

    return terms


def labelled(observable, n_qubits=3):
    return {pauli.label(n_qubits)[1:]: weight for pauli, weight in observable.terms.items()}


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_same_terms(name, from_file):
    assert from_file(FORMS[name]) == TERMS
    assert from_file(FORMS[name].replace("\n", "\r\n"), encoding="utf-16") == TERMS
    (pasted,) = read_observables(FORMS[name], 3)
    assert labelled(pasted) == TERMS


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        ("III;1.234,5\nIIZ;2.000", {"III": 1234.5, "IIZ": 2000}),
        ('III,"1,234.5"\nIIZ,2.000', {"III": 1234.5, "IIZ": 2}),
        ("III;1\u202f234,5\nIIZ;2,000", {"III": 1234.5, "IIZ": 2}),
        ("III,(0.25)\nIIZ,(-2)", {"III": 0.25, "IIZ": -2}),
        ("IIZ, -2\n0.5, Z1", {"IIZ": -2, "IZI": 0.5}),
        ("2\tZ0\n0.5\t# the constant", {"IIZ": 2, "III": 0.5}),
        ("Z0\nZ1\n0.5", {"IIZ": 1, "IZI": 1, "III": 0.5}),
        ("Z0 -0.5\nZ1 -2", {"IIZ": -0.5, "IZI": -2}),
        ("Z0 - 0.5\n2 Z1", {"IIZ": 1, "III": -0.5, "IZI": 2}),
        ("2 Z0 *\nZ1 -\nZ2", {"IZZ": 2, "ZII": -1}),
    ],
)
def test_the_whole_file_settles_what_a_line_leaves_open(content, wanted, from_file):
    assert from_file(content) == wanted


@pytest.mark.parametrize(
    ("content", "both"),
    [
        ("III,(0.25)\nIYX,0.5", "as 0.25, or as -0.25"),
        ("III (0.25)\nIYX 0.5", "as 0.25, or as -0.25"),
        ("III,(0.25)\nIYX,(0.5)", "as 0.25, or as -0.25"),
        ("III;1,234\nIYX;2", "as 1234 or as 1.234"),
        ("III;1.234\nIYX;0,5", "as 1.234 or as 1234"),
        ("III;0.25\nIYX;0,5", "decimal comma.*decimal point"),
        ("pauli,coeff\nIII,-0,25", "weight -0.25, or as -0 and"),
        ("III,-0,25\nIYX,0,5", "from '-0' or '25'"),
        ("pauli,a,b\nIII,0.1,0.2", "from 'a' or 'b'"),
        ("IZZ\n0.5", "weight of IZZ, or as a constant"),
        ("IZZ\n0.5\nIYX\n-2\nZII", "weight of IZZ, or as a constant"),
        ("0.5 Z0\nZ1 -2", "as the weight, or as a constant"),
        ("Z0 0.5\nZ1 - 2", "as the weight, or as a constant"),
        ('{"IZZ": 1, "IZZ": 2}', "added, or the last"),
        ('{"110": 1}', "as a number or as a projector"),
    ],
)
def test_a_file_with_two_readings_gets_a_message_that_names_both(content, both, from_file):
    with pytest.raises(pbcexp.PbcError, match=both):
        from_file(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("pauli,coeff\nIII,\nIYX,0.5", "line 2: The weight is missing"),
        ("pauli,coeff\n,0.25\nIYX,0.5", "line 2: The term is missing"),
        ("pauli,coeff\niii,n/a\nIYX,0.5", "line 2"),
        ("III,#N/A\nIYX,0.5", "line 1"),
        ("IYX,0.5\nIII,0.25-", "'0.25-' is not a number"),
        ("0.25-\tIIZ\n0.5\tIYX", "'0.25-' is not a number"),
        ("IIZ\t\nIYX\t0.5", "line 1: The weight is missing"),
        ("IYX,0.5\nIII,25%", "'25%' is not a number"),
        ("constant,0.25\nIYX,0.5", "line 1"),
        ("offset 0.25\nIYX 0.5", "line 1"),
        ("pauli,coeff\nIYX,0.5\nTotal,0.9", "not the sum"),
        ("pauli,sign,coeff\nIYX,-,0.5", "'sign' is not read"),
        ("label,real,imag\nIYX,0.5,1", "not Hermitian"),
        ("0.25\n0.5", "only numbers"),
        ("0.5 [0^ 1]", "Fermionic"),
        ("0.5*X(q(0, 1))", "qubits with numbers"),
        ("0.5 * X('a')", "qubits with numbers"),
        ("0.5 Z0 +", "Cannot read"),
        ("2 3 Z0", "Cannot read"),
        ("10\u00b2 Z0", "Cannot read"),
        ("(X0 + Y0) * (X1 + Y1)", "two sums"),
        ("SparsePauliOp(['III', ..., 'ZZZ'], coeffs=[1, ..., 2])", "shortened"),
        ("[print('III')]", "call of print"),
        ('[{"pauli": "IIZ", "coeff": 1, "sign": -1}]', "field 'sign'"),
        ('{"IIZ": true}', "not a term and a number"),
        ('{"IIZ": "(0.5)"}', "not a term and a number"),
        ('["IIZ", "ZII"]', "not a term and a number"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_what_is_not_understood_is_refused_by_cause(content, cause, from_file):
    with pytest.raises(pbcexp.PbcError, match=cause):
        from_file(content)


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("title and gaps", "H2 at 0.74 A"),
        ("remarks", "group, remarks"),
        ("columns", "num_qubits"),
        ("cirq", "three decimals"),
    ],
)
def test_what_is_left_out_gets_a_notice(name, notice, from_file, caplog):
    from_file(FORMS[name])
    assert notice in caplog.text


@pytest.mark.parametrize("given", ["110", {"110": 1}, [("0ZI", 1)]])
def test_a_projectors_label_is_not_taken_for_a_number(given):
    with pytest.raises(pbcexp.PbcError, match="SparseObservable"):
        read_observable(given, 3)


def test_pasted_lines_that_make_two_sums_are_refused():
    with pytest.raises(pbcexp.PbcError, match="line breaks"):
        read_observable("IZZ\n-0.5\nIYX\n-2", 3)
    with pytest.raises(pbcexp.PbcError, match="line breaks"):
        read_observable("0.5 Z0\nZ1", 3)
    assert labelled(read_observable("Z0 +0.5\n-2 Z1", 3)) == {"IIZ": 1, "III": 0.5, "IZI": -2}


@pytest.mark.slow
def test_a_damaged_text_is_read_or_refused(from_file):
    rng = random.Random(0)
    for text in [*FORMS.values()] * 25:
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            insert = rng.choice(["", *"\n,;.-+()[]{}\"'#1Zj \0"])
            text = text[:at] + insert + text[at + rng.choice([0, 1, 4]) :]
        with suppress(pbcexp.PbcError):
            assert set(map(len, from_file(text))) <= {3}


def test_the_shared_files():
    folder = ROOT.parent / "shared" / "misread"
    if not folder.exists():
        pytest.skip("needs ../shared/misread, which is not part of the project")
    values = json.loads((folder / "expected.json").read_text())
    values = {name: value for name, value in values.items() if isinstance(value, float)}
    found = {name: pbcexp.expect(folder / "state.qasm", folder / name).value for name in values}
    assert len(values) == 6
    assert found == pytest.approx(values, abs=1e-12)


def test_the_task_says_how_many_terms_it_read_and_the_constant(cli):
    Path("terms.txt").write_text("I\n-0.25\nZ0\n0.5\nZ0\n2\n")
    Path("x.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; x q[0];')
    words = "task=expect", "circuit=file", "circuit.path=x.qasm", "observable=terms.txt"
    code, out, _ = cli(*words, "tracking=none")
    assert code == 0
    assert re.search(r"(?s)-2\.75.*terms.read +3\b.*constant +-0\.25", out)
