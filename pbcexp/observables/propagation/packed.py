"""A large sum of Paulis, in arrays and on all threads.

The steps go in blocks. Before each block the terms are sorted into buckets, by a linear hash that
no step of the block changes. A bucket then takes the whole block by itself, in the cache of one
core. Buckets and their order depend on the terms alone, so the threads change no digit.
"""

import math
from collections.abc import Callable
from itertools import islice
from random import Random
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from pbcexp.base.jit import Array, in_parallel
from pbcexp.base.packed_kernels import words_for
from pbcexp.base.progress import inner_bar
from pbcexp.observables.propagation import term_kernels as kernels
from pbcexp.observables.propagation.slots import Row, short_rows
from pbcexp.observables.propagation.steps import CANCELLED, IMAGINARY, ONE, Walk

TERM_NANOSECONDS = 13
"""For one term of one word and one step, on one thread."""
LONGEST_BLOCK, BUCKET_TERMS, MOST_BUCKET_DIGITS = 10, 1024, 12
"""On Ising and random grids, blocks of 6 and 14 steps were a fifth slower, and 512 terms alike."""
CHUNK_BUCKETS = 16
"""So many buckets make one call of a kernel. Ctrl-C is heard between calls."""
OVERSHOOT = 3
"""Within a block a sum may grow to so many times `max_terms`. Otherwise the block is halved."""
FLOOR_BELOW_CUT, FLOOR_DECAY = 8, 8
"""In levels: terms this far below the last cut go at once, and that floor sinks with each block.

On the same circuits, a floor at the cut itself raised the errors by half, and sinking by 1 doubled
them.
"""
_MOST_UNROLLED_WORDS = 3
_ROUNDING = 1e-12
_NO_LEVEL = -(2**40)


class Outcome(NamedTuple):
    value: float
    dropped: float
    """The sum of the dropped weights' magnitudes, which bounds the error."""
    squares: float
    """The sum of their squares. Rotations keep that sum for the whole at 1."""


def bytes_per_term(n_slots: int) -> int:
    """The most memory that is taken for each term that is kept."""
    return (OVERSHOOT + 2) * 8 * (words_for(n_slots) + 1)


