"""Output bits that a circuit computes from measured ones."""

import pytest

import pbcexp

TEXT = """OPENQASM 3; include "stdgates.inc";
qubit[2] q; bit[3] c; h q; c[0:1] = measure q; c[2] = c[0] {} c[1];
"""


@pytest.mark.parametrize(
    ("operator", "compiler", "outcomes"),
    [("^", "static", "000 101 110 011"), ("&", "adaptive", "000 001 010 111")],
)
def test_only_a_parity_is_static(operator, compiler, outcomes):
    program = pbcexp.compile(TEXT.format(operator))
    assert program.compiler == compiler
    assert program.probabilities() == pytest.approx(dict.fromkeys(outcomes.split(), 0.25))
