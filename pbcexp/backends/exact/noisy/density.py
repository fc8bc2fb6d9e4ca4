"""A small noisy program's exact distribution, from a density matrix for each vector of targets."""

from collections.abc import Sequence

import numpy as np

from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.backends.exact.noisy.lanes import walk_kernels as walk
from pbcexp.backends.exact.noisy.steps import Steps
from pbcexp.backends.exact.static.distribution import NEGLIGIBLE
from pbcexp.base import limits
from pbcexp.base.jit import Array
from pbcexp.base.packed_kernels import to_integers

Mixture = tuple[list[int], Array]
"""Vectors, and for each the state of the shots that have it. Its trace is their share."""

_IMPOSSIBLE = 1e-30


def distribution(steps: Steps) -> dict[int, float]:
    """For steps without checks."""
    mixture: Mixture = to_integers(steps.start), np.ones((1, 1, 1), complex)
    effects, n_drawn = to_integers(steps.mechanisms.effects), 0
    for row, effect in zip(steps.rows.tolist(), to_integers(steps.effects), strict=True):
        stop = len(effects) if row[walk.KIND] == walk.END else row[walk.STOP]
        while n_drawn < stop:
            end, left, choice = int(steps.mechanisms.resume[n_drawn]), 1.0, []
            for at in range(n_drawn, end):
                choice.append((effects[at], left * steps.mechanisms.chances[at]))
                left -= choice[-1][1]
            mixture, n_drawn = _mixed(mixture, [(0, left), *choice]), end
        if row[walk.KIND] not in (walk.END, op.SCALE):
            mixture = _stepped(mixture, steps, row, effect)
    for coin in steps.coins:
        mixture = _mixed(mixture, [(0, 0.5), (coin << steps.first_output, 0.5)])
    outcomes = zip(mixture[0], _traces(mixture[1]).tolist(), strict=True)
    return {vector >> steps.first_output: p for vector, p in outcomes if p > NEGLIGIBLE}


def _stepped(mixture: Mixture, steps: Steps, row: list[int], effect: int) -> Mixture:
    (vectors, states), kind, target = mixture, row[walk.KIND], row[walk.TARGET]
    if kind == walk.PRODUCT:
        moved = [v & ~(3 << target) ^ effect * (v >> target & 3 == 3) for v in vectors]
        return _summed([(moved, states)])
    size, factor = states.shape[1], steps.block.factors[row[walk.OPERATION]]
    limits.EXACT_TERMS.check(len(vectors) * size**2 * (4 if kind == op.PREPARE else 1))
    identity, index = np.eye(size), np.arange(size)
    if kind == op.PREPARE:
        return vectors, _through(np.vstack([identity, factor * identity]) / 2**0.5, states)
    operation = steps.block.ops[row[walk.OPERATION]].tolist()
    x, z, phase, qubit = (operation[column] for column in (op.X, op.Z, op.PHASE, op.QUBIT))
    axis = identity[index ^ x] * 1j ** (phase & 1) * (-1.0) ** np.bitwise_count(index & z)
    if kind == op.ROTATE:
        signs = np.array([1 - 2 * (vector >> target & 1) for vector in vectors])[:, None, None]
        turns = (identity - 1j * factor.real * signs * axis) / np.hypot(1, factor.real)
        return _summed([([v & ~(1 << target) for v in vectors], _through(turns, states))])
    low, high = identity[index >> qubit & 1 == 0], identity[index >> qubit & 1 == 1]
    leave = low * 2**0.5 if x else low + high
    parts = []
    for outcome in range(2):
        projector = (identity + (-1) ** (outcome + (phase >> 1)) * axis) / 2
        parts.append(([v ^ effect * outcome for v in vectors], _through(leave @ projector, states)))
    return _summed(parts)


def _through(operator: Array, states: Array) -> Array:
    return operator @ states @ operator.conj().swapaxes(-1, -2)


def _traces(states: Array) -> Array:
    return np.einsum("kii->k", states).real


def _mixed(mixture: Mixture, choice: list[tuple[int, float]]) -> Mixture:
    vectors, states = mixture
    total: Mixture = [], states[:0]
    for effect, chance in choice:
        total = _summed([total, ([vector ^ effect for vector in vectors], chance * states)])
    return total


def _summed(parts: Sequence[Mixture]) -> Mixture:
    from scipy.sparse import csr_array

    rows: dict[int, int] = {}
    places = [rows.setdefault(vector, len(rows)) for vectors, _ in parts for vector in vectors]
    states = np.concatenate([states for _, states in parts])
    size = states.shape[1]
    limits.EXACT_TERMS.check(len(rows) * size**2)
    adder = csr_array((np.ones(len(places)), (places, np.arange(len(places)))))
    sums = (adder @ states.reshape(len(places), -1)).reshape(-1, size, size)
    possible = _traces(sums) > _IMPOSSIBLE
    return [vector for vector, kept in zip(rows, possible, strict=True) if kept], sums[possible]
