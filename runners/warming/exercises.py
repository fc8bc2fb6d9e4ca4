"""Small jobs that between them call every kernel. A test finds any kernel that they miss."""

import logging
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numba
import numpy as np

import pbcexp
from pbcexp.backends.exact.fusion.outcome_kernels import draw_outcomes
from pbcexp.backends.exact.narrow import history_kernels, methods
from pbcexp.backends.exact.noisy.lanes import step_kernels
from pbcexp.circuits.hidden_shift import HiddenShift
from pbcexp.circuits.random_grid import RandomGrid
from pbcexp.compilers.adaptive.program import AdaptiveProgram, AdaptiveShot
from pbcexp.observables.propagation import term_kernels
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
_NOISY = """H 0\nT 0\nX_ERROR(0.1) 0 1\nT 0\nH 0\nT 0\nH 0\nM 0 1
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


def _for_lengths(kernel: Any, lengths: Iterable[int]) -> None:
    """A kernel that takes a tuple is compiled for each length of it."""
    for kinds, length in product(kernel.signatures[:1], lengths):
        other = numba.typeof((0,) * length)
        kernel.compile(
            tuple(other if type(kind) is numba.types.UniTuple else kind for kind in kinds)
        )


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
    _for_lengths(history_kernels.run_histories, (1, methods.VECTOR))


@_exercise
def wide_states() -> None:
    pbcexp.compile(_chain(14, 14), "full", compiler="narrow").sample(10**5)
    # Only a state too large for an exercise reaches this one.
    draw_outcomes(0, 0, 0, np.arange(1), 0.5, 0.5, np.zeros((1, 1), np.int64))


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
    _for_lengths(step_kernels.run_walk, (1, methods.VECTOR))


@_exercise
def observables() -> None:
    pbcexp.expect(_chain(8, 8), "Z5")
    pbcexp.expect(_grid(), "Z4", max_qubits=3, epsilon=0.5)


@_exercise
def pauli_propagation() -> None:
    pbcexp.expect(_chain(24, 9), "Z12", max_terms=10_000)
    for name in ("grade", "address", "scatter", "advance"):
        _for_lengths(getattr(term_kernels, name), range(4))


@_exercise
def gradients() -> None:
    from qiskit.circuit import Parameter

    for n_qubits, layers, observable in ((20, 1, "X" * 20), (8, 8, "Z5")):
        pbcexp.objective(_chain(n_qubits, layers, Parameter("a")), observable).gradient([0.7])


@_exercise
def subroutines() -> None:
    for options in ({}, {"max_weight": 2}, {"change_basis": True}):
        pbcexp.subroutine(_grid(), "full", **options)


@_exercise
def t_search() -> None:
    for gadgets in (False, True):
        pbcexp.subroutine(_TOFFOLIS, "max", gadgets=gadgets, effort=0)
