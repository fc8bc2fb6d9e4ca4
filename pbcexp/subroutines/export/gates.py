"""Clifford rotations of weight 1 and 2 as H, S, S†, X, Z and CZ."""

from collections.abc import Iterable
from functools import cache

from pbcexp.base.pauli import Pauli
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Gate, gathering_gates, inverse_gates
from pbcexp.rotations.form import S_TURN, Rotation
from pbcexp.subroutines.weight.columns import factors_of

Local = tuple[Pauli, Pauli]
"""A one-qubit Clifford L, as L† X L and L† Z L."""

_X, _Z = Pauli(1, 0), Pauli(0, 1)
_QUARTER_TURNS = {op.H: [_Z, _X, _Z], op.S: [_Z], op.SDG: [_Z.negated()]}
_QUARTER_TURNS |= {op.X: [_X, _X], op.Z: [_Z, _Z]}


def clifford_gates(rotations: Iterable[Rotation]) -> list[Gate]:
    """One CZ for each rotation of weight 2. One-qubit Cliffords are put off, so that they fuse."""
    gates: list[Gate] = []
    owed: dict[int, Local] = {}
    for axis, turns, _ in rotations:
        factors, sign = [], axis.sign
        for qubit, letter in factors_of(axis):
            x, z = owed.setdefault(qubit, (_X, _Z))
            pulled = (x, z, x.times(z, 1))[letter - 1]
            factors.append((qubit, pulled.x + 2 * pulled.z))
            sign ^= pulled.sign
        # About Z, or Z Z, the rotation is this gate on each qubit, and a CZ if there are two.
        phase = op.Z if turns != S_TURN else op.SDG if sign else op.S
        for qubit, letter in factors:
            onto_z = gathering_gates([(qubit, letter)])
            word = [phase, *(code for code, _, _ in inverse_gates(onto_z))]
            if len(factors) == 2:
                gates += onto_z
            else:
                word = [*(code for code, _, _ in onto_z), *word]
            owed[qubit] = _preceded(owed[qubit], tuple(word))
        if len(factors) == 2:
            gates.append((op.CZ, factors[0][0], factors[1][0]))
    words = _shortest_words()
    return gates + [(code, qubit, 0) for qubit in sorted(owed) for code in words[owed[qubit]]]


@cache
def _preceded(local: Local, word: tuple[int, ...]) -> Local:
    axes = [axis for code in reversed(word) for axis in _QUARTER_TURNS[code]]
    return local[0].pulled_through(axes), local[1].pulled_through(axes)


@cache
def _shortest_words() -> dict[Local, tuple[int, ...]]:
    words: dict[Local, tuple[int, ...]] = {(_X, _Z): ()}
    while len(words) < 24:
        for local, word in list(words.items()):
            for code in _QUARTER_TURNS:
                words.setdefault(_preceded(local, (code,)), (code, *word))
    return words
