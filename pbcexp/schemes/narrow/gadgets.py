"""Turn a narrow program into magic states, measurements and corrections.

"The gadgets" in `docs/method/narrow.md` explains each one.
"""

from dataclasses import dataclass
from functools import reduce
from operator import or_

from pbcexp.base.gf2 import combine, mask_of, ones
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.narrow.program import Measure, NarrowProgram, Prepare, Rotate, Toss
from pbcexp.compilers.program import Parity
from pbcexp.rotations.form import T_TURN
from pbcexp.schemes.cascade import fold
from pbcexp.schemes.narrow.encoding import Encoding, Signed, partner
from pbcexp.schemes.narrow.instructions import (
    Copy,
    Correct,
    Fresh,
    Instruction,
    Instructions,
    Readout,
    Turn,
)


@dataclass(frozen=True, kw_only=True)
class Style:
    max_weight: int | None = None
    folds_all: bool = False
    """Whether each measurement's CX tree stays, as with `scheme.undo=false`."""
    folds_pairs: bool = False
    """Whether a T gadget on one qubit does so, which takes one CX in place of two."""
    copies: bool = False
    """Whether a rotation by another angle copies its axis, which saves a measurement."""


def gadgets(program: NarrowProgram, releases: list[int], style: Style) -> Instructions:
    """`releases` has a choice for each operation but the coins."""
    signs = (op.sign for op in program.operations if isinstance(op, Rotate))
    used = reduce(or_, (*signs, *program.outputs), 0)
    sources = [op for op in program.operations if isinstance(op, Measure | Toss)]
    n_coins = sum(isinstance(op, Toss) and used >> bit & 1 for bit, op in enumerate(sources, 1))
    builder, choices = _Builder(program.width, n_coins, style), iter(releases)
    record, coins = [1], iter(range(n_coins))
    for operation in program.operations:
        if isinstance(operation, Toss):
            record.append(2 << next(coins) if used >> len(record) & 1 else 0)
            continue
        choice = next(choices)
        if isinstance(operation, Prepare):
            builder.prepare(operation)
        elif isinstance(operation, Rotate):
            builder.rotate(operation, combine(operation.sign, record), choice)
        else:
            record.append(builder.measure(operation, choice))
    return Instructions(n_coins, builder.steps, [combine(p, record) for p in program.outputs])


class _Builder:
    def __init__(self, width: int, n_coins: int, style: Style) -> None:
        self.steps: list[Instruction] = []
        self._style, self._code, self._extra = style, Encoding(), width
        self._name_of: dict[int, int] = {}
        """The number in the instructions of each of the encoding's qubits."""
        self._n_named, self._n_bits = 0, n_coins

    def prepare(self, operation: Prepare) -> None:
        self._code.add(operation.qubit)
        self.steps.append(Fresh(self._new_name(operation.qubit), operation.turns))

    def measure(self, operation: Measure, choice: int) -> Parity:
        pauli, sign = self._capped(operation.axis, room=0)
        self._code.retire(operation.qubit, operation.partner)
        if pauli.weight == 1 or self._style.folds_all:
            return self._measure_and_free(pauli, heir=operation.qubit) ^ sign
        outcome = self._measure(pauli)
        self._release(choice, ones(pauli.support)[0], heir=operation.qubit)
        return outcome ^ sign

    def rotate(self, operation: Rotate, inverted: Parity, choice: int) -> None:
        style, extra, is_t = self._style, self._extra, operation.turns == T_TURN
        pauli, sign = self._capped(operation.axis, room=1)
        sign ^= inverted
        if pauli.weight == 1 and not is_t:
            self._turn(pauli, self._name_of[ones(pauli.support)[0]], operation.turns, sign)
            return
        joint, name = pauli.times(Pauli(0, 1 << extra)), self._add_extra()
        is_folded = style.folds_all or (style.folds_pairs and pauli.weight == 1)
        if style.copies and not is_t:
            self.steps.append(Copy(*self._factors(pauli), name))
            self._code.measured(joint, 0)
        else:
            self.steps.append(Fresh(name, T_TURN if is_t else 0))
            sign ^= self._measure_and_free(joint, extra) if is_folded else self._measure(joint)
        if is_t:
            self.steps.append(Correct(name, sign))
        else:
            place = ones(joint.support)[0] if is_folded else extra
            self._turn(Pauli(0, 1 << place), name, operation.turns, sign)
        if pauli.weight == 1 and not is_folded:
            self._release(-1, ones(pauli.support)[0], heir=extra)
        elif not is_folded:
            self._release(choice, extra, heir=extra)

    def _capped(self, axis: Pauli, *, room: int) -> Signed:
        """The image of `axis`, made light enough to take `room` more factors."""
        cap, extra = self._style.max_weight, self._extra
        while True:
            image = self._code.image(axis)
            pauli, qubits = image.pauli, ones(image.pauli.support)
            if cap is None or pauli.weight + room <= cap:
                return image
            # A helper in |+> takes over the product of some factors, and one of those leaves.
            part = mask_of(qubits[: min(cap - 1, pauli.weight + room - cap + 1)])
            self.steps.append(Fresh(self._add_extra(), 0))
            self._measure(Pauli.positive(pauli.x & part, pauli.z & part | 1 << extra))
            if cap == 2:  # one factor is no gain, so the helper passes it on to a second qubit
                self._measure(partner(pauli, qubits[1]).times(Pauli(1 << extra, 0)))
            self._release(-1, extra if cap == 2 else qubits[0], heir=extra)

    def _add_extra(self) -> int:
        self._code.stabilizer = Signed(Pauli(1 << self._extra, 0))
        return self._new_name(self._extra)

    def _new_name(self, qubit: int) -> int:
        self._name_of[qubit] = self._n_named
        self._n_named += 1
        return self._name_of[qubit]

    def _factors(self, pauli: Pauli) -> tuple[list[int], str]:
        names = [self._name_of[qubit] for qubit in ones(pauli.support)]
        return names, pauli.letters().replace("I", "")

    def _outcome(self, pauli: Pauli, *, frees: bool) -> Parity:
        self.steps.append(Readout(*self._factors(pauli), frees))
        self._n_bits += 1
        return 1 << self._n_bits

    def _measure(self, pauli: Pauli) -> Parity:
        outcome = self._outcome(pauli, frees=False)
        self._code.measured(pauli, outcome)
        return outcome

    def _measure_and_free(self, pauli: Pauli, heir: int) -> Parity:
        outcome, qubits = self._outcome(pauli, frees=True), ones(pauli.support)
        self._code.measured(pauli, outcome)
        if len(qubits) > 1:
            self._code.folded(fold(pauli.letters().replace("I", "")), qubits)
        self._code.free(heir)
        self._name_of[qubits[0]] = self._name_of[heir]
        return outcome

    def _release(self, choice: int, plain: int, *, heir: int) -> None:
        """Free the chosen qubit of the stabilizer, or `plain` if the choice does not fit."""
        stabilizer = self._code.stabilizer.pauli
        fits = choice >= 0 and stabilizer.support >> (choice >> 1) & 1
        qubit, basis = divmod(choice, 2) if fits else (plain, 0)
        self._measure_and_free(partner(stabilizer, qubit, basis), heir)

    def _turn(self, axis: Pauli, name: int, turns: float, inverted: Parity) -> None:
        turns, parity = -turns if inverted & 1 else turns, inverted & ~1
        self.steps.append(Turn(name, axis.letters()[-1], turns, parity))
        self._code.flipped(partner(axis, ones(axis.support)[0]), parity)
