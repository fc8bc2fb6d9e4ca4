"""What the compilers produce."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pbcexp.base.gf2 import combine, mask_of, ones
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.gate_kernels import XOR

Parity = int
"""A sum modulo 2 over a shot's record, as a mask.

Bit 0 is the constant 1, the next bits are the measurements' outcomes, and the rest are coins.
"""


def affine(code: int, left: Parity | None, right: Parity | None) -> Parity | None:
    """The parity that XOR or AND of two parities gives, or None if it is not one."""
    if code != XOR and 0 in (left, right):
        return 0
    if left is None or right is None:
        return None
    if code == XOR:
        return left ^ right
    if 1 in (left, right) or left == right:
        return max(left, right)
    return 0 if left ^ right == 1 else None


class Step(NamedTuple):
    """One measurement, as a scheme receives it."""

    pauli: Pauli
    corrections: tuple[tuple[int, Parity], ...] = ()
    """Apply S† to each of these qubits first, if its parity is 1."""
    finished: int = 0
    """A mask of the qubits that no later step touches."""


@dataclass(frozen=True)
class StaticProgram:
    """Fixed, commuting Pauli measurements on t qubits that start in |A>."""

    t: int
    measurements: tuple[Pauli, ...]
    corrections: Mapping[int, Parity]
    """Qubit -> the parity that calls for S† on it, just before its first X or Y factor."""
    n_coins: int
    outputs: tuple[Parity, ...]
    registers: tuple[int, ...]

    def steps(self) -> Iterator[Step]:
        finished, later = [], 0
        for pauli in reversed(self.measurements):
            finished.append(pauli.support & ~later)
            later |= pauli.support
        waiting = mask_of(self.corrections)
        for pauli, done in zip(self.measurements, reversed(finished), strict=True):
            due = ones(pauli.x & waiting)
            waiting &= ~pauli.x
            yield Step(pauli, tuple((qubit, self.corrections[qubit]) for qubit in due), done)

    @property
    def width(self) -> int:
        """The most qubits that are between their first and last measurement."""
        alive = most = 0
        for step in self.steps():
            alive |= step.pauli.support
            most, alive = max(most, alive.bit_count()), alive & ~step.finished
        return most

    def prerequisites(self) -> list[int]:
        """For each measurement, a mask of the measurements whose outcomes it has to wait for."""
        corrected, everything = mask_of(self.corrections), (1 << len(self.measurements)) - 1
        masks = []
        for pauli in self.measurements:
            needed = 0
            for qubit in ones(pauli.x & corrected):
                needed |= self.corrections[qubit]
            masks.append(needed >> 1 & everything)
        return masks

    def with_basis(self, measurements: list[Pauli], old_outcomes: list[Parity]) -> "StaticProgram":
        """The same program with other measurements, given each old outcome in terms of the new."""
        outcome_bits = (1 << len(measurements)) - 1

        def rewritten(parity: Parity) -> Parity:
            outcomes = parity >> 1 & outcome_bits
            return parity ^ outcomes << 1 ^ combine(outcomes, old_outcomes)

        return StaticProgram(
            self.t,
            tuple(measurements),
            {qubit: rewritten(parity) for qubit, parity in self.corrections.items()},
            self.n_coins,
            tuple(map(rewritten, self.outputs)),
            self.registers,
        )

    def reordered(self, order: list[int]) -> "StaticProgram":
        old_outcomes = [0] * len(order)
        for new, old in enumerate(order):
            old_outcomes[old] = 2 << new
        return self.with_basis([self.measurements[old] for old in order], old_outcomes)
