"""The two ways to write CCZ in Clifford+T."""

from dataclasses import replace

from pbcexp.base import limits
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.gate_kernels import CCZ, CX, CZ, MEASURE, TDG, H, S, T, X

T_COST = {"unitary": 7, "measured": 4}


def expand_toffolis(circuit: Circuit, method: str) -> Circuit:
    toffolis = circuit.ops[circuit.ops[:, 0] == CCZ]
    if not len(toffolis):
        return circuit
    limits.T_GATES.check(circuit.t + T_COST[method] * len(toffolis))
    bodies, n_bits = [], circuit.n_bits
    for _, a, b, c, guard in toffolis.tolist():
        gates = GateList(n_bits)
        gates.guard = guard
        if method == "unitary":
            _seven_t(gates, a, b, c)
        else:
            _four_t(gates, a, b, c, ancilla=circuit.n_qubits)
        bodies.append(gates.to_array())
        n_bits = gates.n_bits
    added = int(method == "measured")
    return replace(
        circuit.substituted(CCZ, bodies),
        n_qubits=circuit.n_qubits + added,
        n_helpers=circuit.n_helpers + added,
        n_bits=n_bits,
    )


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
    gates.add(H, ancilla)
    for phase, control in ((T, a), (TDG, b), (T, a), (TDG, b)):
        gates.add(phase, ancilla)
        gates.add(CX, control, ancilla)
    gates.add_each((H, S), ancilla)
    gates.add(CZ, ancilla, c)
    gates.add(H, ancilla)
    outcome = gates.scratch_bit()
    gates.add(MEASURE, ancilla, outcome)
    gates.guard = outcome
    gates.add(CZ, a, b)
    gates.add(X, ancilla)
