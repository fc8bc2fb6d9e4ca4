"""Split a narrow program into independent blocks, and write each out for the kernels."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count
from operator import itemgetter

import numpy as np

from pbcexp.backends.exact.fusion import tables
from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.base.gf2 import ones
from pbcexp.base.jit import Array
from pbcexp.compilers.narrow.program import Measure, NarrowProgram, Operation, Prepare, Rotate, Toss

_HAS_AXIS, _WRITES = (Rotate, Measure), (Measure, Toss)
_MOST_GROWTH = 2.0**100
WIDEST = 60
"""The kernels' masks are single words. No memory holds a state that is nearly as wide."""


@dataclass(frozen=True, eq=False)
class Block:
    """Operations whose outcomes depend on no others, in the columns of `state_kernels`."""

    ops: Array
    factors: Array
    """A preparation's phase, a rotation's slope, or a scale."""
    terms: Array
    """The bits whose parity inverts a rotation, between its FIRST_TERM and LAST_TERM."""
    bits: list[int]
    """The numbers in the program's record of the block's own bits."""

    @cached_property
    def width(self) -> int:
        return int(self.ops[:, op.WIDTH].max())

    @cached_property
    def table(self) -> Array:
        """The cumulative probabilities of all values of the block's bits."""
        return tables.cumulative(self.ops, self.factors, self.terms, len(self.bits))

    @cached_property
    def table_cost(self) -> tuple[float, int]:
        """In nanoseconds and in bytes."""
        return tables.cost(self.ops, len(self.bits))


Entry = tuple[float, Operation, list[int]]
"""An operation's place in time, and the bits that it writes or that invert it."""


@dataclass(eq=False, slots=True)
class _Part:
    entries: list[Entry] = field(default_factory=list)
    n_bits: int = 0
    joined: "_Part | None" = None

    def root(self) -> "_Part":
        return self if self.joined is None else self.joined.root()

    def join(self, other: "_Part") -> "_Part":
        small, large = (self, other) if len(self.entries) < len(other.entries) else (other, self)
        large.entries += small.entries
        large.n_bits += small.n_bits
        small.joined = large
        return large


def split(
    program: NarrowProgram, needed: set[int], *, bundle: int
) -> tuple[list[Block], list[int]]:
    """The blocks that have a `needed` bit, and the needed coins that steer no rotation.

    Small blocks are bundled, up to `bundle` bits, since one draw from a table then serves all.
    """
    of_qubit: dict[int, _Part] = {}
    of_bit: list[_Part | None] = [None]  # None for a coin that nothing has used
    part, own_qubits = _Part(), 0  # the part in hand, and some of its qubits
    for time, operation in enumerate(program.operations):
        if type(operation) is Rotate and operation.sign < 2:  # most of a dense program
            support = operation.axis.x | operation.axis.z
            if support & own_qubits == support > 0:
                part.entries.append((time, operation, []))
                continue
        if isinstance(operation, Toss):
            of_bit.append(None)
            continue
        if isinstance(operation, Prepare):
            of_qubit[operation.qubit] = _Part([(time, operation, [])])
            own_qubits = 0
            continue
        source: _Part | None
        support = operation.axis.x | operation.axis.z
        linked = {of_qubit[qubit] for qubit in ones(support & ~own_qubits)}
        if support & own_qubits:
            own_qubits |= support
        else:
            part, own_qubits = linked.pop().root(), support
        if isinstance(operation, Measure):
            bits = [len(of_bit)]
            of_bit.append(part)
            part.n_bits += 1
        else:
            bits = ones(operation.sign & ~1)
            for bit in bits:
                of_bit[bit] = source = of_bit[bit] or _Part([(time - 0.5, Toss(), [bit])], 1)
                linked.add(source)
        part.entries.append((time, operation, bits))
        for other in linked:
            if (root := other.root()) is not part:
                part = part.join(root)
    wanted = sorted(needed - {0})
    parts = dict.fromkeys(source.root() for bit in wanted if (source := of_bit[bit]))
    bundles: list[_Part] = []
    for part in sorted(parts, key=lambda part: part.n_bits):
        if not bundles or bundles[-1].n_bits + part.n_bits > bundle:
            bundles.append(_Part())
        bundles[-1].entries += sorted(part.entries, key=itemgetter(0, 2))
        bundles[-1].n_bits += part.n_bits
    return [_written(part.entries) for part in bundles], [b for b in wanted if not of_bit[b]]


def whole_block(operations: Iterable[Operation]) -> Block:
    """All of a program's operations as one block."""
    numbers, entries = count(1), list[Entry]()
    for time, operation in enumerate(operations):
        bits = ones(operation.sign & ~1) if isinstance(operation, Rotate) else []
        entries.append(
            (time, operation, [next(numbers)] if isinstance(operation, _WRITES) else bits)
        )
    return _written(entries)


def _written(entries: list[Entry]) -> Block:
    bits = [own[0] for _, operation, own in entries if isinstance(operation, _WRITES)]
    own = {bit: at for at, bit in enumerate(bits)}
    rows: list[tuple[int, ...]] = []
    factors: list[complex] = []
    terms: list[int] = []
    alive: list[int] = []  # the qubits in the order of an amplitude's bits
    n_bits, growth, is_in_order = 0, 1.0, True
    for _, operation, steering in entries:
        width, x, z, phase, place, first = len(alive), 0, 0, 0, 0, len(terms)
        factor: complex = 0
        if isinstance(operation, _HAS_AXIS) and width <= WIDEST:
            x, z, phase = operation.axis
            if not is_in_order:
                axis_x, axis_z, x, z = x, z, 0, 0
                for at, qubit in enumerate(alive):
                    x |= (axis_x >> qubit & 1) << at
                    z |= (axis_z >> qubit & 1) << at
        if isinstance(operation, Rotate):
            kind, slope = op.ROTATE, math.tan(operation.turns * math.pi / 8)
            factor = -slope if (phase >> 1 ^ operation.sign) & 1 else slope
            terms += map(own.__getitem__, steering)
            growth *= math.hypot(1, slope)
        elif isinstance(operation, Prepare):
            kind, factor = op.PREPARE, cmath.rect(1, operation.turns * math.pi / 4)
            alive.append(operation.qubit)
            is_in_order &= operation.qubit == width
        elif isinstance(operation, Measure):
            kind, place, growth = op.MEASURE, alive.index(operation.qubit), 1.0
            del alive[place]
            is_in_order &= place == width - 1
        else:
            kind = op.TOSS
        rows.append((kind, width, x, z, phase, place, n_bits, first, len(terms)))
        factors.append(factor)
        n_bits += kind >= op.MEASURE
        if growth > _MOST_GROWTH:
            rows.append((op.SCALE, width, 0, 0, 0, 0, n_bits, 0, 0))
            factors.append(1 / growth)
            growth = 1.0
    return Block(
        np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, op.LAST_TERM + 1),
        np.array(factors, complex),
        np.array(terms, np.int64),
        bits,
    )
