"""`scheme=ghz`: the paper's third scheme."""

from dataclasses import dataclass

from pbcexp.schemes.block import Block


@dataclass(frozen=True, kw_only=True)
class Ghz:
    """A GHZ state controls all factors at once. The outcome is the parity of its X readouts."""

    def measurement(self, letters: str) -> Block:
        weight = len(letters)
        ancillas = range(weight, 2 * weight)
        block = Block(weight=weight, ancillas=weight)
        _prepare_ghz(block, ancillas)
        for qubit, letter in enumerate(letters):
            block.controlled(letter, ancillas[qubit], qubit)
        for ancilla in ancillas:
            block.gates("h", ancilla)
        block.outcome = [block.measure(ancilla) for ancilla in ancillas]
        return block


def _prepare_ghz(block: Block, qubits: range) -> None:
    """Constant depth: the odd qubits compare their neighbours, and then join them."""
    members, links = qubits[::2], qubits[1::2]
    checks = links[: len(members) - 1]
    for qubit in members:
        block.gates("h", qubit)
    for side in (-1, 1):
        for qubit in checks:
            block.cx(qubit + side, qubit)
    for qubit in checks:
        block.measure(qubit)
    for count, qubit in enumerate(checks, 1):
        block.reset(qubit)
        block.x_if(qubit + 1, range(count))
    for qubit in links:
        block.cx(qubit - 1, qubit)
