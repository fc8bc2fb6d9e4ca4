"""The static compiler: one program for all shots.

The j-th T rotation, about P_j, becomes the measurement of P_j Z_j with a fresh magic qubit j,
and S† on that qubit if the outcome is 1. Each later event that anticommutes with P_j gains X_j.
Eliminating the X parts on the data qubits, which start in |0>, leaves measurements on the magic
qubits alone. PACTS, by F. C. R. Peres, also compiles once for all shots.
"""

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.errors import PbcError
from pbcexp.base.gf2 import combine
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.gate_kernels import ONE, XOR, ZERO
from pbcexp.compilers.program import Parity, StaticProgram
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.rotations.form import (
    ALWAYS,
    PAULI_TURN,
    Assignment,
    Measurement,
    RotationForm,
)


class NotStatic(PbcError):
    """Later measurements depend on earlier outcomes by more than a sign."""

    @property
    def obstacle(self) -> str:
        return self.args[0]

    def __str__(self) -> str:
        return f"The static compiler cannot take {self.obstacle}. Use compiler=auto."


def compile_static(form: RotationForm, core: Core = PACKED) -> StaticProgram:
    n, t = form.n_qubits, form.t
    # A measurement is deferred: it copies its outcome to a data qubit of its own, in |0>.
    n_data = n + sum(isinstance(event, Measurement) for event in form.events)
    elimination = _Elimination(n_data, t)
    rotations, readouts, paulis = CommutationIndex(), CommutationIndex(), CommutationIndex()
    pauli_guards: list[Parity] = []
    bits: dict[int, Parity | None] = {ZERO: 0, ONE: 1}
    corrections: dict[int, Parity] = {}
    for event in form.events:
        if isinstance(event, Assignment):
            bits[event.bit] = _affine(event.code, bits.get(event.left, 0), bits.get(event.right, 0))
            continue
        axis = event.axis
        if event.guard != ALWAYS:
            if isinstance(event, Measurement) or event.turns != PAULI_TURN:
                raise NotStatic("a conditioned measurement, reset, or gate other than a Pauli")
            if (guard := bits.get(event.guard, 0)) is None:
                raise NotStatic("a condition that is not a parity of measured bits")
            paulis.append(axis)
            pauli_guards.append(guard)
            continue
        x = axis.x | readouts.anticommuting(axis) << n | rotations.anticommuting(axis) << n_data
        flip = combine(paulis.anticommuting(axis), pauli_guards)
        if isinstance(event, Measurement):
            readouts.append(axis)
            bits[event.bit] = elimination.readout(Pauli(x, axis.z, axis.phase), flip)
        else:
            qubit = rotations.append(axis)
            row = Pauli(x, axis.z | 1 << n_data + qubit, axis.phase)
            if (outcome := elimination.gadget(row, flip)) is not None:
                corrections[qubit] = outcome

    def renumbered(parity: Parity) -> Parity:
        return parity & (2 << t) - 1 | parity >> t + 1 << len(elimination.measurements) + 1

    return StaticProgram(
        t,
        tuple(elimination.measurements),
        {qubit: renumbered(parity) for qubit, parity in corrections.items()},
        elimination.n_coins,
        tuple(renumbered(bits.get(bit) or 0) for bit in range(form.n_outputs)),
        form.registers,
    )


def _affine(code: int, left: Parity | None, right: Parity | None) -> Parity | None:
    """The parity that a Boolean operation gives, or None if it is not one."""
    if code != XOR and 0 in (left, right):
        return 0
    if left is None or right is None:
        return None
    if code == XOR:
        return left ^ right
    if 1 in (left, right) or left == right:
        return max(left, right)
    return 0 if left ^ right == 1 else None


class _Elimination:
    """Sorts commuting rows into coins, parities and measurements. Coins take the bits above t."""

    def __init__(self, n_data: int, t: int) -> None:
        self.measurements: list[Pauli] = []
        self.n_coins = 0
        self._n_data, self._data, self._t = n_data, (1 << n_data) - 1, t
        self._coin_rows: dict[int, tuple[Pauli, Parity]] = {}
        self._readout_rows: dict[int, tuple[Pauli, Parity]] = {}

    def gadget(self, row: Pauli, flip: Parity) -> Parity | None:
        """The gadget's outcome, or None if it is a fair coin, which is then fixed to 0."""
        row, known = self._without_data_x(row, flip)
        if row.x & self._data:
            self._coin_rows[(row.x & self._data).bit_length()] = row, known
            return None
        return self._measure(self._magic_part(row)) ^ known

    def readout(self, row: Pauli, flip: Parity) -> Parity:
        row, known = self._without_data_x(row, flip)
        if row.x & self._data:
            coin = 2 << self._t + self.n_coins
            self.n_coins += 1
            self._coin_rows[(row.x & self._data).bit_length()] = row, known ^ coin
            return coin
        # Only readouts can make up another readout: each gadget has a Z factor of its own.
        rest = magic = self._magic_part(row)
        used = 0
        while entry := self._readout_rows.get(self._lead(rest)):
            rest, used = rest.times(entry[0]), used ^ entry[1]
        if not rest.support:
            return known ^ used ^ rest.sign
        outcome = self._measure(magic)
        self._readout_rows[self._lead(rest)] = rest, outcome ^ used
        return known ^ outcome

    def _without_data_x(self, row: Pauli, known: Parity) -> tuple[Pauli, Parity]:
        while entry := self._coin_rows.get((row.x & self._data).bit_length()):
            row, known = row.times(entry[0]), known ^ entry[1]
        return row, known

    def _magic_part(self, row: Pauli) -> Pauli:
        return Pauli(row.x >> self._n_data, row.z >> self._n_data, row.phase)

    def _lead(self, pauli: Pauli) -> int:
        return pauli.x.bit_length() or -pauli.z.bit_length()

    def _measure(self, pauli: Pauli) -> Parity:
        self.measurements.append(pauli.unsigned())
        return 1 << len(self.measurements) | pauli.sign
