"""Measure commuting Paulis on |A> qubits, one by one, holding only the qubits still in play.

A qubit joins the state vector when a Pauli first touches it, and each measurement takes one out:
the state is kept as if that qubit were an eigenstate of one Pauli B, which anticommutes with the
measured one. A later Pauli that anticommutes with B is first multiplied by the measured one.
"""

from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import (
    add_phase,
    bit_at,
    clear_row,
    copy_row,
    flip_bit,
    lowest_bit,
    multiply,
    popcount,
)

WIDTH, PEAK, MEASURED = range(3)  # the entries of `Register.counters`
TOUCHED, GONE = range(2)  # the rows of `Register.masks`


class Register(NamedTuple):
    amplitudes: Array
    """If the state outgrows this, outcomes become coin tosses, and only its width is followed."""
    active: Array
    """The qubit behind each bit of an amplitude's index."""
    masks: Array
    history: Array
    """The measured Paulis, signed to have the eigenvalue +1, and one row more to work in."""
    triggers: Array
    """For each, the bit of a row that says that the row anticommutes with its B."""
    counters: Array


@kernel
def reset(register: Register) -> None:
    register.amplitudes[0] = 1
    register.counters[WIDTH] = register.counters[MEASURED] = 0
    clear_row(register.masks, TOUCHED)
    clear_row(register.masks, GONE)


@kernel
def measure(register: Register, rows: Array, row: int, draw: float) -> tuple[int, float]:
    """The outcome of `rows[row]`, which is 1 if `draw` is below its chance, and its probability."""
    history, counters, masks = register.history, register.counters, register.masks
    at, words = counters[MEASURED], history.shape[1] // 2
    copy_row(history, at, rows, row)
    for earlier in range(at):
        if bit_at(history, at, register.triggers[earlier]):
            multiply(history, at, history, earlier)
    lone = -1  # a new qubit with a Z factor goes out at once, and never joins the vector
    for word in range(words):
        history[at, word] &= ~masks[GONE, word]
        history[at, words + word] &= ~masks[GONE, word]
        new = (history[at, word] | history[at, words + word]) & ~masks[TOUCHED, word]
        masks[TOUCHED, word] |= new
        while new:
            qubit = 64 * word + lowest_bit(new)
            new &= new - 1
            if not bit_at(history, at, qubit):
                qubit, lone = lone, qubit
            if qubit >= 0:
                _join(register, qubit)
    x = z = 0
    for place in range(min(counters[WIDTH], 62)):
        x |= bit_at(history, at, register.active[place]) << place
        z |= bit_at(history, at, 64 * words + register.active[place]) << place
    factor = 1j ** history[at, 2 * words]
    state = register.amplitudes[: _size(register)]
    outcome, chance = 1 if draw < 0.5 else 0, 0.5
    if lone >= 0:
        _t_rotation(state, x, z, factor * (1 - 2 * outcome))
        gone, trigger = lone, 64 * words + lone
    else:
        place, has_x = _pivot(register, at)
        if len(state):
            chance = (1 - _expectation(state, x, z, factor)) / 2
            outcome = 1 if draw < chance else 0
            chance = chance if outcome else 1 - chance
            _project(state, x, z, factor * (1 - 2 * outcome), place, max(chance, 1e-30))
        gone = register.active[place]
        trigger = gone if has_x else 64 * words + gone
        counters[WIDTH] -= 1
        for later in range(place, counters[WIDTH]):
            register.active[later] = register.active[later + 1]
    flip_bit(masks, GONE, gone)
    add_phase(history, at, 2 * outcome)
    register.triggers[at] = trigger
    counters[MEASURED] += 1
    return outcome, chance


@kernel
def _size(register: Register) -> int:
    """The number of amplitudes in use, or 0 once they have not fitted."""
    peak = register.counters[PEAK]
    fits = peak < 62 and 1 << peak <= len(register.amplitudes)
    return 1 << register.counters[WIDTH] if fits else 0


@kernel
def _join(register: Register, qubit: int) -> None:
    counters, state = register.counters, register.amplitudes
    register.active[counters[WIDTH]] = qubit
    counters[WIDTH] += 1
    counters[PEAK] = max(counters[PEAK], counters[WIDTH])
    half = _size(register) // 2
    for index in range(half):
        state[half + index] = state[index] * (0.5 + 0.5j)
        state[index] *= np.sqrt(0.5)


@kernel
def _pivot(register: Register, at: int) -> tuple[int, bool]:
    """The highest place with an X or Y factor, or failing that with a Z."""
    for side in range(2):
        offset = 64 * side * (register.history.shape[1] // 2)
        for place in range(register.counters[WIDTH] - 1, -1, -1):
            if bit_at(register.history, at, offset + register.active[place]):
                return place, side == 0
    raise AssertionError("the compiler asked for a measurement whose outcome it should know")


@kernel
def _sign(z: int, index: int) -> float:
    return 1.0 - 2.0 * (popcount(z & index) & 1)


@kernel
def _t_rotation(state: Array, x: int, z: int, factor: complex) -> None:
    cosine, factor = np.cos(np.pi / 8), -1j * np.sin(np.pi / 8) * factor
    for index in range(len(state)):
        if index <= index ^ x:
            here, there = state[index], state[index ^ x]
            state[index] = cosine * here + factor * _sign(z, index ^ x) * there
            state[index ^ x] = cosine * there + factor * _sign(z, index) * here


@kernel
def _expectation(state: Array, x: int, z: int, factor: complex) -> float:
    total = 0j
    for index in range(len(state)):
        total += state[index ^ x].conjugate() * state[index] * _sign(z, index)
    return (factor * total).real


@kernel
def _project(state: Array, x: int, z: int, factor: complex, place: int, chance: float) -> None:
    """Keep the +1 eigenspace, in the first half of `state`, without the qubit at `place`."""
    scale = 1 / np.sqrt(2 * chance if x else chance)
    low = (1 << place) - 1
    for kept in range(len(state) // 2):
        index = (kept & ~low) << 1 | kept & low
        if x:
            state[kept] = scale * (state[index] + factor * _sign(z, index ^ x) * state[index ^ x])
        else:
            state[kept] = scale * state[index | (factor.real * _sign(z, index) < 0) << place]
