"""What a backend is."""

from collections.abc import Iterator
from typing import Protocol

from pbcexp.base.jit import Array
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
