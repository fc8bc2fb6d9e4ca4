"""A bad line of Stim's or NWQEC's text is named, and nothing but `PbcError` is ever raised."""

import contextlib
import random
import re

import pytest

from pbcexp import PbcError
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from pbcexp.rotations.from_circuit import rotation_form

STIM = "H 0\nM 0 1\n"
NWQEC = "OPENQASM 2.0;\nqreg q[3]; t_pauli +XIZ;\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (STIM + "X_ERROR(1.5) 0", "X_ERROR has the probability 1.5. Give one from 0 to 1"),
        (STIM + "M(-0.01) 0", "M has the probability -0.01"),
        (STIM + "E(2) X0", "E has the probability 2"),
        (STIM + "PAULI_CHANNEL_1(0.5, 0.4, 0.2) 0", "PAULI_CHANNEL_1 sum to 1.1"),
        (STIM + "HERALDED_PAULI_CHANNEL_1(0.5, 0.4, 0.2, 0) 0", "sum to 1.1"),
        (STIM + "I_ERROR(0.6, 0.6) 0", "sum to 1.2"),
        (STIM + "PAULI_CHANNEL_2(0.1) 0 1", "takes 15"),
        (STIM + "X_ERROR(1_0e-2) 0", "not a list of numbers"),
        (STIM + "DEPOLARIZE2(0.1) 0 0", "different qubits"),
        (STIM + "DETECTOR rec[-3]", "not an earlier measurement, for the record holds 2"),
        (STIM + "DETECTOR 0", "cannot take the target"),
        (STIM + "OBSERVABLE_INCLUDE(0.5) rec[-1]", "must be whole"),
        (STIM + "OBSERVABLE_INCLUDE(0) X1", "does not support a Pauli such as X1"),
        ("M 0\nDETECTOR rec[-1]\nREADOUT_NOISE(0.1) rec[-1]", "Move it before"),
        (STIM + "LOSS(0.1) 0", "does not support LOSS"),
        (STIM + "TICK 3", "cannot take the target"),
        (STIM + "TICK(3)", "takes 0"),
        (STIM + "I[R_X(theta=0.3)] 0", r"is not like \[R_X\(theta=0.3\*pi"),
        (STIM + "I[U3(theta=1*pi, theta=1*pi, phi=1*pi)] 0", "is not like"),
        (STIM + "I[R_Z(theta=1e999*pi)] 0", "too large"),
        (STIM + "FOO 1", "'FOO 1' is not an instruction"),
        (STIM + "CX 0 1 2", "2 at a time"),
        (STIM + "CZ 1 1", "different qubits"),
        (STIM + "CX rec[-3] 0", "not an earlier measurement"),
        (STIM + "CX 0 rec[-1]", "cannot act on the bit"),
        (STIM + "CX sweep[0] 1", "sweep"),
        (STIM + "H !0", "cannot take the target"),
        (STIM + "MPP X0*Z0", "not Hermitian"),
        (STIM + "MPP X0*", "not a Pauli product"),
        (STIM + "R_Z(nan) 0", "not a list of numbers"),
        (STIM + "R_Z 0", "takes 1"),
        (STIM + "}", "closes no REPEAT"),
        (STIM + "REPEAT 2 {\nH 0", "no closing"),
        (STIM + "REPEAT 0 {\n}", "must start like"),
        (STIM + "H 20000", "qubits, and the limit"),
        (STIM + "REPEAT 99999999999 { }", "gates .* and the limit"),
        ("REPEAT 200000 {\nM 0\n}", "measurements .* and the limit"),
        (STIM + "REPEAT 1 { " * 200, "levels .* and the limit"),
        (NWQEC + "t_pauli +XI;", "2 letters"),
        (NWQEC + "m_pauli +XQZ;", "is not like"),
        (NWQEC + "h q[0];", "is not like"),
        (NWQEC + "m_pauli +III;", "identity"),
        (NWQEC + "s_pauli -XXX", "does not end"),
        (NWQEC + "qreg r[1];", "must come before"),
        ("\n\nqreg q[99999999];\nt_pauli +X;", "qubits, and the limit"),
    ],
)
def test_a_bad_line_is_named(text, cause, tmp_path):
    (tmp_path / "a").write_text(text)
    with pytest.raises(PbcError, match=f"a:3: .*{cause}"):
        read(tmp_path / "a", Lowering())


@pytest.mark.parametrize(
    "text",
    [
        STIM + "REPEAT 2 {\nMPP !X0*Y1 Z2\nCZ rec[-2] 1 0 2\nMRY !1 # c\n}\nR_PAULI(0.3) X1*Z0\n"
        "U3(0.5, 1, 2) 0\nMPAD 0 1\nRX 1\nCCX 0 1 2\nTPP_DAG Y2\nDETECTOR(1) rec[-1]\nR_XX(1) 0 1",
        STIM + "DEPOLARIZE2(0.1) 0 1\nE(0.2) X0 Y1\nELSE_CORRELATED_ERROR(0.5) Z2\nMR(0.1) 1\n"
        "HERALDED_ERASE(0.3) 2\nOBSERVABLE_INCLUDE(1) rec[-2]\nI[R_X(theta=0.3*pi)] 0\nS[T] 1",
        NWQEC + "creg c[2];\ns_pauli -YYI; // c\nbarrier q;\nz_pauli IXI;\nm_pauli -ZZX;\n" * 2,
    ],
    ids=["stim", "noisy stim", "nwqec"],
)
def test_a_mutated_text_is_read_or_refused(text, tmp_path):
    rng, path, n_read = random.Random(0), tmp_path / "a", 0
    tokens = re.findall(r"\w+|.", text, re.DOTALL)
    odd = [
        "-1",
        "1e400",
        "9" * 30,
        "9" * 5000,
        "\0",
        "é",
        "²",
        "٣",
        "!",
        "*",
        "rec[-0]",
        "\r",
        "/*",
    ]
    for _ in range(300):
        mutated = tokens.copy()
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(mutated))
            mutated[at : at + rng.randrange(3)] = rng.sample(tokens + odd * 3, rng.randrange(2))
        path.write_bytes("".join(mutated).encode())
        with contextlib.suppress(PbcError):
            rotation_form(read(path, Lowering(), noisy=True))
            n_read += 1
    assert 15 < n_read < 285
