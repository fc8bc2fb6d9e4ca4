"""Copy a Qiskit circuit, and write channels between its gates."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Measure, Reset

from pbcexp.circuits.faults import depolarizing
from pbcexp.circuits.qiskit.noise import PauliNoise, wrong_readout
from pbcexp.devices.timeline import inside

FaultChance = Callable[[Any, tuple[int, ...]], float]
"""An instruction and the numbers of its qubits -> the chance of a fault in it."""


class Decay(PauliNoise):
    """The Pauli twirl of a wait. It keeps the times, with which Aer can undo the twirl."""

    def __init__(self, x: float, z: float, seconds: float, t1: float, t2: float) -> None:
        super().__init__({"X": x, "Y": x, "Z": z})
        self.seconds, self.t1, self.t2 = seconds, t1, t2


def write(
    circuit: QuantumCircuit, instruction: Any, qubits: Sequence[int], chance_of: FaultChance
) -> None:
    """Append an instruction and its fault, which is a wrong bit, a wrong reset or any Pauli.

    The gates of a conditioned block have their faults only in the shots that run them.
    """
    name = instruction.name
    if instruction.is_control_flow():
        blocks = []
        for block in instruction.operation.blocks:
            blocks.append(block.copy_empty_like())
            for inner, inner_qubits in inside(block, qubits):
                write(blocks[-1], inner, inner_qubits, chance_of)
        circuit._append(instruction.replace(operation=instruction.operation.replace_blocks(blocks)))
        return
    chance, wires = chance_of(instruction, tuple(qubits)), instruction.qubits
    if name.startswith("measure"):  # a device's named kinds, such as measure_2, become plain
        circuit._append(instruction.replace(operation=Measure()))
        circuit._append(CircuitInstruction(wrong_readout(chance), (), instruction.clbits))
    elif name.startswith("reset"):
        circuit._append(instruction.replace(operation=Reset()))
        if chance:
            circuit._append(CircuitInstruction(PauliNoise({"X": chance}), wires))
    else:
        circuit._append(instruction)
        if chance and wires:
            circuit._append(CircuitInstruction(_any_pauli(chance, len(wires)), wires))


@lru_cache(maxsize=4096)
def _any_pauli(chance: float, n_qubits: int) -> PauliNoise:
    return PauliNoise(depolarizing(chance, n_qubits, name="a noise model"))
