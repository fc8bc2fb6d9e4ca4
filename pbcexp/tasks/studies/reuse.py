"""Plain qubit reuse, as a baseline: measure a qubit once its light cone has run, and reset it.

The order is the greedy one of DeCross, Chertkov, Kohagen and Foss-Feig (arXiv:2210.08039).
"""

from collections import deque
from typing import Any

from qiskit import QuantumCircuit

from pbcexp.base.gf2 import ones


class Reuse:
    """For a Qiskit circuit of gates that ends by measuring each qubit once."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self._circuit = circuit
        self._gates: list[tuple[Any, list[int]]] = []
        self._bits: dict[int, Any] = {}
        # Each qubit's light cone, as masks of the gates in it and of the qubits that enter it.
        self._cones = [0] * circuit.num_qubits
        self._inputs = [1 << qubit for qubit in range(circuit.num_qubits)]
        for instruction in circuit.data:
            qubits = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
            if instruction.name == "measure":
                self._bits[qubits[0]] = instruction.clbits[0]
            else:
                self._add(instruction.operation, qubits)
        self.width, self._order = min(map(self._greedy_order, self._bits))
        """The fewest qubits that serve."""

    def on(self, max_qubits: int) -> QuantumCircuit:
        """Fresh qubits are taken while there are any, and then those that were measured first."""
        result = QuantumCircuit(max_qubits)
        result.add_register(*self._circuit.cregs)
        free, wires, done = deque(range(max_qubits)), dict[int, int](), 0

        def wire(qubit: int) -> int:
            if qubit not in wires:
                wires[qubit] = free.popleft()
                if len(wires) > max_qubits:
                    result.reset(wires[qubit])
            return wires[qubit]

        for output in self._order:
            for index in ones(self._cones[output] & ~done):
                operation, qubits = self._gates[index]
                result.append(operation, list(map(wire, qubits)), copy=False)
            done |= self._cones[output]
            result.measure(wire(output), self._bits[output])
            free.append(wires[output])
        return result

    def _add(self, operation: Any, qubits: list[int]) -> None:
        cone, inputs = 1 << len(self._gates), 0
        self._gates.append((operation, qubits))
        for qubit in qubits:
            cone, inputs = cone | self._cones[qubit], inputs | self._inputs[qubit]
        for qubit in qubits:
            self._cones[qubit], self._inputs[qubit] = cone, inputs

    def _greedy_order(self, first: int) -> tuple[int, list[int]]:
        """Its width, and the order that always takes the cone with the fewest new qubits."""
        order, entered, left = [first], self._inputs[first], sorted(self._bits.keys() - {first})
        width = entered.bit_count()
        while left:
            output = min(((entered | self._inputs[q]).bit_count(), q) for q in left)[1]
            entered |= self._inputs[output]
            width = max(width, entered.bit_count() - len(order))
            order.append(output)
            left.remove(output)
        return width, order
