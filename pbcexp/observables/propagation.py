"""Pauli propagation: carry a readout back through the events, as a growing sum of Paulis.

A sum maps keys to complex weights. With n qubits, the key x + 2^n z + 4^n b stands for X^x Z^z
times (-1)^c for each classical bit c in the mask b. Carrying the bits along makes measurements and
conditions exact without listing their outcomes.
"""

import math

from pbcexp.circuits.gate_kernels import ONE, XOR
from pbcexp.observables.staircase import Staircase
from pbcexp.rotations.form import ALWAYS, Assignment, Measurement, Rotation

Sum = dict[int, complex]

MOST_TERMS = 4_000_000
_CANCELLED = 1e-17
"""A weight below this is what rounding left of a zero."""


def propagate(stairs: Staircase, most_work: float) -> tuple[float | None, int]:
    """The first readout's mean, or None if that takes more work; and the work, in terms handled."""
    n, readout = stairs.n_qubits, stairs.readouts[0]
    if readout is None:
        return 0.0, 0
    reached, openers = 0, {}
    for position, event in enumerate(stairs.events):
        if not isinstance(event, Assignment) and event.axis.x >> reached:
            openers[position], reached = reached, reached + 1
    terms, work = {readout.x | readout.z << n: 1j**readout.phase}, 0
    for position, event in reversed(list(enumerate(stairs.events))):
        work += len(terms)
        if work > most_work or len(terms) > MOST_TERMS:
            return None, work
        if isinstance(event, Assignment):
            terms = _before_assignment(terms, event, n)
            continue
        if isinstance(event, Rotation):
            acted = _before_rotation(terms, event, n)
        else:
            acted = _before_measurement(terms, event, n)
        if event.guard != ALWAYS:
            acted = _either(terms, acted, 1 << 2 * n + event.guard)
        terms = _on_zero(acted, openers[position], n) if position in openers else acted
    return sum(terms.values(), 0j).real, work


def _before_rotation(terms: Sum, event: Rotation, n: int) -> Sum:
    """A term O that anticommutes with the axis P becomes cos(angle) O + i sin(angle) P O."""
    x, z, phase = event.axis
    crossing, shift, angle = z | x << n, x | z << n, event.turns * math.pi / 4
    cosine, sine = (0 if abs(v) < 1e-15 else v for v in (math.cos(angle), math.sin(angle)))
    factors = sine * 1j ** (phase + 1), -sine * 1j ** (phase + 1)
    result: Sum = {}
    for key, weight in terms.items():
        if not (key & crossing).bit_count() & 1:
            result[key] = weight
            continue
        result[key] = result.get(key, 0) + cosine * weight
        other = key ^ shift
        result[other] = result.get(other, 0) + factors[(key & z).bit_count() & 1] * weight
    return {key: weight for key, weight in result.items() if abs(weight) > _CANCELLED}


def _before_measurement(terms: Sum, event: Measurement, n: int) -> Sum:
    """Terms that anticommute with the axis vanish, and the axis stands in for the bit."""
    x, z, phase = event.axis
    crossing, bit = z | x << n, 1 << 2 * n + event.bit
    result: Sum = {}
    for key, weight in terms.items():
        if not (key & crossing).bit_count() & 1:
            if key & bit:
                weight *= 1j ** (phase + 2 * ((key & z).bit_count() & 1))
                key ^= bit | x | z << n
            result[key] = result.get(key, 0) + weight
    return result


def _before_assignment(terms: Sum, event: Assignment, n: int) -> Sum:
    bit = 1 << 2 * n + event.bit
    (left, a), (right, b) = (
        (0, -1 if operand == ONE else 1) if operand < 0 else (1 << 2 * n + operand, 1)
        for operand in (event.left, event.right)
    )
    parts: list[tuple[int, float]] = [(left ^ right, a * b)]
    if event.code != XOR:
        parts = [(0, 0.5), (left, a / 2), (right, b / 2), (left ^ right, -a * b / 2)]
    result: Sum = {}
    for key, weight in terms.items():
        for change, factor in parts if key & bit else [(0, 1)]:
            other = key & ~bit ^ change
            result[other] = result.get(other, 0) + factor * weight
    return result


def _either(skipped: Sum, acted: Sum, guard: int) -> Sum:
    """The sum that is `acted` where the guard's bit is 1, and `skipped` where it is 0."""
    result: Sum = {}
    for terms, sign in ((skipped, 1), (acted, -1)):
        for key, weight in terms.items():
            result[key] = result.get(key, 0) + weight / 2
            result[key ^ guard] = result.get(key ^ guard, 0) + sign * weight / 2
    return {key: weight for key, weight in result.items() if abs(weight) > _CANCELLED}


def _on_zero(terms: Sum, qubit: int, n: int) -> Sum:
    """Before the first event that reaches it, a qubit is |0>: its X is 0 and its Z is 1."""
    x, without_z = 1 << qubit, ~(1 << n + qubit)
    result: Sum = {}
    for key, weight in terms.items():
        if not key & x:
            result[key & without_z] = result.get(key & without_z, 0) + weight
    return result
