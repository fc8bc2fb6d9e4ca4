"""One step of FastTODD, made of kernel calls that are short enough for Ctrl-C to be heard."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import words_for
from pbcexp.passes.search.budget import Budget
from pbcexp.passes.search.todd.echelon_kernels import eliminate, fingerprint
from pbcexp.passes.search.todd.move_kernels import System, crowded_pairs, scan

PAIRS_PER_CALL = 8192
SPARE_HASH_BITS = 8
"""With these beyond n, the hash lets about one z in 256 through in vain."""
CALL_WORK, POINT_WORK = 60_000, 1000
"""The work of the Python around a call of a kernel, and of that for each point in a step."""


@dataclass(frozen=True)
class Space:
    """Vectors of n bits, as integers. Rotations about those below 2^free cost nothing."""

    n: int
    free: int = 0

    def costly(self, points: Iterable[int]) -> list[int]:
        """The points that are left when equal ones cancel in pairs and free ones go, in order."""
        odd: set[int] = set()
        for point in points:
            odd ^= {point}
        return sorted(point for point in odd if point >> self.free)


def step(
    points: list[int], space: Space, greed: int, rng: np.random.Generator, budget: Budget
) -> list[int] | None:
    """Fewer points after one move, or None if there is no such move or no budget to find it.

    With `greed`, the commonest differences compete as `scan` says. Otherwise any saving will do.
    """
    rows = [0, *(points[at] for at in rng.permutation(len(points)))]
    for free in rng.permutation(sorted({0, space.free})).tolist():
        if budget.is_spent:
            break
        system = _system(rows, space.n, free, rng, budget)
        best, y = np.array([-1, 0, 0]), np.zeros(len(rows), np.int64)
        cosets = _marks(system.points, space.n, free, rng) if free else None
        for pairs in _candidates(system.marks, bool(greed), rng, budget):
            allowed = pairs if cosets is None else pairs[cosets[pairs[:, 0]] == cosets[pairs[:, 1]]]
            budget.spend(CALL_WORK + scan(system, allowed, greed, _key(rng), best, y))
            if best[0] >= 0:
                z = rows[best[1]] ^ rows[best[2]]
                moved = zip(rows, y.tolist(), strict=True)
                return space.costly(point ^ z if chosen else point for point, chosen in moved)
    return None


def _system(rows: list[int], n: int, free: int, rng: np.random.Generator, budget: Budget) -> System:
    m, width, q_words = len(rows), words_for(n), words_for(1 + n * (n + 1) // 2)
    data = bytearray().join(row.to_bytes(8 * width, "little") for row in rows)
    points = np.frombuffer(data, np.int64).reshape(m, width)
    table, pivots = np.zeros((m, q_words + words_for(m)), np.int64), np.zeros(m, np.int64)
    prints = np.zeros((m, words_for(n + SPARE_HASH_BITS), n), np.int64)
    budget.spend(eliminate(points, n, free, table, pivots))
    budget.spend(fingerprint(points, free, table, pivots, _key(rng), prints))
    budget.spend(2 * CALL_WORK + m * POINT_WORK)
    null_space = _bits(table[pivots < 0, q_words:], m)
    nulls = np.zeros((m, (len(null_space) + 63) // 64), np.int64)
    packed = np.packbits(null_space.T, axis=1, bitorder="little")
    nulls.view(np.uint8)[:, : packed.shape[1]] = packed
    return System(points, free, table, pivots, prints, nulls, _marks(points, n, 0, rng))


def _candidates(
    marks: Array, crowded_first: bool, rng: np.random.Generator, budget: Budget
) -> Iterator[Array]:
    """Batches of pairs of rows, which cover all pairs unless the budget runs out."""
    m = len(marks)
    if crowded_first:
        tally = np.zeros(1 << min(24, (2 * m * m).bit_length()), np.uint8)
        pairs = np.zeros((min(4 * m, PAIRS_PER_CALL), 2), np.int64)
        budget.spend(CALL_WORK + 8 * m * m)
        yield pairs[: crowded_pairs(marks, tally, pairs)]
    # Pair number k is a row and the one 1 + k // m further round. A random stride shuffles them.
    total = m * (m // 2)
    offset, stride = rng.integers(total, size=2).tolist()
    while math.gcd(stride, total) != 1:
        stride += 1
    for start in range(0, total, PAIRS_PER_CALL):
        if budget.is_spent:
            return
        numbers = np.arange(start, min(total, start + PAIRS_PER_CALL))
        apart, first = np.divmod((numbers * stride + offset) % total, m)
        budget.spend(30 * len(numbers))
        yield np.stack([first, (first + 1 + apart) % m], axis=1)


def _marks(points: Array, n: int, first: int, rng: np.random.Generator) -> Array:
    """A random linear hash of each point's coordinates from `first` on."""
    terms = _bits(points, n)[:, first:] * rng.integers(1 << 62, size=n - first)
    return np.bitwise_xor.reduce(terms, axis=1)


def _bits(rows: Array, count: int) -> Array:
    data = np.ascontiguousarray(rows).view(np.uint8)
    return np.unpackbits(data, axis=1, count=count, bitorder="little")


def _key(rng: np.random.Generator) -> int:
    return int(rng.integers(1 << 62))
