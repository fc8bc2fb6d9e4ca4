"""`scheme=clifford`: the paper's baseline, after Yoganathan, Jozsa and Strelchuk."""

from dataclasses import dataclass
from typing import Any

from pbcexp.schemes.block import Block

_WORDS = {"h": "h", "s": "s", "sdg": "sss", "z": "ss", "x": "hssh", "y": "sshssh"}


@dataclass(frozen=True, kw_only=True)
class Clifford:
    """Qiskit synthesises a U with U Z U† = P. Apply U†, measure one qubit, and apply U."""

    def measurement(self, letters: str) -> Block:
        from qiskit.synthesis import synth_circuit_from_stabilizers

        unitary = synth_circuit_from_stabilizers([letters[::-1]], allow_underconstrained=True)
        block = Block(weight=len(letters))
        where = list(range(len(letters)))
        _append(block, unitary.inverse(), where)
        block.outcome = [block.measure(where[0])]
        _append(block, unitary, where)
        return block


def _append(block: Block, circuit: Any, where: list[int]) -> None:
    """Copy a circuit's gates. A swap only renames qubits, in `where`."""
    for instruction in circuit.data:
        a, *others = (circuit.find_bit(qubit).index for qubit in instruction.qubits)
        if instruction.name == "swap":
            where[a], where[others[0]] = where[others[0]], where[a]
        elif instruction.name == "cx":
            block.cx(where[a], where[others[0]])
        else:
            block.gates(_WORDS[instruction.name], where[a])
