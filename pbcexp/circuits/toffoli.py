"""The two ways to write CCZ in Clifford+T."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np

from pbcexp.base import limits
from pbcexp.base.jit import Array
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.gate_kernels import ALWAYS, CCZ, CX, CZ, MEASURE, SDG, TDG, H, S, T, X

T_COST = {"unitary": 7, "measured": 4}

# In a pattern these numbers stand for one Toffoli's wires, and smaller ones for themselves.
_A, _B, _C, _GUARD, _ANCILLA, _OUTCOME, _ALWAYS, _N_FIELDS = range(CCZ, CCZ + 8)


def expand_toffolis(circuit: Circuit, method: str) -> Circuit:
    is_toffoli = circuit.ops[:, 0] == CCZ
    toffolis = circuit.ops[is_toffoli]
    if not len(toffolis):
        return circuit
    limits.T_GATES.check(circuit.t + T_COST[method] * len(toffolis))
    pattern, added = _pattern(method), int(method == "measured")
    limits.GATES.check(len(circuit.ops) + (len(pattern) - 1) * len(toffolis))
    fields = np.empty((len(toffolis), _N_FIELDS), np.int32)
    fields[:, :_A] = np.arange(_A)
    fields[:, _A : _GUARD + 1] = toffolis[:, 1:]
    fields[:, _ANCILLA], fields[:, _ALWAYS] = circuit.n_qubits, ALWAYS
    fields[:, _OUTCOME] = circuit.n_bits + np.arange(len(toffolis))
    rows = np.concatenate([circuit.ops, fields.take(pattern.ravel(), axis=1).reshape(-1, 5)])
    lengths = np.where(is_toffoli, len(pattern), 1)
    order = np.repeat(np.arange(len(lengths)), lengths)
    order[np.repeat(is_toffoli, lengths)] = np.arange(len(circuit.ops), len(rows))
    return replace(
        circuit,
        ops=rows.take(order, axis=0),
        n_qubits=circuit.n_qubits + added,
        n_helpers=circuit.n_helpers + added,
        n_bits=circuit.n_bits + added * len(toffolis),
    )


@cache
def _pattern(method: str) -> Array:
    gates = GateList(_OUTCOME)
    gates.guard = _GUARD
    if method == "unitary":
        _seven_t(gates, _A, _B, _C)
    else:
        _four_t(gates, _A, _B, _C, ancilla=_ANCILLA)
    rows = gates.to_array()
    return np.where(rows == ALWAYS, _ALWAYS, rows)


def _seven_t(gates: GateList, a: int, b: int, c: int) -> None:
    """T or T† on each of the seven parities, in the textbook order that the paper counts."""
    for control, phase in ((b, TDG), (a, T), (b, TDG)):
        gates.add(CX, control, c)
        gates.add(phase, c)
    gates.add(CX, a, c)
    gates.add(T, b)
    gates.add(T, c)
    gates.add(CX, a, b)
    gates.add(T, a)
    gates.add(TDG, b)
    gates.add(CX, a, b)


def _four_t(gates: GateList, a: int, b: int, c: int, *, ancilla: int) -> None:
    """Compute a AND b into |0>, use it, and erase it by measurement (Jones, arXiv:1212.5069)."""
    with unguarded(gates):
        compute_and(gates, a, b, ancilla)
    gates.add(CZ, ancilla, c)
    with unguarded(gates):
        erase_and(gates, a, b, ancilla, method="measured")


@contextmanager
def unguarded(gates: GateList, *, applies: bool = True) -> Iterator[None]:
    """An AND that is computed and erased changes nothing, so only its use needs the guard.

    The erasing measurement is then unconditional, as the narrow compiler needs it to be.
    """
    guard = gates.guard
    gates.guard = ALWAYS if applies else guard
    yield
    gates.guard = guard


def compute_and(gates: GateList, a: int, b: int, ancilla: int) -> None:
    """Take `ancilla` from |0> to a AND b, with four T gates."""
    gates.add(H, ancilla)
    for phase, control in ((T, a), (TDG, b), (T, a), (TDG, b)):
        gates.add(phase, ancilla)
        gates.add(CX, control, ancilla)
    gates.add_each((H, S), ancilla)


def erase_and(gates: GateList, a: int, b: int, ancilla: int, *, method: str) -> None:
    """Take `ancilla` from a AND b back to |0>: with four more T gates, or by measuring it."""
    if method == "unitary":
        gates.add_each((SDG, H), ancilla)
        for phase, control in ((T, b), (TDG, a), (T, b), (TDG, a)):
            gates.add(CX, control, ancilla)
            gates.add(phase, ancilla)
        gates.add(H, ancilla)
        return
    gates.add(H, ancilla)
    outcome = gates.scratch_bit()
    gates.add(MEASURE, ancilla, outcome)
    guard, gates.guard = gates.guard, outcome
    gates.add(CZ, a, b)
    gates.add(X, ancilla)
    gates.guard = guard
