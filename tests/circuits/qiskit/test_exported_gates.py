"""Each gate through Qiskit's OpenQASM 2 and 3 exporters, against `Operator`."""

import pytest
from qiskit import qasm2, qasm3
from qiskit.exceptions import QiskitError

from tests.circuits.qiskit.gates import GATES, error_of
from tests.circuits.qiskit.test_gates_against_operator import (
    TOLERANCE,
    circuits,
    pytestmark,  # noqa: F401
)

# The exporters write another gate for these: a rough definition, or the standard one of that name.
CHANGED = {"clashing evolution", "clashing projectors", "with an evolution", "almost the identity"}
CHANGED |= {"called h", "called cx", "with one called swap", "renamed"}
CHANGED |= {"only a matrix", "roughly defined"}
# No exporter writes these.
UNWRITTEN = {"clifford", "with an annotation", "hamiltonian", "linear", "graph", "called measure"}
UNWRITTEN |= {"typed in"}
QUICK = "cu", "ccu", "product rotation", "mcphase", "subcircuit"


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow)
        for name in GATES
        if name not in CHANGED | UNWRITTEN
    ],
)
def test_what_the_exporters_write(name):
    errors = {}
    for word in ("", "i") if name.endswith("ccu") else ("", "c", "i"):
        texts = {}
        for circuit, matrix in circuits(name, word):
            for exporter in (qasm2, qasm3):
                try:
                    texts[exporter.__name__] = exporter.dumps(circuit), matrix
                except (QiskitError, AttributeError, TypeError, ValueError):
                    continue  # neither takes an annotated operation, or a matrix as a parameter
        errors |= {(word, exporter): error_of(*case) for exporter, case in texts.items()}
    assert errors
    assert {case: error for case, error in errors.items() if not error < TOLERANCE} == {}
