"""Arrays of shots, and Qiskit's way of writing them."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from pbcexp.base import limits
from pbcexp.base.jit import Array


def to_key(outcome: int, registers: Sequence[int]) -> str:
    """Write an outcome as `get_counts()` does, given the registers' sizes.

    >>> to_key(0b00110, (2, 3))
    '001 10'
    """
    if len(registers) == 1:
        return bin(outcome & (1 << registers[0]) - 1 | 1 << registers[0])[3:]
    parts = []
    for size in registers:
        parts.append(f"{outcome & ((1 << size) - 1) | 1 << size:b}"[1:])
        outcome >>= size
    return " ".join(reversed(parts))


def to_rows(outcomes: Sequence[int], n_bits: int) -> Array:
    """One row for each integer, with bit i in column i."""
    size = (n_bits + 7) // 8
    data = np.frombuffer(b"".join(o.to_bytes(size, "little") for o in outcomes), np.uint8)
    return np.unpackbits(data.reshape(len(outcomes), size), 1, count=n_bits, bitorder="little")


def tally(rows: Array, weights: Array | None = None) -> Counter[int]:
    """How often each row occurs, or its total weight, keyed by the row as an integer."""
    size = max(8, (rows.shape[1] + 7) // 8)
    packed = np.zeros((len(rows), size), np.uint8)
    packed[:, : (rows.shape[1] + 7) // 8] = np.packbits(rows, 1, bitorder="little")
    keys = packed.view(np.uint64 if size == 8 else f"V{size}").ravel()
    if weights is None:
        distinct, totals = np.unique(keys, return_counts=True)
    else:
        distinct, inverse = np.unique(keys, return_inverse=True)
        totals = np.bincount(inverse, weights)
    outcomes = distinct.tolist()
    if size > 8:
        outcomes = [int.from_bytes(outcome, "little") for outcome in outcomes]
    return Counter(dict(zip(outcomes, totals.tolist(), strict=True)))


def to_counts(batches: Iterable[Array], registers: Sequence[int]) -> dict[str, int]:
    total: Counter[int] = Counter()
    for rows in batches:
        total.update(tally(rows))
        limits.OUTCOMES.check(len(total))
    return {to_key(outcome, registers): count for outcome, count in sorted(total.items())}
