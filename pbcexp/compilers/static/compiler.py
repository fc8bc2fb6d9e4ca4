"""The static compiler: one program for all shots.

Each function is one step of "The static compiler" in docs/method/compilers.md, and uses its names.
PACTS, by F. C. R. Peres, also compiles once for all shots.
"""

from itertools import accumulate, count
from typing import NamedTuple

from pbcexp.base.errors import PbcError
from pbcexp.base.gf2 import combine, ones
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.gate_kernels import ONE, ZERO
from pbcexp.compilers.program import Parity, StaticProgram, affine
from pbcexp.cores.core import Core, Elimination, Matrix
from pbcexp.cores.packed import PACKED
from pbcexp.cores.paulis import anticommuting_earlier, multiplied_out
from pbcexp.rotations.form import ALWAYS, PAULI_TURN, Assignment, Measurement, RotationForm


class NotStatic(PbcError):
    """Later measurements depend on earlier outcomes by more than a sign."""

    @property
    def obstacle(self) -> str:
        return self.args[0]

    def __str__(self) -> str:
        return f"The static compiler cannot take {self.obstacle}. Use compiler=auto."


class Rows(NamedTuple):
    """A row for each gadget (a T rotation) and each readout (a measurement), in order of time."""

    is_readout: list[bool]
    P: list[Pauli]
    """The axis, on the data qubits."""
    A: Matrix
    """A[i, j] = 1 if gadget j comes before row i, and their axes anticommute."""
    B: Matrix
    """The same, for readout j."""


class Repeat(NamedTuple):
    """A readout whose M has the value `sign` plus the values of some earlier readouts' M."""

    terms: int
    """A mask over the readouts that are measured."""
    sign: int


def compile_static(form: RotationForm, core: Core = PACKED) -> StaticProgram:
    rows = commutation_matrices(form, core)
    coins = find_coins(rows, form.n_qubits, core)
    M = magic_operators(rows, coins, form.n_qubits)
    repeats = find_repeats(rows, M, form.t, core)
    return assign_parities(form, coins, M, repeats)


def commutation_matrices(form: RotationForm, core: Core) -> Rows:
    """Step 1: which earlier events does each gadget and each readout anticommute with?"""
    P, is_readout = [], []
    for event in form.events:
        if isinstance(event, Assignment):
            continue
        if event.guard == ALWAYS:
            P.append(event.axis)
            is_readout.append(isinstance(event, Measurement))
        elif isinstance(event, Measurement) or event.turns != PAULI_TURN:
            raise NotStatic("a conditioned measurement, reset, or gate other than a Pauli")
    table = pack(P, words_for(form.n_qubits))

    def against(is_column: list[bool]) -> Matrix:
        before = list(accumulate(is_column, initial=0))[:-1]
        return anticommuting_earlier(core, table, table.compress(is_column, 0), before)

    return Rows(is_readout, P, A=against([not flag for flag in is_readout]), B=against(is_readout))


def find_coins(rows: Rows, n: int, core: Core) -> Elimination:
    """Step 2: eliminate D = (X | B), the rows' X factors on the qubits that start in |0>.

    A pivot's outcome is a fair coin. Any other row, times some pivots, has no such factor left.
    """
    D = [axis.x | b << n for axis, b in zip(rows.P, rows.B, strict=True)]
    return core.eliminate(D)


def magic_operators(rows: Rows, coins: Elimination, n: int) -> dict[int, Pauli]:
    """Step 3: for each row that is no coin, the operator M that is left on the magic qubits.

    Row i measures G = P X^A, times Z on its own magic qubit if it is a gadget. Here the magic
    qubits follow the n data qubits. The qubits that record readouts are left out: with the later
    rows on the left, their factors add no sign to a product.
    """
    qubits = list(accumulate((not flag for flag in rows.is_readout), initial=n))

    def G(row: int) -> Pauli:
        x, z, phase = rows.P[row]
        own = 0 if rows.is_readout[row] else 1 << qubits[row]
        return Pauli(x | rows.A[row] << n, z | own, phase)

    pivots = [G(row) for row in coins.pivots]
    M = {}
    for row, terms in coins.sums.items():
        x, z, phase = multiplied_out(G(row), pivots, terms)
        M[row] = Pauli(x >> n, z >> n, phase)  # on the data qubits only Z is left, which gives 1
    return M


