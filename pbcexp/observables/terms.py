"""The two kinds of term in an observable: a Pauli, and a Pauli times projectors."""

from typing import NamedTuple

from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli

IDENTITY = Pauli(0, 0)
PROJECTORS = dict(
    zip("01+-rl", map(Pauli.from_label, ["+Z", "-Z", "+X", "-X", "+Y", "-Y"]), strict=True)
)
"""Qiskit's letter for the projector on a state of one qubit -> the Pauli that is 1 there."""
_STATES = {pauli.label(1): letter for letter, pauli in PROJECTORS.items()}


class Projected(NamedTuple):
    """The operator `pauli` times (1 + c)/2 for each c of `conditions`. They all commute.

    In an observable each condition is a signed Pauli on one qubit, which `pauli` leaves alone.
    """

    pauli: Pauli
    conditions: tuple[Pauli, ...]

    def paulis(self) -> list[Pauli]:
        """The signed Paulis whose mean this is: 2^k of them for k conditions."""
        paulis = [self.pauli]
        for condition in self.conditions:
            paulis += [pauli.times(condition) for pauli in paulis]
        return paulis


Term = tuple[Pauli | Projected, complex]


def sparse_name(term: Pauli | Projected) -> str:
    """A term as users write it sparsely.

    >>> sparse_name(Pauli.from_label("YIZ"))
    'Z0 Y2'
    >>> sparse_name(Projected(Pauli.from_label("X"), (Pauli.from_label("-ZI"),)))
    'X0 |1><1|_1'
    """
    pauli, conditions = term if isinstance(term, Projected) else (term, ())
    letters = pauli.letters()
    words = [f"{letters[qubit]}{qubit}" for qubit in ones(pauli.support)]
    for condition in conditions:
        state = _STATES["+-"[condition.sign] + condition.letters()[-1]]
        words.append(f"|{state}><{state}|_{condition.support.bit_length() - 1}")
    return " ".join(words) or "I"
