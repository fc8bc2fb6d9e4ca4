"""Give magic qubits and ancillas their physical qubits."""

from collections import deque


class FixedWires:
    """The paper's layout: magic qubit j is wire j, and the ancillas follow."""

    def __init__(self, t: int) -> None:
        self.count = self._t = t

    def magic(self, qubit: int) -> int:
        return qubit

    def ancillas(self, count: int) -> list[int]:
        self.count = max(self.count, self._t + count)
        return list(range(self._t, self._t + count))

    def release(self, wires: list[int]) -> None:
        """Fixed wires are never handed on."""


class PooledWires:
    """Reuse the wire that has been free longest, so that measurements can overlap in time."""

    def __init__(self, t: int, *, spare: int) -> None:
        self.count = 0
        self._t, self._spare, self._widest = t, spare, 0
        self._free: deque[int] = deque()

    def magic(self, qubit: int) -> int:
        return self._take()

    def ancillas(self, count: int) -> list[int]:
        self._widest = max(self._widest, count)
        return [self._take() for _ in range(count)]

    def release(self, wires: list[int]) -> None:
        self._free += wires

    def _take(self) -> int:
        may_grow = self.count < self._t + self._widest  # never wider than the fixed layout
        if len(self._free) > (self._spare if may_grow else 0):
            return self._free.popleft()
        self.count += 1
        return self.count - 1
