"""Small jobs that between them call every kernel. A test finds any kernel that they miss."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np

import pbcexp
from pbcexp.backends.exact.narrow.methods import WIDEST_IN_LANES
from pbcexp.circuits.hidden_shift import HiddenShift
from pbcexp.circuits.random_grid import RandomGrid
from pbcexp.compilers.adaptive.program import AdaptiveProgram, AdaptiveShot
from pbcexp.rotations.from_circuit import rotation_form

EXERCISES: dict[str, Callable[[], None]] = {}

_HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
_DYNAMIC = f"""{_HEADER}qreg q[2]; creg c[1]; creg d[2];
h q[0]; t q[0]; h q[0]; measure q[0] -> c[0];
if (c == 1) h q[1];
t q[1]; cx q[1], q[0]; t q[0]; h q[0]; measure q -> d;
"""
_TOFFOLIS = f"""{_HEADER}qreg q[6];
ccx q[0], q[1], q[4]; ccx q[2], q[3], q[4]; ccx q[0], q[3], q[5]; ccx q[1], q[2], q[5];
ccx q[1], q[3], q[4]; ccx q[4], q[5], q[0]; ccx q[0], q[2], q[1];
"""
_NOISY = """H 0 1\nT 0\nX_ERROR(0.1) 0 1\nT 0\nH 0\nT 0\nH 0 1\nM 0 1
DETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]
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


def _chain(n_qubits: int, layers: int, angle: Any = 0.7) -> Any:
    """An Ising chain. As a narrow program its width grows with the layers."""
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(n_qubits)
    for _ in range(layers):
        circuit.rx(angle, range(n_qubits))
        for qubit in (*range(0, n_qubits - 1, 2), *range(1, n_qubits - 1, 2)):
            circuit.rzz(0.6, qubit, qubit + 1)
        circuit.ry(0.4, range(n_qubits))
    return circuit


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
    """Widths and shots for which a table, lanes and histories are each the cheapest."""
    for n_qubits, layers, shots in ((4, 1, 4096), (30, 1, 4096), (18, 5, 4096), (18, 5, 1)):
        program = pbcexp.compile(_chain(n_qubits, layers), "full", compiler="narrow")
        program.sample(shots)
    pbcexp.compile(_grid(), "full", compiler="narrow").resources()


@_exercise
def wide_states() -> None:
    for n_qubits, layers, shots in ((14, 14, 10**5), (WIDEST_IN_LANES + 3, 11, 1)):
        pbcexp.compile(_chain(n_qubits, layers), "full", compiler="narrow").sample(shots)


@_exercise
def adaptive() -> None:
    for source in (_grid(), _DYNAMIC):
        program = pbcexp.compile(source, compiler="adaptive")
        program.sample(64)
        program.resources()
    form = rotation_form(_grid())
    shot = AdaptiveShot(AdaptiveProgram(form), np.zeros(len(form.events)))  # as on Aer
    while paulis := shot.next_batch():
        shot.record([0] * len(paulis))


@_exercise
def direct() -> None:
    pbcexp.compile(_chain(3, 2), "none", compiler="direct").resources()


@_exercise
def noise() -> None:
    program = pbcexp.compile(_NOISY)
    program.sample(100)
    program.sample_detectors(100, 0)
    program.count_errors(100, 0)


@_exercise
def observables() -> None:
    pbcexp.expect(_chain(8, 8), "Z5")
    pbcexp.expect(_grid(), "Z4", max_qubits=3, epsilon=0.5)
    for n_qubits in (30, 70, 140):  # a Pauli takes one word for each 32 qubits of its cone
        pbcexp.expect(_chain(n_qubits, 3), "Z" * n_qubits, max_terms=4000)


@_exercise
def gradients() -> None:
    from qiskit.circuit import Parameter

    for n_qubits, layers in ((30, 1), (8, 8)):
        pbcexp.objective(_chain(n_qubits, layers, Parameter("a")), "Z5").gradient([0.7])


@_exercise
def subroutines() -> None:
    for options in ({}, {"max_weight": 2}, {"change_basis": True}):
        pbcexp.subroutine(_grid(), "full", **options)


@_exercise
def t_search() -> None:
    for gadgets in (False, True):
        pbcexp.subroutine(_TOFFOLIS, "max", gadgets=gadgets)
