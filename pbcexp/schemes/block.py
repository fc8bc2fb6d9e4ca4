"""What a scheme is, and the small circuits that it writes."""

from array import array
from collections.abc import Iterable
from functools import cached_property
from typing import Protocol

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.schemes.count_kernels import CX, FEED_FORWARD, MEASURE, RESET, RZ, X_IF, H, S

# The gates that turn each factor into Z, and those that turn it back. S† is S S S.
TO_Z = {"X": "h", "Y": "sssh", "Z": ""}
FROM_Z = {"X": "h", "Y": "hs", "Z": ""}


class Block:
    """A circuit in H, S and CX on a Pauli's `weight` qubits, then on ancillas that start in |0>.

    >>> block = Block(weight=2)
    >>> block.cx(0, 1)
    >>> block.outcome = [block.measure(1)]
    >>> block.cx(0, 1)
    """

    def __init__(self, *, weight: int, ancillas: int = 0) -> None:
        self.weight, self.ancillas = weight, ancillas
        self.n_bits = 0
        self.outcome: list[int] = []
        """The bits whose parity is the Pauli's outcome: 1 for the eigenvalue -1."""
        self.conditions: list[Iterable[int]] = []
        self.turns = 0.0
        self._fields = array("i")

    def gates(self, names: str, qubit: int) -> None:
        """One-qubit gates in time order, such as "hs"."""
        for name in names:
            self._fields.extend(({"h": H, "s": S}[name], qubit, 0))

    def cx(self, control: int, target: int) -> None:
        self._fields.extend((CX, control, target))

    def measure(self, qubit: int) -> int:
        self._fields.extend((MEASURE, qubit, self.n_bits))
        self.n_bits += 1
        return self.n_bits - 1

    def reset(self, qubit: int) -> None:
        self._fields.extend((RESET, qubit, 0))

    def x_if(self, qubit: int, bits: Iterable[int]) -> None:
        """Apply X if the parity of `bits` is 1."""
        self._fields.extend((FEED_FORWARD, qubit, len(self.conditions)))
        self.conditions.append(bits)

    @staticmethod
    def conditioned(code: int) -> "Block":
        """One gate, SDG_IF or X_IF, under the condition that the block is placed with."""
        block = Block(weight=1)
        block._fields.extend((code, 0, 0))
        return block

    @staticmethod
    def turned(letter: str, turns: float, *, conditioned: bool) -> "Block":
        """A rotation about one letter, after a flip under the condition that it is placed with."""
        block = Block(weight=1)
        block.turns = turns
        block.gates(TO_Z[letter], 0)
        block._fields.extend((X_IF, 0, 0) * conditioned + (RZ, 0, 0))
        block.gates(FROM_Z[letter], 0)
        return block

    def controlled(self, letter: str, control: int, target: int) -> None:
        before, after = {"X": ("", ""), "Y": ("sss", "s"), "Z": ("h", "h")}[letter]
        self.gates(before, target)
        self.cx(control, target)
        self.gates(after, target)

    @cached_property
    def ops(self) -> Array:
        """Rows (code, qubit, target or bit or condition). Read it once the block is complete."""
        return np.array(self._fields, np.int32).reshape(-1, 3)


class Scheme(Protocol):
    """What a `scheme=` option is."""

    def measurement(self, letters: str) -> Block:
        """Measure the Pauli whose factor on qubit i is `letters[i]` (X, Y or Z), and no more."""
