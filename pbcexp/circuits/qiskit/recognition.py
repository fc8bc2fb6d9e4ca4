"""Recognise a multi-controlled X or phase gate that a file spells out in fine rotations.

Qiskit exports `mcx` with a definition. A name only prompts the check: the definition decides.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import circuit as qc
from qiskit.circuit.library import HGate
from qiskit.quantum_info import Statevector

from pbcexp.circuits.exact.controls import Writer
from pbcexp.circuits.gate_kernels import H, X
from pbcexp.circuits.qiskit.definitions import Definitions

_LIKELY_NAME = re.compile(r"mc|c\d|cc|cn|multi|toffoli", re.IGNORECASE)
_MOST_WORK = 1 << 28  # amplitudes times gates
_EQUAL = 1e-9


@dataclass(frozen=True)
class OnePhase:
    """A phase on one basis state, with the last qubit in the X basis if `flips`."""

    state: int
    angle: float
    flips: bool

    def write(self, gates: Writer, qubits: Sequence[int], origin: str) -> None:
        change = [(H, qubits[-1])] * self.flips
        change += [(X, qubit) for i, qubit in enumerate(qubits) if not self.state >> i & 1]
        for code, qubit in change:
            gates.add(code, qubit)
        gates.phase(qubits, self.angle, origin)
        for code, qubit in reversed(change):
            gates.add(code, qubit)


def may_be_one_phase(gate: Any, size: int) -> bool:
    small = gate.num_qubits > 2 and (size + 100) << gate.num_qubits <= _MOST_WORK
    return small and isinstance(gate, qc.Gate) and bool(_LIKELY_NAME.match(gate.name))


def as_one_phase(gate: Any, definitions: Definitions) -> OnePhase | None:
    """Two different unitaries almost never agree on a random state, so one state settles it."""
    n = gate.num_qubits
    before = Statevector(np.exp(2j * np.pi * np.random.default_rng(0).random(1 << n)))
    after = before
    for inner, wires in _flattened(gate, range(n), definitions):
        if not isinstance(inner, qc.Gate):
            return None
        after = after.evolve(inner, wires)
    for flips in (False, True):
        if flips:
            before, after = before.evolve(HGate(), [n - 1]), after.evolve(HGate(), [n - 1])
        ratios = after.data / before.data
        common = ratios[0] if abs(ratios[0] - ratios[1]) < 1e-6 else ratios[2]
        odd = np.flatnonzero(abs(after.data - common * before.data) > _EQUAL)
        if len(odd) == 1:
            return OnePhase(int(odd[0]), float(np.angle(ratios[odd[0]] / common)), flips)
    return None


def _flattened(
    gate: Any, qubits: Sequence[int], definitions: Definitions
) -> Iterator[tuple[Any, list[int]]]:
    body = definitions.look_up(gate, 0)[0]
    wire = dict(zip(body.qubits, qubits, strict=True))
    for inner in body.data:
        wires = [wire[qubit] for qubit in inner.qubits]
        if inner.is_standard_gate() or not isinstance(inner.operation, qc.Gate):
            if wires and inner.name != "barrier":
                yield inner.operation, wires
        else:
            yield from _flattened(inner.operation, wires, definitions)
