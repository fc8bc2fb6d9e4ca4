"""`core=auto`: galois while that costs little, and packed from then on."""

from pbcexp.base.jit import Array
from pbcexp.cores.core import Core, Elimination, Matrix
from pbcexp.cores.galois import Galois
from pbcexp.cores.packed import PACKED

LARGEST = 500
"""A circuit with more qubits and events than this does not wait for galois to load."""

BUDGET_SECONDS = 0.75
_CALL, _PIVOT, _PRODUCT_ENTRY, _REDUCED_ENTRY = 4e-4, 2.5e-4, 2e-8, 1e-9
"""Roughly the seconds that galois takes. No clock is read, so a job always makes one choice."""


class Auto:
    """Serves one job. The cores agree on every answer, so it can change over at any moment."""

    def __init__(self) -> None:
        self._galois = Galois()
        self._seconds = 0.0
        """The estimated time that galois has taken."""
        self._why_packed = ""

    @property
    def name(self) -> str:
        """The core that has run, or the later one if both have."""
        return "galois" if self._seconds and not self._why_packed else "packed"

    @property
    def reason(self) -> str:
        if not self._why_packed:
            return "the matrices are small" if self._seconds else "nothing called for galois"
        return f"galois at first, but {self._why_packed}" if self._seconds else self._why_packed

    def expect(self, size: int) -> None:
        """Take note that matrices with about `size` rows and columns are coming."""
        if size > LARGEST:
            self._why_packed = self._why_packed or "the matrices are large"

    def symplectic_products(self, rows: Array, columns: Array) -> Array:
        seconds = _CALL + _PRODUCT_ENTRY * len(rows) * len(columns)
        return self._choose(seconds).symplectic_products(rows, columns)

    def eliminate(self, matrix: Matrix) -> Elimination:
        height, width = len(matrix), max(matrix, default=0).bit_length()
        seconds = _CALL + min(height, width) * (_PIVOT + _REDUCED_ENTRY * height * width)
        return self._choose(seconds).eliminate(matrix)

    def _choose(self, seconds: float) -> Core:
        if not self._why_packed and self._seconds + seconds > BUDGET_SECONDS:
            self._why_packed = "the job has much algebra to do"
        if self._why_packed:
            return PACKED
        self._seconds += seconds
        return self._galois
