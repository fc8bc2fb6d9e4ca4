"""Random numbers from one counted stream, whose key and count are the first entries of `status`."""

import math

from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import random_word, shifted_down

KEY, N_DRAWN = range(2)

_LEAST_MEAN_FOR_REJECTION = 10
"""Hörmann's constants hold from this mean on."""


@borrowing_kernel
def uniform(status: Array) -> float:
    """Above 0 and below 1."""
    status[N_DRAWN] += 1
    return (shifted_down(random_word(status[KEY], status[N_DRAWN]), 12) + 0.5) * 2.0**-52


@borrowing_kernel
def exponential(status: Array) -> float:
    return -math.log(uniform(status))


@borrowing_kernel
def binomial(status: Array, trials: int, chance: float) -> int:
    rare = min(chance, 1 - chance)
    if trials == 0 or not rare > 0:
        hits = 0
    elif trials == 1:
        hits = int(uniform(status) < rare)
    elif trials * rare < _LEAST_MEAN_FOR_REJECTION:
        hits = _by_inversion(status, trials, rare)
    else:
        hits = _by_rejection(status, trials, rare)
    return hits if chance <= 0.5 else trials - hits


@borrowing_kernel
def _by_inversion(status: Array, trials: int, chance: float) -> int:
    left, hits = uniform(status), 0
    if left < 1 - trials * chance:  # which is no more than the chance of no hit
        return 0
    term, odds = math.exp(trials * math.log1p(-chance)), chance / (1 - chance)
    while left > term > 0 and hits < trials:
        left -= term
        term *= odds * (trials - hits) / (hits + 1)
        hits += 1
    return hits


@borrowing_kernel
def _by_rejection(status: Array, n: int, p: float) -> int:
    """BTRS, in the letters of Hörmann, "The generation of binomial random variates" (1993)."""
    spread = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u, v = uniform(status) - 0.5, uniform(status)
        us = 0.5 - abs(u)
        k = math.floor(min(max((2 * a / us + b) * u + n * p + 0.5, -1.0), n + 1.0))
        if k < 0 or k > n:
            continue
        if us >= 0.07 and v <= 0.92 - 4.2 / b:
            return k
        m, odds = math.floor((n + 1) * p), p / (1 - p)
        log_ratio = (
            (m + 0.5) * math.log((m + 1) / (odds * (n - m + 1)))
            + (n + 1) * math.log1p((k - m) / (n - k + 1))
            + (k + 0.5) * math.log(odds * (n - k + 1) / (k + 1))
            + (_stirling_error(m) + _stirling_error(n - m))
            - (_stirling_error(k) + _stirling_error(n - k))
        )
        if math.log(v * (2.83 + 5.1 / b) * spread / (a / (us * us) + b)) <= log_ratio:
            return k


@borrowing_kernel
def _stirling_error(k: int) -> float:
    """What log(k!) has beyond Stirling's formula."""
    x = k + 1.0
    if k < 30:
        return math.lgamma(x) - (x - 0.5) * math.log(x) + x - 0.5 * math.log(2 * math.pi)
    return (1 / 12 - (1 / 360 - 1 / 1260 / (x * x)) / (x * x)) / x