class PackedWalk:
    def __init__(self, walk: Walk, *, may_drop: bool) -> None:
        self._walk, self._may_drop = walk, may_drop
        # Most sums that are out of reach show it early, so rows are made as they are needed.
        self._coming, self._rows = short_rows(walk, with_penalties=may_drop), list[Row]()
        self._words = 1
        self.spent = 0.0
        """The effort of the last call of `mean`."""

    def mean(self, most_terms: int, most_effort: float = math.inf) -> Outcome | None:
        """None if the mean takes more effort, or more terms where none may be dropped."""
        first = ONE | self._walk.key & IMAGINARY, np.float64(self._walk.weight).view(np.int64)
        chunks, dropped, floor = [np.array(first, np.int64)], np.zeros(2), _NO_LEVEL
        done, length, rng = 0, LONGEST_BLOCK, Random(0)
        most = most_terms * (OVERSHOOT if self._may_drop else 1)
        self._words, self.spent = 1, 0.0
        with inner_bar(len(self._walk.steps), "steps") as shown:
            while any(map(len, chunks)) and (rows := self._block(done, length)):
                chunks = self._widened(chunks, words_for(rows[-1].n_slots))
                terms, edges, cut, lost = self._sorted(chunks, done, rows, most_terms, rng)
                dropped += lost
                floor = max(floor - FLOOR_DECAY, cut - FLOOR_BELOW_CUT)
                chunks.clear()
                while not (found := self._advanced(terms, edges, rows, floor, most)):
                    if not self._may_drop:
                        return None
                    rows = rows[: len(rows) // 2]
                chunks, lost = found
                del terms
                dropped, done = dropped + lost, done + len(rows)
                length = min(len(rows) + 1, LONGEST_BLOCK)
                shown.update(sum(not row.is_closing for row in rows))
                if self.spent > most_effort:
                    return None
        weights = np.concatenate(chunks).view(float)[self._words :: self._words + 1]
        magnitudes, squares = dropped.tolist()
        # Each term handled may also have left two weights below CANCELLED.
        rounding = _ROUNDING + 2 * CANCELLED * self.spent / TERM_NANOSECONDS
        return Outcome(float(weights.sum()), magnitudes and magnitudes + rounding, squares)

    def _block(self, done: int, length: int) -> list[Row]:
        self._rows += islice(self._coming, max(0, done + length - len(self._rows)))
        return self._rows[done : done + length]

    def _widened(self, chunks: list[Array], words: int) -> list[Array]:
        if words <= self._words:
            return chunks
        narrow, self._words = self._words, words
        added = [narrow] * (words - narrow)
        return [np.insert(chunk.reshape(-1, narrow + 1), added, 0, 1).ravel() for chunk in chunks]

    @property
    def _layout(self) -> tuple[int, tuple[int, ...]]:
        return self._words, (0,) * (self._words if self._words <= _MOST_UNROLLED_WORDS else 0)

    def _masks(self, rows: list[Row]) -> Array:
        return self._packed([mask for row in rows for mask in row.masks]).reshape(len(rows), -1)

    def _advanced(
        self, terms: Array, edges: Array, rows: list[Row], floor: int, most: int
    ) -> tuple[list[Array], Array] | None:
        """The terms after a block and the weight dropped, or None if there are more than `most`."""
        block = self._masks(rows), np.array([row.matrix for row in rows], float)
        sizes: list[float] = []
        lost = np.zeros((math.ceil((len(edges) - 1) / CHUNK_BUCKETS), 2))

        def advance(chunk: int) -> Any:
            if sum(sizes) > most:
                return None
            own = edges[chunk * CHUNK_BUCKETS : (chunk + 1) * CHUNK_BUCKETS + 1]
            limits = floor, CANCELLED, most
            found, work = kernels.advance(terms, own, *block, *limits, lost[chunk], *self._layout)
            sizes.append(math.inf if work < 0 else self._count(found))
            return found, work

        results = _each(advance, len(lost))
        if sum(sizes) > most:
            return None
        chunks, work = zip(*results, strict=True)
        self.spent += sum(work) * TERM_NANOSECONDS * (1 + self._words) / 2
        return list(chunks), lost.sum(axis=0)

    def _sorted(
        self, chunks: list[Array], done: int, rows: list[Row], most_terms: int, rng: Random
    ) -> tuple[Array, Array, int, Array]:
        """The best terms by bucket, the buckets' edges, the cut's level, and the weight lost."""
        counts = list(map(self._count, chunks))
        kept, cut, ties = min(sum(counts), most_terms), _NO_LEVEL, [0] * len(chunks)
        n_digits = min((kept // BUCKET_TERMS).bit_length(), MOST_BUCKET_DIGITS)
        lost = np.zeros((len(chunks), 2))
        if counts == [kept] and not n_digits:
            return chunks[0], np.array([0, kept]), cut, lost[0]
        labels = [np.zeros(count, np.int16) for count in counts]
        if kept < sum(counts):
            cut, ties = self._cut(chunks, labels, self._masks(self._rows[done - 1 : done])[0], kept)
        digits = self._packed(_unchanged_by(rows, n_digits, rng))
        sizes = np.zeros((len(chunks), (1 << n_digits) + 1), np.int64)
        _each(
            lambda c: kernels.address(
                chunks[c], labels[c], cut, ties[c], digits, sizes[c], lost[c], *self._layout
            ),
            len(chunks),
        )
        sizes[:, -1] = 1
        edges = np.concatenate([[0], sizes.sum(axis=0).cumsum()[:-1]])
        ends = edges + sizes.cumsum(axis=0) - sizes
        ends[:, -1] = kept + 8 * np.arange(len(chunks))  # a cache line apart
        terms = np.empty((kept + 8 * len(chunks)) * (self._words + 1), np.int64)
        _each(
            lambda c: kernels.scatter(chunks[c], labels[c], ends[c], terms, *self._layout),
            len(chunks),
        )
        return terms, edges, cut, lost.sum(axis=0)

    def _cut(
        self, chunks: list[Array], levels: list[Array], masks: Array, kept: int
    ) -> tuple[int, list[int]]:
        """The lowest level that is kept, and how many of that level each chunk may keep."""
        counts = np.zeros((len(chunks), kernels.N_LEVELS), np.int64)
        _each(
            lambda c: kernels.grade(chunks[c], masks, levels[c], counts[c], *self._layout),
            len(chunks),
        )
        from_the_top = counts.sum(axis=0)[::-1].cumsum()
        cut = kernels.N_LEVELS - 1 - int(np.searchsorted(from_the_top, kept))
        ties = kept - counts[:, cut + 1 :].sum()
        return cut, np.maximum(ties - counts[:, cut].cumsum() + counts[:, cut], 0).tolist()

    def _count(self, chunk: Array) -> int:
        return len(chunk) // (self._words + 1)

    def _packed(self, masks: list[int]) -> Array:
        data = bytearray().join([mask.to_bytes(8 * self._words, "little") for mask in masks])
        return np.frombuffer(data, np.int64)


def _unchanged_by(rows: list[Row], count: int, rng: Random) -> list[int]:
    """Random masks that hold for a key just if they hold for each key that it can meet."""
    masks = [rng.getrandbits(rows[-1].n_slots) for _ in range(count + len(rows))]
    for row in reversed(rows):
        changed = [mask for mask in masks if (mask & row.shift).bit_count() & 1]
        masks = [mask for mask in masks if mask not in changed]
        masks += [mask ^ changed[0] for mask in changed[1:]]
        masks = [m ^ row.new_slot ^ row.filling if m & row.new_slot else m for m in masks]
    return masks[:count]


def _each(work: Callable[[int], Any], count: int) -> list[Any]:
    stopped = Event()

    def some(start: int, stop: int) -> list[Any]:
        try:
            return [work(chunk) for chunk in range(start, stop) if not stopped.is_set()]
        except BaseException:  # above all Ctrl-C, which only the main thread hears
            stopped.set()
            raise

    return [result for results in in_parallel(some, count, least=2) for result in results]
