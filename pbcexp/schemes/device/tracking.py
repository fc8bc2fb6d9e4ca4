"""Follow the Clifford that `scheme.undo=false` leaves on the magic qubits."""

from pbcexp.base.gf2 import combine, mask_of
from pbcexp.base.pauli import Pauli, product
from pbcexp.compilers.program import Parity
from pbcexp.schemes.block import Block
from pbcexp.schemes.count_kernels import CX, H, S


class Tracker:
    """Holds C† X_q C and C† Z_q C for the gates C so far, and the qubits that were read out."""

    def __init__(self, t: int) -> None:
        self._xs = [Pauli(1 << qubit, 0) for qubit in range(t)]
        self._zs = [Pauli(0, 1 << qubit) for qubit in range(t)]
        self._read = 0
        self._values: list[Parity] = [0] * t

    def image(self, pauli: Pauli) -> Pauli:
        """C · pauli · C†."""
        x = mask_of(qubit for qubit, row in enumerate(self._zs) if row.anticommutes(pauli))
        z = mask_of(qubit for qubit, row in enumerate(self._xs) if row.anticommutes(pauli))
        back = product(self._xs, x).times(product(self._zs, z))
        return Pauli(x, z, (pauli.phase - back.phase) & 3)

    def unread_image(self, pauli: Pauli) -> tuple[Pauli, Parity]:
        """The image without its sign or the Z on qubits that were read, and what they add."""
        image = self.image(pauli)
        known = combine(image.z & self._read, self._values) ^ image.sign
        return Pauli.positive(image.x, image.z & ~self._read), known

    def apply(self, block: Block, qubits: list[int]) -> None:
        xs, zs = self._xs, self._zs
        for code, first, second in block.ops.tolist():
            a = qubits[first]
            if code == H:
                xs[a], zs[a] = zs[a], xs[a]
            elif code == S:
                xs[a] = xs[a].times(zs[a], 3)
            elif code == CX:
                b = qubits[second]
                xs[a], zs[b] = xs[a].times(xs[b]), zs[b].times(zs[a])

    def mark_read(self, qubit: int, value: Parity) -> None:
        self._read |= 1 << qubit
        self._values[qubit] = value
