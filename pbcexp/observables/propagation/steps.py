"""What each event does to a sum of Paulis, from the last event to the first.

A sum maps keys to real weights. A key is a vector over GF(2), and its coordinates are, from the
lowest: ONE, which is always set; IMAGINARY, for a factor i; n for X^x; n for Z^z; and one for each
value that a classical bit takes, which stands for the factor (-1)^value. Carrying the bits along
makes measurements and conditions exact without listing their outcomes.

A mask *holds* for a key if they share an odd number of coordinates. So ONE always holds, and
adding ONE to a mask negates it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pbcexp.base.pauli import Pauli
from pbcexp.circuits import gate_kernels as op
from pbcexp.observables.staircase import Staircase
from pbcexp.rotations.form import ALWAYS, Assignment, Measurement, Rotation

ONE, IMAGINARY = 1, 2
FIRST_X = 2
CANCELLED = 1e-17
"""A weight below this is what rounding left of a zero."""

Matrix = tuple[float, float, float, float]
MERGE: Matrix = 1.0, 0.0, 0.0, 1.0
_ERASE: Matrix = 0.0, 0.0, 0.0, 0.0
_TO_VALUES: Matrix = 1.0, 1.0, -1.0, 1.0
_FROM_VALUES: Matrix = 0.5, 0.5, -0.5, 0.5


class Step(NamedTuple):
    """Each term for which `chosen` and `guard` hold is shared with the key `shift` away."""

    chosen: int = 0
    guard: int = ONE
    shift: int = 0
    signs: int = 0
    """The share that moves is negated if this holds for the key that it leaves."""
    matrix: Matrix = _ERASE
    """The shares that stay and move for a key without `side`, and then for a key with it."""
    side: int = 0
    vanishing: int = 0
    """Afterwards, the terms that have this coordinate vanish."""
    forgotten: int = 0
    """And this coordinate is cleared in the others."""


class Walk(NamedTuple):
    """The mean is what is left of the sum {key: weight} after the steps, added up."""

    n_qubits: int
    key: int
    weight: float
    steps: list[Step]


def walk_back(stairs: Staircase) -> Walk:
    """The walk of the first readout."""
    n, readout = stairs.n_qubits, stairs.readouts[0]
    if readout is None:
        return Walk(0, ONE, 0.0, [])
    reached, openers = 0, {}
    for position, event in enumerate(stairs.events):
        if not isinstance(event, Assignment) and event.axis.x >> reached:
            openers[position], reached = reached, reached + 1
    writer, steps = _Writer(n), list[Step]()
    for position, event in reversed(list(enumerate(stairs.events))):
        if isinstance(event, Rotation):
            steps += writer.rotation(event)
        elif isinstance(event, Measurement):
            steps += writer.measurement(event)
        else:
            steps += writer.assignment(event)
        if position in openers:
            # Before the first event that reaches it, a qubit is |0>: its X is 0 and its Z is 1.
            x = 1 << FIRST_X + openers[position]
            last = steps.pop() if isinstance(event, Rotation) else Step()
            steps.append(Step(*last[:-2], x, x << n))
    _, shift, signs = writer.product(readout, readout.phase)
    return Walk(n, ONE | shift, -1.0 if signs & ONE else 1.0, steps)


class _Writer:
    def __init__(self, n_qubits: int) -> None:
        self._n = n_qubits
        self._read: dict[int, int] = {}
        """For each bit whose present value a later event reads, the coordinate of that value."""
        self._n_coordinates = FIRST_X + 2 * n_qubits

    def product(self, axis: Pauli, phase: int) -> tuple[int, int, int]:
        """The mask of anticommuting; the shift and signs of i^phase X^x Z^z times a term."""
        x, z, imaginary = axis.x << FIRST_X, axis.z << FIRST_X, IMAGINARY * (phase & 1)
        return z | x << self._n, x | z << self._n | imaginary, z | imaginary | phase >> 1 & ONE

    def rotation(self, event: Rotation) -> list[Step]:
        """A term O that anticommutes with the axis P becomes cos(angle) O + i sin(angle) P O."""
        crossing, shift, signs = self.product(event.axis, event.axis.phase + 1)
        angle = event.turns * math.pi / 4
        cosine, sine = math.cos(angle), math.sin(angle)
        if not event.turns % 2:
            cosine, sine = round(cosine), round(sine)
        guard = self._guard(event.guard)
        step = Step(crossing, guard, shift, signs, (cosine, sine, cosine, sine))
        return [step] if guard == ONE else _by_value(guard, crossing, [step])

    def measurement(self, event: Measurement) -> list[Step]:
        """Terms that anticommute with the axis vanish, and the axis stands in for the bit."""
        crossing, shift, signs = self.product(event.axis, event.axis.phase)
        bit, guard = self._read.pop(event.bit, 0), self._guard(event.guard)
        steps = [Step(crossing, guard)]
        if bit:
            steps.append(Step(ONE, guard, bit | shift, signs, MERGE, bit))
        if bit and guard != ONE:
            # Where the measurement is skipped, the bit keeps its value.
            kept = op.ZERO if event.bit == event.guard else event.bit
            steps.append(self._copy(bit, [kept], guard ^ ONE))
        return _by_value(guard, ONE, steps) + [Step(vanishing=bit)] * bool(bit)

    def assignment(self, event: Assignment) -> Iterator[Step]:
        bit = self._read.pop(event.bit, 0)
        if not bit:
            return
        left, right = max(event.left, event.right), min(event.left, event.right)
        if event.code == op.XOR:
            yield self._copy(bit, [left, right], ONE)
        elif right in (left, op.ONE, op.ZERO):
            yield self._copy(bit, [op.ZERO if right == op.ZERO else left], ONE)
        else:
            guard = self._guard(left)
            steps = [self._copy(bit, [right], guard), self._copy(bit, [], guard ^ ONE)]
            yield from _by_value(guard, ONE, steps)
        yield Step(vanishing=bit)

    def _copy(self, bit: int, operands: list[int], guard: int) -> Step:
        """Put the sum of `operands` in the place of the coordinate `bit`."""
        shift = bit
        for operand in operands:
            shift ^= self._guard(operand) if operand >= 0 else 0
        return Step(ONE, guard, shift, operands.count(op.ONE) & ONE, MERGE, bit)

    def _guard(self, bit: int) -> int:
        if bit == ALWAYS:
            return ONE
        if bit not in self._read:
            self._read[bit] = 1 << self._n_coordinates
            self._n_coordinates += 1
        return self._read[bit]


def _by_value(guard: int, chosen: int, steps: list[Step]) -> list[Step]:
    """Between two Hadamard transforms, a bit's coordinate is set just where the bit is 1."""
    if guard == ONE:
        return steps
    there, back = (Step(chosen, ONE, guard, 0, m, guard) for m in (_TO_VALUES, _FROM_VALUES))
    return [there, *steps, back]
