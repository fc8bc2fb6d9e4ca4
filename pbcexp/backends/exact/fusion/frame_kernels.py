"""Change the basis as the steps go, so that each group mixes only four amplitudes at a time.

That holds when four of its members are diagonal. Quarter turns (1 + G)/sqrt 2, with G^2 = -1, are
put among the steps to make it so. The simulated state is then F times the true one, for a Clifford
F. `Rewriting.tableau` has F P F† for X and Z on each qubit, and below those for each readout.
"""

from typing import NamedTuple

from pbcexp.backends.exact.fusion.group_kernels import GROUP_SIZE, is_member
from pbcexp.backends.exact.fusion.word_kernels import (
    Word,
    anticommutes,
    image,
    product,
    row_of,
    set_row,
)
from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import popcount

QUARTER_TURN = -1
LOOKAHEAD = 64
"""In groups: two layers of two-qubit gates, with room to spare."""


class Rewriting(NamedTuple):
    tableau: Array
    paulis: Array
    sources: Array
    """For each step written, the number of the step that it stands for, or QUARTER_TURN."""
    written: Array
    """One entry: how many steps are written."""


@borrowing_kernel
def reframe(out: Rewriting, paulis: Array, order: Array, ends: Array, groups: Array) -> None:
    """Write the steps group by group, as `regroup` gives them."""
    first = 0
    for group in range(len(ends)):
        members = groups[group]
        _make_narrow(out, members)
        for step in order[first : ends[group]]:
            _write(out, image(out.tableau, row_of(paulis, step)), step)
        _prepare_later(out, members, groups[group + 1 : group + LOOKAHEAD])
        first = ends[group]


@borrowing_kernel
def restore(out: Rewriting, width: int, n_readouts: int) -> None:
    """Take readout q to Z on qubit q. Without readouts, undo F up to a global phase."""
    for qubit in range(width):
        bit = 1 << qubit
        x, z = (bit, 0, 0), (0, bit, 0)
        row = 2 * width + qubit if n_readouts else 2 * qubit + 1
        pauli = row_of(out.tableau, row)
        if pauli != z and not anticommutes(pauli, z):
            other = 0 if pauli[1] & bit else (pauli[0] | pauli[1]) & -bit
            other &= -other
            between = (bit, other, 0) if pauli[0] & other else (bit | other, 0, 0)
            _turn(out, product(between, pauli))
        if pauli != z:
            _turn(out, product(z, row_of(out.tableau, row)))
        pauli = row_of(out.tableau, 2 * qubit)
        if not n_readouts and pauli != x:
            if not anticommutes(pauli, x):
                _turn(out, z)
            _turn(out, product(x, row_of(out.tableau, 2 * qubit)))


@borrowing_kernel
def _make_narrow(out: Rewriting, members: Array) -> None:
    """Make members diagonal, at the price of a pass, until a quarter of them are."""
    n_diagonal, diagonal = 0, (0, 0, 0)
    for row in range(GROUP_SIZE):
        pauli = image(out.tableau, row_of(members, row))
        if not pauli[0]:
            n_diagonal += 1
            diagonal = row_of(members, row) if pauli[1] else diagonal
    for row in range(GROUP_SIZE):
        if 4 * n_diagonal >= GROUP_SIZE:
            return
        pauli = image(out.tableau, row_of(members, row))
        if pauli[0] and not anticommutes(row_of(members, row), diagonal):
            _turn(out, product(pauli, (0, pauli[0] & -pauli[0], 0)))
            n_diagonal, diagonal = 2 * n_diagonal, row_of(members, row)


@borrowing_kernel
def _prepare_later(out: Rewriting, members: Array, later: Array) -> None:
    """Make two members diagonal that the next groups share. Turns within a group cost no pass."""
    kept, n_kept = (0, 0, 0), 0
    for group in range(len(later)):
        for row in range(1, GROUP_SIZE):
            member = row_of(members, row)
            is_new = (member[0] | member[1]) != 0 and member[:2] != kept[:2]
            if not is_new or anticommutes(member, kept) or not is_member(later[group], member):
                continue
            pauli = image(out.tableau, member)
            for other in range(1, GROUP_SIZE if pauli[0] else 0):
                partner = image(out.tableau, row_of(members, other))
                if not partner[0] and anticommutes(pauli, partner):
                    _turn(out, product(partner, pauli))
                    break
            kept, n_kept = member, n_kept + 1
            if n_kept == 2:
                return


@borrowing_kernel
def _turn(out: Rewriting, generator: Word) -> None:
    """The quarter turn that takes each P that anticommutes with G to G P."""
    x, z, phase = generator
    generator = x, z, phase ^ (phase + popcount(x & z) + 1) & 1  # ±i G, if G is Hermitian
    _write(out, generator, QUARTER_TURN)
    for row in range(len(out.tableau)):
        if anticommutes(generator, row_of(out.tableau, row)):
            set_row(out.tableau, row, product(generator, row_of(out.tableau, row)))


@borrowing_kernel
def _write(out: Rewriting, pauli: Word, source: int) -> None:
    set_row(out.paulis, out.written[0], pauli)
    out.sources[out.written[0]] = source
    out.written[0] += 1
