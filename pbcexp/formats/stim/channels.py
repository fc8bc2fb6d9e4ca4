"""The noise of Stim and Clifft: what each channel's numbers mean."""

import math
from itertools import product

from pbcexp.circuits.channel import check_probabilities
from pbcexp.circuits.faults import depolarizing

CHANNELS = {f"{letter}_ERROR": (1, 1) for letter in "XYZ"}
CHANNELS |= {f"DEPOLARIZE{size}": (size, 1) for size in (1, 2, 3)}
CHANNELS |= {f"PAULI_CHANNEL_{size}": (size, 4**size - 1) for size in (1, 2, 3)}
CHANNELS |= {"HERALDED_ERASE": (1, 1), "HERALDED_PAULI_CHANNEL_1": (1, 4)}
"""Name -> the numbers of its qubits and of its probabilities."""

CORRELATED = {"CORRELATED_ERROR", "ELSE_CORRELATED_ERROR"}
IDLE_CHANNELS = {"I_ERROR": 1, "II_ERROR": 2}
"""These take any probabilities and do nothing. Other tools give them a meaning by a tag."""
NOT_PAULI = {"LEVEL_TRANSITION", "HERALD_LEAKAGE_EVENT", "HERALD_LOSS_EVENT"}
NOT_PAULI |= {"LEAKAGE", "LEAKAGE_INTERACTION", "LOSS", "LOSS_INTERACTION"}

NOISE = {*CHANNELS, *CORRELATED, *IDLE_CHANNELS, "READOUT_NOISE"}

_PRINTED_SUM = 1 + 1e-7
"""Stim takes sums up to this, since it prints probabilities to six digits."""


def checked_probabilities(name: str, probabilities: list[float], *, exclusive: bool) -> list[float]:
    check_probabilities(name, tuple(probabilities), exclusive=False)
    if exclusive and 1 < (total := math.fsum(probabilities)) <= _PRINTED_SUM:
        probabilities = [probability / total for probability in probabilities]
    check_probabilities(name, tuple(probabilities), exclusive=exclusive)
    return probabilities


def outcomes(name: str, probabilities: list[float]) -> dict[str, float]:
    """The chance of each Pauli of one of `CHANNELS`. Letter i acts on the channel's qubit i."""
    size = CHANNELS[name][0]
    if name.endswith("_ERROR"):
        return {name[0]: probabilities[0]}
    if name.startswith("DEPOLARIZE"):
        return depolarizing(probabilities[0], size, name=name)
    if name == "HERALDED_ERASE":
        return dict.fromkeys("IXYZ", probabilities[0] / 4)
    labels = list(map("".join, product("IXYZ", repeat=size)))
    return dict(zip(labels[-len(probabilities) :], probabilities, strict=True))
