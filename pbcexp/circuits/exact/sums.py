"""Rotations that are Clifford+T only together: sums of angles, and controlled T gates."""

import math
from dataclasses import replace

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.circuits.angles import MOST_SLACK, AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.exact.controls import Writer
from pbcexp.circuits.exact.sums_kernels import adjacent_rotations
from pbcexp.circuits.gate_kernels import CX, RZ, TDG, T
from pbcexp.circuits.gate_table import EIGHTHS_OF_A_TURN

_QUARTER_PI = math.pi / 4
_WORDS = np.array([(*word, -1, -1)[:2] for word in EIGHTHS_OF_A_TURN])


def made_exact(circuit: Circuit, rule: AngleRule, toffoli: str) -> Circuit:
    """Write in Clifford+T what `rule` allows. A circuit that has no other angle stays as it is."""
    if not circuit.angles or rule.literal:
        return circuit
    added = _added_up(circuit, rule)
    # A helper costs more than the three rotations that it saves, so it is used only to leave none.
    for candidate in (added, circuit) if added.angles and added is not circuit else (added,):
        if candidate.angles and (helped := _with_controlled_t(candidate, rule, toffoli)):
            return helped
    return added


def _angles(circuit: Circuit) -> Array:
    """The angle of each row, from -pi to pi; 0 for all but RZ."""
    listed = np.array([angle for angle, _ in circuit.angles])
    angles, is_rz = np.zeros(len(circuit.ops)), circuit.ops[:, 0] == RZ
    angles[is_rz] = np.arctan2(np.sin(listed), np.cos(listed))[circuit.ops[is_rz, 2]]
    return angles


def _added_up(circuit: Circuit, rule: AngleRule) -> Circuit:
    """Replace each run of adjacent rotations whose sum is a multiple of pi/4."""
    ops, codes = circuit.ops, circuit.ops[:, 0]
    firsts, signs = adjacent_rotations(ops, circuit.n_qubits)
    angles = _angles(circuit) + _QUARTER_PI * (codes == T) - _QUARTER_PI * (codes == TDG)
    sums = np.bincount(firsts, signs * angles, len(ops))
    multiples = np.rint(sums / _QUARTER_PI).astype(np.int64)
    off = sums - multiples * _QUARTER_PI
    rows = np.flatnonzero(codes == RZ)
    allowed = np.full(len(ops), -1.0)
    allowed[firsts[rows]] = rule.tolerance
    near = rows[abs(off[firsts[rows]]) <= max(MOST_SLACK, rule.tolerance)]
    if not len(near):
        return circuit
    slacks = [rule.slack(circuit.angles[number][0]) for number in ops[near, 2].tolist()]
    slack = np.bincount(firsts[near], slacks, len(ops))
    whole = abs(off) <= np.where(slack > rule.tolerance, slack, allowed)
    if not whole.any():
        return circuit
    for first in np.flatnonzero(whole & (abs(off) > rule.noise)).tolist():
        rule.move(sums[first], off[first])
    doubled = np.repeat(ops[:, None], 2, axis=1)  # a word has up to two gates; -1 is no gate
    doubled[:, 1, 0] = -1
    doubled[(signs != 0) & whole[firsts], 0, 0] = -1
    doubled[whole, :, 0], doubled[whole, :, 2] = _WORDS[multiples[whole] % 8], 0
    ops = doubled[doubled[:, :, 0] >= 0]
    is_rz = ops[:, 0] == RZ
    left = tuple(circuit.angles[number] for number in ops[is_rz, 2].tolist())
    ops[is_rz, 2] = np.arange(len(left))
    return replace(circuit, ops=ops, angles=left)


def _with_controlled_t(circuit: Circuit, rule: AngleRule, toffoli: str) -> Circuit | None:
    """The circuit in Clifford+T, if its only other angles are those of controlled T gates.

    A phase 2x on the qubits a and b is the rows RZ(x) a, CX a b, RZ(-x) b, CX a b, RZ(x) b.
    """
    ops, first_angle = circuit.ops, math.fmod(circuit.angles[0][0], math.tau)
    if len(circuit.angles) % 3 or abs(math.sin(8 * first_angle)) > 16 * rule.tolerance:
        return None
    starts, angles = np.flatnonzero(ops[:, 0] == RZ)[::3].tolist(), _angles(circuit)
    gates = Writer(circuit.n_qubits, circuit.n_bits, rule, toffoli)
    bodies, moves = [], []
    for start in starts:
        rows, half = ops[start : start + 5], angles[start]
        if rows[:, 0].tolist() != [RZ, CX, RZ, CX, RZ] or len(set(rows[:, 4].tolist())) > 1:
            return None
        a, b = rows[1, 1:3].tolist()
        off = math.remainder(2 * half, _QUARTER_PI)
        fits = rows[:, 1].tolist() == [a, a, b, a, b] and rows[3, 2] == b
        mirrored = np.allclose(angles[start + 2 : start + 5 : 2], [-half, half], 0, rule.noise)
        if not fits or not mirrored or abs(off) > rule.tolerance:
            return None
        if abs(off) > rule.noise:
            moves.append((2 * half, off))
        gates.guard, begin = int(rows[0, 4]), len(gates)
        gates.phase([a, b], 2 * half - off, "")
        bodies.append(slice(begin, len(gates)))
    for move in moves:
        rule.move(*move)
    written = gates.circuit((), measures=False)
    pieces = [ops[: starts[0]]]
    for start, stop, body in zip(starts, [*starts[1:], len(ops)], bodies, strict=True):
        pieces += [written.ops[body], ops[start + 5 : stop]]
    return replace(
        circuit,
        ops=np.concatenate(pieces),
        angles=(),
        n_qubits=written.n_qubits,
        n_helpers=circuit.n_helpers + written.n_helpers,
        n_bits=written.n_bits,
    )
