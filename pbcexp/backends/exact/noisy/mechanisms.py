"""Reduce channels to their effects, and line those up by the first target that each flips."""

import math
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from pbcexp.backends.exact.noisy.fault_kernels import Mechanisms
from pbcexp.base.gf2 import combine
from pbcexp.base.jit import Array
from pbcexp.circuits.channel import Channel

Choice = list[tuple[int, float]]
"""Effects, each with its chance. At most one of them happens."""

_MOST_BITS = 8
"""A channel with more bits is not tried as a product, which takes a table of 2^bits entries."""
_ROUNDING = 1e-14


class _Law(NamedTuple):
    likeliest: int
    """The pattern that is taken for granted. The others are changes to it."""
    changes: Choice
    are_independent: bool


def reduced(channels: Iterable[Channel], columns: Sequence[int]) -> tuple[int, list[Choice]]:
    """The effect that every shot starts with, and independent choices with the channels' law.

    `columns` has the effect of each channel's each bit. Equal effects become one.
    """
    certain, first, choices = 0, 0, []
    chances: dict[int, float] = {}
    for channel in channels:
        own, first = columns[first : first + len(channel.bits)], first + len(channel.bits)
        if not any(own):
            continue
        law = _law(channel.patterns, channel.chances, len(own))
        certain ^= combine(law.likeliest, own)
        if law.are_independent:
            effects = [0]
            for column in own:
                effects += [effect ^ column for effect in effects]
            changes = [(effects[pattern], chance) for pattern, chance in law.changes]
        else:
            sums: dict[int, float] = {}
            for pattern, chance in law.changes:
                if effect := combine(pattern, own):
                    sums[effect] = sums.get(effect, 0.0) + chance
            changes = list(sums.items())
            if len(changes) > 1:
                choices.append(changes)
                continue
        for effect, chance in changes:
            other = chances.get(effect, 0.0)
            chances[effect] = chance + other - 2 * chance * other  # two of them cancel
    return certain, choices + [[pair] for pair in chances.items() if all(pair)]


@lru_cache(maxsize=4096)
def _law(patterns: tuple[int, ...], chances: tuple[float, ...], n_bits: int) -> _Law:
    outcomes = {0: max(0.0, 1 - math.fsum(chances))}
    for pattern, chance in zip(patterns, chances, strict=True):
        outcomes[pattern] = outcomes.get(pattern, 0.0) + chance
    likeliest = max(outcomes, key=outcomes.__getitem__)
    changes = [
        (p ^ likeliest, chance) for p, chance in outcomes.items() if chance and p != likeliest
    ]
    if len(changes) > 1 and n_bits <= _MOST_BITS and (factors := _as_product(changes, n_bits)):
        return _Law(likeliest, factors, True)
    return _Law(likeliest, changes, False)


def _as_product(changes: Choice, n_bits: int) -> Choice | None:
    """Independent changes with the same sum in law, if there are any, as for depolarizing noise.

    The mean of (-1)^(s·sum) is the product of 1 - 2q over the changes that are odd on s, so the
    logarithms of the two are each other's Walsh transforms.
    """
    patterns, chances = zip(*changes, strict=True)
    odd = _is_odd(n_bits)
    odd_chances = odd[:, patterns] @ chances
    if odd_chances.max() >= 0.5:
        return None
    rates = ((1 - 2 * odd) @ np.log1p(-2 * odd_chances))[1:] * 2 / len(odd)
    if rates.min() < -_ROUNDING * rates.max():
        return None
    found = np.flatnonzero(rates > _ROUNDING * rates.max())
    return list(zip((found + 1).tolist(), (-np.expm1(-rates[found]) / 2).tolist(), strict=True))


@cache
def _is_odd(n_bits: int) -> Array:
    values = np.arange(1 << n_bits)
    return (np.bitwise_count(values[:, None] & values) & 1).astype(float)


def lined_up(choices: list[Choice], n_targets: int, words: int) -> Mechanisms:
    leads = [min((effect & -effect).bit_length() - 1 for effect, _ in own) for own in choices]
    effects, chances, resume, firsts = list[int](), [], [], []
    for at in sorted(range(len(choices)), key=leads.__getitem__):
        left, end = 1.0, len(effects) + len(choices[at])
        for effect, chance in choices[at]:
            effects.append(effect)
            chances.append(chance / left)
            resume.append(end)
            firsts.append(leads[at])
            left -= chance
    hazards = np.append(0.0, np.cumsum(-np.log1p(-np.array(chances))))
    cells = np.linspace(0, hazards[-1], 2 * len(hazards) + 1)
    return Mechanisms(
        effects=to_words(effects, words),
        chances=np.array(chances, float),
        hazards=hazards,
        resume=np.array(resume, np.int64),
        before=np.searchsorted(np.array(firsts, np.int64), np.arange(n_targets + 1)),
        guide=np.searchsorted(hazards, cells, side="right") - 1,
    )


def to_words(vectors: Sequence[int], words: int) -> Array:
    data = bytearray().join(vector.to_bytes(8 * words, "little") for vector in vectors)
    return np.frombuffer(data, np.int64).reshape(len(vectors), words)
