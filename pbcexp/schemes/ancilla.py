"""`scheme=ancilla`: the paper's first scheme."""

from dataclasses import dataclass

from pbcexp.schemes.block import Block


@dataclass(frozen=True, kw_only=True)
class Ancilla:
    """One ancilla in |+> controls each factor in turn, and is measured in the X basis."""

    def measurement(self, letters: str) -> Block:
        ancilla = len(letters)
        block = Block(weight=len(letters), ancillas=1)
        block.gates("h", ancilla)
        for qubit, letter in enumerate(letters):
            block.controlled(letter, ancilla, qubit)
        block.gates("h", ancilla)
        block.outcome = [block.measure(ancilla)]
        return block
