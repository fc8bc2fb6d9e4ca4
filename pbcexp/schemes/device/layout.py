"""Lay a sequence of steps out as blocks on physical qubits."""

from functools import lru_cache
from typing import NamedTuple

from pbcexp.base.gf2 import combine, ones
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.program import Parity, Step
from pbcexp.passes.optimize import Optimize
from pbcexp.schemes.block import Block, Scheme
from pbcexp.schemes.cascade import Cascade, fold
from pbcexp.schemes.count_kernels import SDG_IF, X_IF
from pbcexp.schemes.device.tracking import Tracker
from pbcexp.schemes.device.wires import FixedWires, PooledWires

_CACHED_WEIGHT = 16
_SDG_IF, _X_IF = Block.conditioned(SDG_IF), Block.conditioned(X_IF)


class Placed(NamedTuple):
    """Reset `resets`, put `prepared` into |A>, and run `block` on `wires`."""

    block: Block
    wires: list[int]
    resets: list[int]
    prepared: list[int]
    condition: Parity = 0
    """For a correction: its parity, over the outcomes of the measuring blocks."""
    turns: float = 1
    """The prepared state is Rz(turns · pi/4)|+>."""


class Layout:
    def __init__(self, scheme: Scheme, t: int, optimize: Optimize) -> None:
        self._scheme = scheme
        self._direct = optimize.lean or t == 1  # whether one factor is measured without ancilla
        self._wires = (
            PooledWires(t, spare=optimize.spare_qubits) if optimize.lean else FixedWires(t)
        )
        self._tracker = Tracker(t) if isinstance(scheme, Cascade) and not scheme.undo else None
        self._is_last = t == 1
        self._wire_of: dict[int, int] = {}
        self._used: set[int] = set()
        self._outcomes: list[Parity] = []

    @property
    def n_qubits(self) -> int:
        return self._wires.count

    def physical(self, parity: Parity) -> Parity:
        """Rewrite a parity of the steps' outcomes as one of their blocks' outcomes."""
        if self._tracker is None:
            return parity
        steps = parity >> 1 & (1 << len(self._outcomes)) - 1
        return parity ^ steps << 1 ^ combine(steps, self._outcomes)

    def place(self, step: Step) -> list[Placed]:
        """The step's corrections, and last the block that measures it."""
        if self._tracker is not None:
            return self._place_tracked(step, self._tracker)
        placed = [self._put(_SDG_IF, [qubit], 0, parity) for qubit, parity in step.corrections]
        qubits, letters = _factors(step.pauli)
        scheme = self._scheme
        if self._direct and len(qubits) == 1:
            scheme = Cascade(undo=not (step.finished or self._is_last))
        return [*placed, self._put(block_for(scheme, letters), qubits, step.finished)]

    def _place_tracked(self, step: Step, tracker: Tracker) -> list[Placed]:
        placed = []
        for qubit, parity in step.corrections:
            # Fold the image of Z onto one qubit. Where its sign is -1, X S† X stands in for S†.
            image, known = tracker.unread_image(Pauli(0, 1 << qubit))
            qubits, letters = _factors(image)
            tracker.apply(folded := fold(letters), qubits)
            placed.append(self._put(folded, qubits, 0))
            flip = [self._put(_X_IF, qubits[:1], 0, known)] if known else []
            placed += [*flip, self._put(_SDG_IF, qubits[:1], 0, self.physical(parity)), *flip]
        image, known = tracker.unread_image(step.pauli)
        qubits, letters = _factors(image)
        block, outcome = block_for(self._scheme, letters), 2 << len(self._outcomes)
        tracker.apply(block, qubits)
        tracker.mark_read(qubits[0], outcome)
        self._outcomes.append(outcome ^ known)
        return [*placed, self._put(block, qubits, 1 << qubits[0])]

    def _put(self, block: Block, qubits: list[int], finished: int, condition: int = 0) -> Placed:
        prepared = []
        for qubit in qubits:
            if qubit not in self._wire_of:
                self._wire_of[qubit] = self._wires.magic(qubit)
                prepared.append(self._wire_of[qubit])
        ancillas = self._wires.ancillas(block.ancillas)
        wires = [self._wire_of[qubit] for qubit in qubits] + ancillas
        resets = [wire for wire in prepared + ancillas if wire in self._used]
        self._used.update(prepared, ancillas)
        self._wires.release([self._wire_of[qubit] for qubit in ones(finished)] + ancillas)
        return Placed(block, wires, resets, prepared, condition)


def _factors(pauli: Pauli) -> tuple[list[int], str]:
    return ones(pauli.support), pauli.letters().replace("I", "")


def block_for(scheme: Scheme, letters: str) -> Block:
    if len(letters) > _CACHED_WEIGHT or scheme.__hash__ is None:
        return scheme.measurement(letters)
    return _cached_block(scheme, letters)  # type: ignore[arg-type]


@lru_cache(maxsize=1 << 15)
def _cached_block(scheme: Scheme, letters: str) -> Block:
    return scheme.measurement(letters)
