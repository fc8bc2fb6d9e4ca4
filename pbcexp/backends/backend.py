"""What a backend is."""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Protocol

from pbcexp.base.jit import Array
from pbcexp.base.limits import TooLarge
from pbcexp.compilers.compiled import Compiled
from pbcexp.schemes.block import Scheme

BATCH_BYTES = 1 << 25


class Backend(Protocol):
    """What a `backend=` option is."""

    def run(self, compiled: Compiled, scheme: Scheme, *, shots: int, seed: int) -> Iterator[Array]:
        """Yield batches of shots: uint8 arrays with a row a shot, and output bit i in column i."""


def batches(shots: int, size: int) -> Iterator[tuple[int, int]]:
    """The first shot and the length of each batch."""
    size = max(1, size)
    return ((first, min(size, shots - first)) for first in range(0, shots, size))


class Shots(Iterator[Array]):
    """Batches of shots, from a narrow program if `auto` chose one that is too large to run.

    `compiled` is the one that runs. An adaptive program shows its size only once it has started,
    so the first batch is drawn at once.
    """

    def __init__(self, run: Callable[[Compiled], Iterator[Array]], compiled: Compiled) -> None:
        try:
            rest = run(compiled)
            first = list(islice(rest, 1))
        except TooLarge:
            if compiled.compiler == "narrow" or compiled.narrowed is None:
                raise
            compiled = compiled.narrowed
            first, rest = [], run(compiled)
        self.compiled, self._batches = compiled, chain(first, rest)

    def __next__(self) -> Array:
        return next(self._batches)