def find_repeats(rows: Rows, M: dict[int, Pauli], t: int, core: Core) -> dict[int, Repeat]:
    """Step 4: the readouts whose M is a product of earlier ones, and needs no measurement.

    Gadgets take no part, since each one's M has a Z factor that no earlier M has.
    """
    readouts = [row for row in M if rows.is_readout[row]]
    found = core.eliminate([M[row].x | M[row].z << t for row in readouts])
    measured = [M[readouts[index]] for index in found.pivots]
    return {
        readouts[index]: Repeat(terms, multiplied_out(M[readouts[index]], measured, terms).sign)
        for index, terms in found.sums.items()
    }


def assign_parities(
    form: RotationForm, coins: Elimination, M: dict[int, Pauli], repeats: dict[int, Repeat]
) -> StaticProgram:
    """Step 5: go through the events, and write each outcome as a parity of the shot's record."""
    record, frame = _Record(coins, M, repeats), _PauliFrame(form.n_qubits)
    corrections: dict[int, Parity] = {}
    bits: dict[int, Parity | None] = {ZERO: 0, ONE: 1}
    rows, magic_qubits = count(), count()
    for event in form.events:
        if isinstance(event, Assignment):
            bits[event.bit] = affine(event.code, bits.get(event.left, 0), bits.get(event.right, 0))
        elif event.guard != ALWAYS:
            if (condition := bits.get(event.guard, 0)) is None:
                raise NotStatic("a condition that is not a parity of measured bits")
            frame.apply(event.axis, condition)
        elif isinstance(event, Measurement):
            bits[event.bit] = record.outcome(next(rows), frame.flip(event.axis), is_readout=True)
        else:
            row, qubit = next(rows), next(magic_qubits)
            outcome = record.outcome(row, frame.flip(event.axis), is_readout=False)
            if row in M:
                corrections[qubit] = outcome
    if any(bits.get(bit, 0) is None for bit in range(form.n_outputs)):
        raise NotStatic("an output bit that is not a parity of measured bits")
    outputs = tuple(bits.get(bit) or 0 for bit in range(form.n_outputs))
    return StaticProgram(
        form.t, tuple(record.measurements), corrections, record.n_coins, outputs, form.registers
    )


class _Record:
    """A shot's record as it grows: the device's measurements, and the coins."""

    def __init__(self, coins: Elimination, M: dict[int, Pauli], repeats: dict[int, Repeat]) -> None:
        self.measurements: list[Pauli] = []
        self.n_coins = 0
        self._sums, self._M, self._repeats = coins.sums, M, repeats
        self._first_coin = 1 + len(M) - len(repeats)
        self._pivots: list[Parity] = []  # the value of each pivot's G
        self._nonzero = 0  # a mask of those, which spares adding up zeros
        self._readouts: list[Parity] = []  # the value of each measured readout's M

    def outcome(self, row: int, flip: Parity, *, is_readout: bool) -> Parity:
        """The next row's outcome, which is the value of its G plus `flip`."""
        if row in self._M:
            pivots = combine(self._sums[row] & self._nonzero, self._pivots)
            return self._value_of_m(row, is_readout) ^ pivots ^ flip
        coin = 0  # a gadget's coin is fixed, since both outcomes leave the same state
        if is_readout:
            coin, self.n_coins = 1 << self._first_coin + self.n_coins, self.n_coins + 1
        self._nonzero |= (coin != flip) << len(self._pivots)
        self._pivots.append(coin ^ flip)
        return coin

    def _value_of_m(self, row: int, is_readout: bool) -> Parity:
        if repeat := self._repeats.get(row):
            return combine(repeat.terms, self._readouts) ^ repeat.sign
        self.measurements.append(self._M[row].unsigned())
        value = 1 << len(self.measurements) | self._M[row].sign
        if is_readout:
            self._readouts.append(value)
        return value


class _PauliFrame:
    """The product of the conditioned Paulis so far: for each qubit, when it has X and when Z."""

    def __init__(self, n_qubits: int) -> None:
        self._x, self._z, self._support = [0] * n_qubits, [0] * n_qubits, 0

    def apply(self, pauli: Pauli, condition: Parity) -> None:
        self._support |= pauli.support
        for factors, parities in ((pauli.x, self._x), (pauli.z, self._z)):
            for qubit in ones(factors):
                parities[qubit] ^= condition

    def flip(self, axis: Pauli) -> Parity:
        """The parity under which the frame anticommutes with `axis`."""
        if not self._support:
            return 0
        return combine(axis.x & self._support, self._z) ^ combine(axis.z & self._support, self._x)
