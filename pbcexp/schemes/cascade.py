"""`scheme=cascade`: the paper's second scheme."""

from dataclasses import dataclass

from pbcexp.schemes.block import FROM_Z, TO_Z, Block


@dataclass(frozen=True, kw_only=True)
class Cascade:
    """Rotate each factor to Z, fold the parity onto one qubit with a CX tree, and measure it."""

    undo: bool = True
    """If false the tree stays, and later measurements are rewritten to allow for it."""

    def measurement(self, letters: str) -> Block:
        block = fold(letters)
        block.outcome = [block.measure(0)]
        if self.undo:
            for control, target in reversed(_tree(len(letters))):
                block.cx(control, target)
            for qubit, letter in enumerate(letters):
                block.gates(FROM_Z[letter], qubit)
        return block


def fold(letters: str) -> Block:
    """The Clifford that turns the Pauli into Z on its first qubit."""
    block = Block(weight=len(letters))
    for qubit, letter in enumerate(letters):
        block.gates(TO_Z[letter], qubit)
    for control, target in _tree(len(letters)):
        block.cx(control, target)
    return block


def _tree(weight: int) -> list[tuple[int, int]]:
    strides = (1 << level for level in range((weight - 1).bit_length()))
    return [(q + stride, q) for stride in strides for q in range(0, weight - stride, 2 * stride)]
