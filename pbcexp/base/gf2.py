"""Linear algebra over GF(2), on vectors packed into Python integers."""

from collections.abc import Iterable, Sequence


def ones(mask: int) -> list[int]:
    """The positions of the set bits, lowest first.

    >>> ones(0b10110)
    [1, 2, 4]
    """
    positions = []
    while mask:
        top = mask.bit_length() - 1
        positions.append(top)
        mask ^= 1 << top
    return positions[::-1]


def mask_of(positions: Iterable[int]) -> int:
    """The sum over GF(2) of unit vectors."""
    mask = 0
    for position in positions:
        mask ^= 1 << position
    return mask


def combine(mask: int, vectors: Sequence[int]) -> int:
    """The sum of the vectors that `mask` selects."""
    total = 0
    for position in ones(mask):
        total ^= vectors[position]
    return total


def gather(mask: int, positions: Sequence[int]) -> int:
    """Bit i of the result is bit `positions[i]` of `mask`."""
    return sum((mask >> position & 1) << i for i, position in enumerate(positions))


class Basis:
    """An echelon basis that grows one vector at a time. A linear tag travels with each vector.

    >>> basis = Basis()
    >>> basis.add(0b011, tag=0b01), basis.add(0b110, tag=0b10)
    (True, True)
    >>> basis.reduce(0b101)  # nothing is left, and both vectors took part
    (0, 3)
    """

    def __init__(self) -> None:
        self.rows: dict[int, tuple[int, int]] = {}
        """Leading bit -> (vector, tag)."""

    def __len__(self) -> int:
        return len(self.rows)

    def reduce(self, vector: int) -> tuple[int, int]:
        """What is left of `vector` (0 if it is in the span), and the sum of the tags used."""
        tag = 0
        while row := self.rows.get(vector.bit_length() - 1):
            vector ^= row[0]
            tag ^= row[1]
        return vector, tag

    def add(self, vector: int, tag: int = 0) -> bool:
        """Add `vector` if it is independent, and say whether it was."""
        rest, used = self.reduce(vector)
        if rest:
            self.rows[rest.bit_length() - 1] = rest, used ^ tag
        return bool(rest)

    def solve(self) -> int:
        """A vector whose inner product with each added vector is that vector's one-bit tag."""
        solution = 0
        for lead, (vector, tag) in sorted(self.rows.items()):
            solution |= (((vector & solution).bit_count() ^ tag) & 1) << lead
        return solution
