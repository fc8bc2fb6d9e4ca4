"""Split a narrow program into independent blocks, and write each out for the kernels."""

import cmath
import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.backends.exact.narrow.table_kernels import cumulative_table
from pbcexp.base.gf2 import ones
from pbcexp.base.jit import Array
from pbcexp.compilers.narrow.program import Measure, NarrowProgram, Operation, Prepare, Rotate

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
        return cumulative_table(self.ops, self.factors, self.terms, len(self.bits))


@dataclass(eq=False)
class _Part:
    numbers: list[int] = field(default_factory=list)
    bits: list[int] = field(default_factory=list)
    joined: "_Part | None" = None

    def root(self) -> "_Part":
        return self if self.joined is None else self.joined.root()

    def join(self, other: "_Part") -> "_Part":
        if other is self:
            return self
        small, large = (self, other) if len(self.numbers) < len(other.numbers) else (other, self)
        large.numbers += small.numbers
        large.bits += small.bits
        small.joined = large
        return large


def split(
    program: NarrowProgram, needed: set[int], *, bundle: int
) -> tuple[list[Block], list[int]]:
    """The blocks that have a `needed` bit, and the needed coins that steer no rotation.

    Small blocks are bundled, up to `bundle` bits, since one draw from a table then serves all.
    """
    of_qubit: dict[int, _Part] = {}
    of_bit = [_Part()]
    terms: dict[int, list[int]] = {}
    for number, operation in enumerate(program.operations):
        if isinstance(operation, Prepare):
            part = of_qubit[operation.qubit] = _Part()
        elif isinstance(operation, Rotate | Measure):
            linked = [of_qubit[qubit] for qubit in ones(operation.axis.support)]
            if isinstance(operation, Rotate):
                terms[number] = ones(operation.sign & ~1)
                linked += [of_bit[bit] for bit in terms[number]]
            part = linked[0].root()
            for other in set(linked):
                part = part.join(other.root())
        else:
            part = _Part()
        part.numbers.append(number)
        if not isinstance(operation, Prepare | Rotate):
            part.bits.append(len(of_bit))
            of_bit.append(part)
    parts = dict.fromkeys(of_bit[bit].root() for bit in sorted(needed - {0}))
    coins = [part.bits[0] for part in parts if len(part.numbers) == 1]
    bundles: list[tuple[list[int], list[int]]] = []
    for part in sorted(parts, key=lambda part: len(part.bits)):
        if len(part.numbers) > 1:
            if not bundles or len(bundles[-1][1]) + len(part.bits) > bundle:
                bundles.append(([], []))
            bundles[-1][0].extend(sorted(part.numbers))
            bundles[-1][1].extend(sorted(part.bits))
    operations = program.operations
    blocks = [
        _written([(operations[n], terms.get(n, [])) for n in numbers], bits)
        for numbers, bits in bundles
    ]
    return blocks, coins


def _written(operations: list[tuple[Operation, list[int]]], bits: list[int]) -> Block:
    own = {bit: at for at, bit in enumerate(bits)}
    rows: list[tuple[int, ...]] = []
    factors: list[complex] = []
    terms: list[int] = []
    alive: list[int] = []  # the qubits in the order of an amplitude's bits
    n_bits, growth = 0, 1.0
    for operation, steering in operations:
        width, x, z, phase, place, first = len(alive), 0, 0, 0, 0, len(terms)
        factor: complex = 0
        if isinstance(operation, Rotate | Measure) and width <= WIDEST:
            axis_x, axis_z, phase = operation.axis
            for at, qubit in enumerate(alive):
                x |= (axis_x >> qubit & 1) << at
                z |= (axis_z >> qubit & 1) << at
        if isinstance(operation, Rotate):
            kind, slope = op.ROTATE, math.tan(operation.turns * math.pi / 8)
            factor = -slope if (phase >> 1 ^ operation.sign) & 1 else slope
            terms += [own[bit] for bit in steering]
            growth *= math.hypot(1, slope)
        elif isinstance(operation, Prepare):
            kind, factor = op.PREPARE, cmath.rect(1, operation.turns * math.pi / 4)
            alive.append(operation.qubit)
        elif isinstance(operation, Measure):
            kind, place, growth = op.MEASURE, alive.index(operation.qubit), 1.0
            del alive[place]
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
        np.array(rows, np.int64), np.array(factors, complex), np.array(terms, np.int64), bits
    )
