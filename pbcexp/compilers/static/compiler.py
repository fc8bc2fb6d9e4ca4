"""The static compiler: one program for all shots.

Each function is one step of "The static compiler" in docs/method.md, and uses its names. PACTS,
by F. C. R. Peres, also compiles once for all shots.
"""

from itertools import accumulate
from typing import NamedTuple

from pbcexp.base.errors import PbcError
from pbcexp.base.gf2 import combine
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.gate_kernels import ONE, XOR, ZERO
from pbcexp.compilers.program import Parity, StaticProgram
from pbcexp.cores.core import Core, Elimination, Matrix
from pbcexp.cores.packed import PACKED
from pbcexp.cores.paulis import anticommuting_earlier, multiplied_out
from pbcexp.rotations.form import ALWAYS, PAULI_TURN, Assignment, Measurement, RotationForm

GADGET, READOUT, CONDITIONED = range(3)
"""The kinds of event: a T rotation, a measurement, and a Pauli gate under a condition."""


class NotStatic(PbcError):
    """Later measurements depend on earlier outcomes by more than a sign."""

    @property
    def obstacle(self) -> str:
        return self.args[0]

    def __str__(self) -> str:
        return f"The static compiler cannot take {self.obstacle}. Use compiler=auto."


class Rows(NamedTuple):
    """A row for each gadget and each readout, in the order of time."""

    kinds: list[int]
    P: list[Pauli]
    """The axis, on the data qubits."""
    A: Matrix
    """A[i, j] = 1 if gadget j comes before row i, and their axes anticommute."""
    B: Matrix
    """The same, for readout j."""
    F: Matrix
    """The same, for conditioned Pauli j."""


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
    return assign_parities(form, rows, coins, M, repeats)


def commutation_matrices(form: RotationForm, core: Core) -> Rows:
    """Step 1: which earlier events does each gadget and each readout anticommute with?"""
    events = [event for event in form.events if not isinstance(event, Assignment)]
    kinds = []
    for event in events:
        if event.guard == ALWAYS:
            kinds.append(READOUT if isinstance(event, Measurement) else GADGET)
        elif isinstance(event, Measurement) or event.turns != PAULI_TURN:
            raise NotStatic("a conditioned measurement, reset, or gate other than a Pauli")
        else:
            kinds.append(CONDITIONED)
    axes = pack([event.axis for event in events], words_for(form.n_qubits))
    places = [place for place, kind in enumerate(kinds) if kind != CONDITIONED]
    row_axes = axes if len(places) == len(events) else axes.take(places, 0)

    def against(wanted: int) -> Matrix:
        columns = [place for place, kind in enumerate(kinds) if kind == wanted]
        if not columns:
            return [0] * len(places)
        before = list(accumulate([kind == wanted for kind in kinds], initial=0))
        return anticommuting_earlier(
            core, row_axes, axes.take(columns, 0), [before[place] for place in places]
        )

    return Rows(
        [kinds[place] for place in places],
        [events[place].axis for place in places],
        A=against(GADGET),
        B=against(READOUT),
        F=against(CONDITIONED),
    )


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
    G, own_z = [], 1 << n
    for kind, (x, z, phase), a in zip(rows.kinds, rows.P, rows.A, strict=True):
        if kind == GADGET:
            z, own_z = z | own_z, own_z << 1
        G.append(Pauli(x | a << n, z, phase))
    pivots = [G[row] for row in coins.pivots]
    M = {}
    for row, terms in coins.sums.items():
        x, z, phase = multiplied_out(G[row], pivots, terms)
        M[row] = Pauli(x >> n, z >> n, phase)  # on the data qubits only Z is left, which gives 1
    return M


def find_repeats(rows: Rows, M: dict[int, Pauli], t: int, core: Core) -> dict[int, Repeat]:
    """Step 4: the readouts whose M is a product of earlier ones, and needs no measurement.

    Gadgets take no part, since each one's M has a Z factor that no earlier M has.
    """
    readouts = [row for row in M if rows.kinds[row] == READOUT]
    found = core.eliminate([M[row].x | M[row].z << t for row in readouts])
    measured = [M[readouts[index]] for index in found.pivots]
    return {
        readouts[index]: Repeat(terms, multiplied_out(M[readouts[index]], measured, terms).sign)
        for index, terms in found.sums.items()
    }


def assign_parities(
    form: RotationForm,
    rows: Rows,
    coins: Elimination,
    M: dict[int, Pauli],
    repeats: dict[int, Repeat],
) -> StaticProgram:
    """Step 5: go through the events, and write each outcome as a parity of the shot's record."""
    measurements: list[Pauli] = []
    corrections: dict[int, Parity] = {}
    bits: dict[int, Parity | None] = {ZERO: 0, ONE: 1}
    conditions: list[Parity] = []  # of the conditioned Paulis
    pivot_values: list[Parity] = []  # the value of each pivot's G
    readout_values: list[Parity] = []  # the value of each measured readout's M
    first_coin, n_coins = 1 + len(M) - len(repeats), 0
    nonzero_pivots = row = qubit = 0
    for event in form.events:
        if isinstance(event, Assignment):
            bits[event.bit] = _affine(event.code, bits.get(event.left, 0), bits.get(event.right, 0))
            continue
        if event.guard != ALWAYS:
            if (condition := bits.get(event.guard, 0)) is None:
                raise NotStatic("a condition that is not a parity of measured bits")
            conditions.append(condition)
            continue
        is_readout = isinstance(event, Measurement)
        flip = combine(rows.F[row], conditions) if conditions else 0
        if row not in M:  # a readout tosses its coin, and a gadget's is fixed to 0
            outcome = 1 << first_coin + n_coins if is_readout else 0
            n_coins += is_readout
            nonzero_pivots |= (outcome != flip) << len(pivot_values)
            pivot_values.append(outcome ^ flip)
        else:
            if repeat := repeats.get(row):
                value = combine(repeat.terms, readout_values) ^ repeat.sign
            else:
                measurements.append(M[row].unsigned())
                value = 1 << len(measurements) | M[row].sign
                if is_readout:
                    readout_values.append(value)
            outcome = value ^ flip ^ combine(coins.sums[row] & nonzero_pivots, pivot_values)
            if not is_readout:
                corrections[qubit] = outcome
        if isinstance(event, Measurement):
            bits[event.bit] = outcome
        row, qubit = row + 1, qubit + (not is_readout)
    outputs = tuple(bits.get(bit) or 0 for bit in range(form.n_outputs))
    return StaticProgram(form.t, tuple(measurements), corrections, n_coins, outputs, form.registers)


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
