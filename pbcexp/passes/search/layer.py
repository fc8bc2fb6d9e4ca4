"""Commuting rotations as binary vectors, and back.

In a basis B_a of the axes, where B_a has the eigenvalue (-1)^x_a, a rotation by k turns about the
product that the vector p names gives the phase exp(i pi/4 · k · (p·x mod 2)).
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli, product
from pbcexp.cores.core import Core, Elimination, Matrix
from pbcexp.rotations.form import ALWAYS, PAULI_TURN, S_TURN, Rotation

Term = tuple[int, int]
"""A rotation as its vector and its turns, which may be negative."""


class KnownStrings:
    """The strings of Z that still have the value 1, since every event so far commutes with them."""

    def __init__(self, n_inputs: int) -> None:
        self._touched = (1 << n_inputs) - 1
        self._strings: dict[int, int] = {}
        """A basis on the touched qubits, each under a qubit that no other one has."""

    def pass_event(self, axis: Pauli) -> None:
        self._strings |= {qubit: 1 << qubit for qubit in ones(axis.x & ~self._touched)}
        self._touched |= axis.x
        if hit := [qubit for qubit, z in self._strings.items() if (z & axis.x).bit_count() & 1]:
            lost = self._strings.pop(hit.pop())
            for qubit in hit:
                self._strings[qubit] ^= lost

    def within(self, qubits: int) -> list[Pauli]:
        """Independent strings, whose products include all that lie on the mask `qubits`."""
        strings = [1 << qubit for qubit in ones(qubits & ~self._touched)]
        strings += [z for qubit, z in self._strings.items() if qubits >> qubit & 1]
        return [Pauli(0, z) for z in strings]


@dataclass(frozen=True)
class Layer:
    """A basis for commuting T rotations, and those rotations in it."""

    basis: list[Pauli]
    n_known: int
    """The basis starts with this many Paulis that have the value 1 here."""
    n_free: int
    """Then come this many that commute with all that follows, so that nothing notices them."""
    terms: list[Term]

    @staticmethod
    def of(
        axes: list[Pauli],
        known: list[Pauli],
        noticed_by: Callable[[list[Pauli]], Matrix],
        core: Core,
    ) -> "Layer":
        """`noticed_by` gives the commutation matrix of some Paulis with all that follows."""
        generators = known + axes
        spanning = [generators[row] for row in eliminated(generators, core).pivots]
        free = [product(spanning, y) for y in core.eliminate(noticed_by(spanning)).null_space()]
        generators, first = known + free + axes, len(known) + len(free)
        found = eliminated(generators, core)
        basis, vectors = [generators[row] for row in found.pivots], row_vectors(found)[first:]
        terms = [
            (vector, 1 if product(basis, vector) == axis else -1)
            for vector, axis in zip(vectors, axes, strict=True)
        ]
        return Layer(
            basis, len(known), sum(row < first for row in found.pivots) - len(known), terms
        )

    def rotation(self, term: Term, guard: int = ALWAYS) -> Rotation:
        vector, turns = term
        return Rotation(product(self.basis, vector).negated(turns < 0), abs(turns), guard)

    def t_terms(self, points: Iterable[int]) -> list[Term]:
        """Rotations for vectors that lack the known coordinates. An old one stays as it was."""
        old = {term[0] >> self.n_known: term for term in self.terms}
        return [old.get(point, (point << self.n_known, 1)) for point in points]

    def difference(self, new: list[Term]) -> list[Term]:
        """The Clifford that must follow `new` to do what the layer does."""
        both = self.terms + [(vector, -turns) for vector, turns in new]
        unknown = [(vector >> self.n_known << self.n_known, turns) for vector, turns in both]
        return clifford_terms(unknown, self.n_known + self.n_free)


def eliminated(paulis: Sequence[Pauli], core: Core) -> Elimination:
    shift = max(pauli.x for pauli in paulis).bit_length()
    return core.eliminate([pauli.x | pauli.z << shift for pauli in paulis])


def row_vectors(found: Elimination) -> list[int]:
    """Each row of a matrix, as a sum of its independent rows."""
    vectors = found.sums | {row: 1 << at for at, row in enumerate(found.pivots)}
    return [vectors[row] for row in range(len(vectors))]


def clifford_terms(terms: Iterable[Term], ignored: int = 0) -> list[Term]:
    """Few S rotations and one Pauli that equal `terms`, whose product must be a Clifford.

    The two may differ by any function of the first `ignored` coordinates. A diagonal Clifford is
    fixed by the sum of the turns on each coordinate mod 8, and on each pair of them mod 4.
    """
    singles: dict[int, int] = {}
    low: dict[int, int] = {}  # row a of the pairs' sums: their bit 0
    high: dict[int, int] = {}  # and their bit 1

    def add(vector: int, turns: int) -> None:
        for a in ones(vector):
            singles[a] = singles.get(a, 0) + turns
            carry = low.get(a, 0) & vector if turns & 1 else 0
            low[a] = low.get(a, 0) ^ (vector if turns & 1 else 0)
            high[a] = high.get(a, 0) ^ carry ^ (vector if turns & 2 else 0)

    for term in terms:
        add(*term)
    cliffords = []
    # An S rotation about row a of a symmetric matrix clears that row, if its diagonal entry is 1.
    # From the top down, it changes no row that was cleared before.
    for a in sorted((a for a in singles if a >= ignored), reverse=True):
        while high[a]:
            vector = high[a] if high[a] >> a & 1 else 1 << a
            cliffords.append((vector, S_TURN))
            add(vector, -S_TURN)
    pauli = sum(1 << a for a, turns in singles.items() if a >= ignored and turns & PAULI_TURN)
    return cliffords + [(pauli, PAULI_TURN)] * bool(pauli)
