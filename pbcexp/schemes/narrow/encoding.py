"""Which Pauli on the device stands for each Pauli of a narrow program."""

from typing import NamedTuple

from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.program import Parity
from pbcexp.schemes.block import Block
from pbcexp.schemes.count_kernels import CX, H


class Signed(NamedTuple):
    """A Pauli, negated in the shots in which a parity of the device's outcomes is 1."""

    pauli: Pauli
    sign: Parity = 0

    def times(self, other: "Signed") -> "Signed":
        return Signed(self.pauli.times(other.pauli), self.sign ^ other.sign)


def partner(pauli: Pauli, qubit: int, basis: int = 0) -> Pauli:
    """One of the two Paulis on `qubit` alone that anticommute with `pauli`."""
    bit = 1 << qubit
    x, z = (0, bit) if pauli.x & bit else (bit, 0)
    return Pauli.positive(x ^ pauli.x & bit * basis, z ^ pauli.z & bit * basis)


class Encoding:
    """The images of the program's X and Z, all of which commute with `stabilizer`.

    During a gadget the device has one qubit more than the program, and so one stabilizer. Each
    measurement anticommutes with that and replaces it, until it is on one qubit, which is freed.
    """

    def __init__(self) -> None:
        self.images: dict[int, Signed] = {}
        """Key 2q is X on the program's qubit q, and key 2q + 1 is Z."""
        self.stabilizer = Signed(Pauli(0, 0))

    def add(self, qubit: int) -> None:
        self.images[2 * qubit] = Signed(Pauli(1 << qubit, 0))
        self.images[2 * qubit + 1] = Signed(Pauli(0, 1 << qubit))

    def image(self, pauli: Pauli) -> Signed:
        """With the constant sign moved from the Pauli into the parity."""
        total = Signed(Pauli(0, 0, pauli.phase))
        for side, qubits in enumerate((pauli.x, pauli.z)):
            for qubit in ones(qubits):
                total = total.times(self.images[2 * qubit + side])
        return Signed(total.pauli.unsigned(), total.sign ^ total.pauli.sign)

    def retire(self, qubit: int, axis: Pauli) -> None:
        """Give up a qubit of the program, which from now on stands still along `axis`."""
        self.stabilizer = self.image(axis)
        del self.images[2 * qubit], self.images[2 * qubit + 1]

    def measured(self, pauli: Pauli, outcome: Parity) -> None:
        for key, image in self.images.items():
            if image.pauli.anticommutes(pauli):
                self.images[key] = image.times(self.stabilizer)
        self.stabilizer = Signed(pauli, outcome)

    def free(self, heir: int) -> None:
        """Drop the one qubit of the stabilizer. The qubit `heir` takes its number."""
        bit, moved = self.stabilizer.pauli.support, 1 << heir
        for key, image in self.images.items():
            if image.pauli.support & bit:
                image = image.times(self.stabilizer)
            x, z, phase = image.pauli
            x, z = (part ^ moved ^ bit if part & moved else part for part in (x, z))
            self.images[key] = Signed(Pauli(x, z, phase), image.sign)

    def flipped(self, pauli: Pauli, parity: Parity) -> None:
        """The device applied `pauli` under a condition."""

        def after(image: Signed) -> Signed:
            return Signed(image.pauli, image.sign ^ parity * image.pauli.anticommutes(pauli))

        self.images = {key: after(image) for key, image in self.images.items()}
        self.stabilizer = after(self.stabilizer)

    def folded(self, block: Block, qubits: list[int]) -> None:
        """The device applied a block of Clifford gates."""
        gates = [(code, qubits[a], qubits[b]) for code, a, b in block.ops.tolist()]
        touched = sum(1 << qubit for qubit in qubits)

        def after(image: Signed) -> Signed:
            x, z, phase = image.pauli
            for code, a, b in gates if image.pauli.support & touched else ():
                has_x, has_z = x >> a & 1, z >> a & 1
                if code == CX:
                    x, z = x ^ has_x << b, z ^ (z >> b & 1) << a
                elif code == H:
                    swap = (has_x ^ has_z) << a
                    x, z, phase = x ^ swap, z ^ swap, phase + 2 * has_x * has_z
                else:
                    z, phase = z ^ has_x << a, phase + has_x
            return Signed(Pauli(x, z, phase & 3), image.sign)

        self.images = {key: after(image) for key, image in self.images.items()}
        self.stabilizer = after(self.stabilizer)
