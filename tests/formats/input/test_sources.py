"""Text, bytes, pipes and standard input."""

import io
import os
import sys

import pytest

import pbcexp
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats import file
from pbcexp.formats.readers import read

TEXT = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\nx q[1];\n'


@pytest.fixture(autouse=True)
def no_earlier_pipe(monkeypatch):
    monkeypatch.setattr(file, "_piped", {})


def probabilities(source):
    return pbcexp.compile(source.build(0)).probabilities()


@pytest.mark.parametrize(
    "text", [TEXT, TEXT.encode("utf-16"), "qreg q[2];x q[1];", TEXT + " " * 9999]
)
def test_a_programs_text(text):
    assert pbcexp.compile(text).probabilities() == {"10": 1}


def test_a_file_wins_over_text(tmp_path):
    (tmp_path / "a; b").write_text(TEXT)
    assert pbcexp.compile(str(tmp_path / "a; b")).probabilities() == {"10": 1}


def test_a_pipe_is_read_once():
    reading, writing = os.pipe()
    os.write(writing, TEXT.encode())
    os.close(writing)
    try:
        path = f"/dev/fd/{reading}"
        assert b"x q[1]" in file.File(path=path).content()
        assert probabilities(file.File(path=path)) == {"10": 1}
    finally:
        os.close(reading)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    assert file.File(path="-").content() == TEXT.encode()
    assert probabilities(file.File(path="-")) == {"10": 1}


def test_empty_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO()))
    with pytest.raises(pbcexp.PbcError, match="Nothing came from standard input"):
        file.File(path="-").content()


def test_hadamards_leave_the_helpers_alone(tmp_path):
    (tmp_path / "f").write_text(".v a b c d\nBEGIN\nH d\ntof a b c d\nEND\n")
    source = file.File(path="f", directory=str(tmp_path), hadamards=True)
    assert read(source.build(0), Lowering()).n_helpers == 1
    expected = {f"{int(i == 7)}{i:03b}": 1 / 8 for i in range(8)}
    assert probabilities(source) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        ("H c", "<text>:3: the qubit 'c' is not declared. Correct line 3"),
        ("tof a a", "<text>:3: a qubit is named twice"),
        ("t3 a b", "<text>:3: 't3' takes 3 qubits, not 2"),
        ("V a", "<text>:3: pbcexp does not support the .qc gate 'V'"),
    ],
)
def test_bad_qc_files(gates, message):
    with pytest.raises(pbcexp.PbcError, match=message):
        pbcexp.compile(f".v a b\nBEGIN\n{gates}\nEND")
