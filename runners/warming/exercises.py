"""Small jobs that between them call every kernel. A test finds any kernel that they miss."""

import logging
from collections.abc import Callable
from typing import Any

import pbcexp
from pbcexp.circuits.hidden_shift import HiddenShift
from pbcexp.circuits.random_grid import RandomGrid

EXERCISES: dict[str, Callable[[], None]] = {}

_HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
_DYNAMIC = f"""{_HEADER}qreg q[2]; creg c[1]; creg d[2];
h q[0]; t q[0]; h q[0]; measure q[0] -> c[0];
if (c == 1) h q[1];
t q[1]; cx q[1], q[0]; t q[0]; h q[0]; measure q -> d;
"""


def _exercise(work: Callable[[], Any]) -> Callable[[], Any]:
    def quietly() -> None:
        library = logging.getLogger("pbcexp")
        level = library.level
        library.setLevel(logging.ERROR)  # its advice is about circuits that nobody asked for
        try:
            work()
        finally:
            library.setLevel(level)

    EXERCISES[work.__name__] = quietly
    return work


def _grid(t: int = 8) -> Any:
    return RandomGrid(t=t, rows=3, cols=3, n_cycles=30).build(0)


def _chain(n_qubits: int, layers: int) -> str:
    """An Ising chain, whose width as a narrow program grows with its layers."""
    turns = "".join(f"rx(0.3) q[{qubit}];\n" for qubit in range(n_qubits))
    pairs = [*range(0, n_qubits - 1, 2), *range(1, n_qubits - 1, 2)]
    couplings = "".join(
        f"cx q[{a}], q[{a + 1}]; rz(0.7) q[{a + 1}]; cx q[{a}], q[{a + 1}];\n" for a in pairs
    )
    body = (turns + couplings) * layers + turns
    return f"{_HEADER}qreg q[{n_qubits}]; creg c[{n_qubits}];\n{body}measure q -> c;\n"


@_exercise
def gate_counts() -> None:
    circuit = HiddenShift().build(0)
    pbcexp.compile(circuit).resources()
    circuit.size()


@_exercise
def static_sampling() -> None:
    pbcexp.compile(_grid()).sample()


@_exercise
def galois_core() -> None:
    pbcexp.compile(_grid(), core="galois").resources()


@_exercise
def narrow() -> None:
    for source, shots in ((_grid(), 64), (_chain(30, 2), 4096), (_chain(30, 8), 1)):
        program = pbcexp.compile(source, "full", compiler="narrow")
        program.sample(shots)
        program.resources()


@_exercise
def adaptive() -> None:
    for source in (_grid(), _DYNAMIC):
        program = pbcexp.compile(source, compiler="adaptive")
        program.sample(64)
        program.resources()


@_exercise
def observables() -> None:
    pbcexp.expect(_grid(), "Z0 Z4")
    pbcexp.expect(_chain(12, 3), "Z5")
    pbcexp.expect(_grid(), "Z4", max_qubits=3, epsilon=0.5)


@_exercise
def subroutines() -> None:
    for options in ({}, {"max_weight": 2}, {"change_basis": True}):
        pbcexp.subroutine(_grid(), "full", **options)


@_exercise
def t_search() -> None:
    for gadgets in (False, True):
        pbcexp.subroutine(HiddenShift(n=6, n_ccz=2).build(0), "max", gadgets=gadgets)
