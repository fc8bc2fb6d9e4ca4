"""The law of the random bits that make a circuit noisy."""

import math
from numbers import Real
from typing import NamedTuple

from pbcexp.base.errors import PbcError

ROUNDING = 1e-12
"""Probabilities that sum to 1 may pass it by this much."""

Parities = tuple[tuple[int, ...], ...]
"""Detectors or observables: each is the XOR of the output bits that it lists."""


class Channel(NamedTuple):
    """Scratch bits that start as at most one of `patterns`, and else as 0.

    A fault is a Pauli that such a bit guards. Channels are independent, and share no bit.
    """

    name: str
    """What the input calls it, for messages."""
    bits: tuple[int, ...]
    patterns: tuple[int, ...]
    """Bit i of a pattern is the value of `bits[i]`."""
    probabilities: tuple[float, ...]
    is_chain: bool = False
    """Whether each probability is that of its pattern given that no earlier one came up."""

    @property
    def chances(self) -> tuple[float, ...]:
        """The probability of each pattern."""
        if not self.is_chain:
            return self.probabilities
        chances, left = [], 1.0
        for probability in self.probabilities:
            chances.append(left * probability)
            left *= 1 - probability
        return tuple(chances)


def check_probabilities(name: str, probabilities: tuple[float, ...], *, exclusive: bool) -> None:
    for probability in probabilities:
        if not isinstance(probability, Real) or not 0 <= probability <= 1:
            raise PbcError(f"{name} has the probability {probability}. Give one from 0 to 1.")
    if exclusive and (total := math.fsum(probabilities)) > 1 + ROUNDING:
        raise PbcError(
            f"The probabilities of {name} sum to {total:.12g}. Keep the sum to 1 or less."
        )


def refuse_noise(noise: tuple[Channel, ...], user: str) -> None:
    if noise:
        raise PbcError(
            f"{user} cannot carry the circuit's noise ({noise[0].name}). Take the noise out, or "
            "simulate it with task=sample, task=detect or pbcexp.compile, on the exact backend "
            "and with compiler=auto."
        )
