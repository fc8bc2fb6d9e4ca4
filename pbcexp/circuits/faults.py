"""Write Pauli noise into a gate list.

Each function heeds the list's guard: a channel under a condition acts only if that holds.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product
from numbers import Real

from pbcexp.base.errors import require
from pbcexp.base.gf2 import gather, ones
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.channel import Channel, check_probabilities
from pbcexp.circuits.circuit import LETTERS, Circuit, GateList

_Law = tuple[list[int], tuple[int, ...], tuple[float, ...]]
"""What each bit does, and then the patterns and their probabilities.

Bit 2i of an action is X on the channel's qubit i and bit 2i + 1 is Z. The next is the herald.
"""


def depolarizing(probability: float, n_qubits: int, *, name: str) -> dict[str, float]:
    """With this probability in all, one of the Paulis other than the identity, as in Stim.

    >>> depolarizing(0.75, 1, name="DEPOLARIZE1")
    {'X': 0.25, 'Y': 0.25, 'Z': 0.25}
    """
    check_probabilities(name, (probability,), exclusive=False)
    labels = list(map("".join, product("IXYZ", repeat=n_qubits)))[1:]
    return dict.fromkeys(labels, probability / len(labels))


def add_pauli_channel(
    gates: GateList,
    qubits: Sequence[int],
    probabilities: Mapping[str, float],
    *,
    name: str,
    herald: int | None = None,
) -> None:
    """Apply at most one of the Paulis, whose letter i acts on `qubits[i]`.

    The bit `herald`, which must hold 0, becomes 1 if any of them is drawn, even the identity.
    """
    actions, patterns, chances = _law(name, tuple(probabilities.items()), herald is not None)
    if not patterns:
        return
    bits = tuple(gates.scratch_bit() for _ in actions)
    gates.channels.append(Channel(name, bits, patterns, chances))
    for bit, action in zip(bits, actions, strict=True):
        _apply(gates, bit, action, qubits, herald)


def add_correlated_error(
    gates: GateList,
    factors: Sequence[tuple[int, int]],
    probability: float,
    *,
    name: str,
    otherwise: bool = False,
) -> None:
    """Apply the product of these (qubit, letter).

    With `otherwise` it continues the latest chain of such errors, and cannot join another of them.
    """
    check_probabilities(name, (probability,), exclusive=False)
    channels = gates.channels
    earlier = (at for at in reversed(range(len(channels))) if channels[at].is_chain)
    at = next(earlier, len(channels)) if otherwise else len(channels)
    if at == len(channels):
        channels.append(Channel(name, (), (), (), is_chain=True))
    chain, bit = channels[at], gates.scratch_bit()
    channels[at] = chain._replace(
        bits=(*chain.bits, bit),
        patterns=(*chain.patterns, 1 << len(chain.bits)),
        probabilities=(*chain.probabilities, probability),
    )
    action = sum(letter << 2 * place for place, (_, letter) in enumerate(factors))
    _apply(gates, bit, action, [qubit for qubit, _ in factors], None)


def add_flip(
    gates: GateList, bit: int, probability: float, *, name: str, if_one: float | None = None
) -> None:
    """Flip a classical bit. `if_one` is the probability for a bit that holds 1, if that differs."""
    if if_one is None or if_one == probability:
        add_pauli_channel(gates, (), {"": probability}, name=name, herald=bit)
        return
    guard, values = gates.guard, [gates.compute(op.XOR, bit, other) for other in (op.ONE, op.ZERO)]
    for value, chance in zip(values, (probability, if_one), strict=True):
        gates.guard = _if_guard(gates, value, guard)
        add_flip(gates, bit, chance, name=name)
    gates.guard = guard


def scaled(circuit: Circuit, factor: float) -> Circuit:
    """The circuit with each probability of its noise, as written, times `factor`."""
    require(
        isinstance(factor, Real) and not isinstance(factor, bool) and 0 <= factor < math.inf,
        f"The noise cannot be scaled by {factor!r}; give a number, 0 or more.",
    )
    channels = []
    for channel in circuit.noise:
        probabilities = tuple(factor * probability for probability in channel.probabilities)
        name = f"{channel.name}, scaled by {factor:g},"
        check_probabilities(name, probabilities, exclusive=not channel.is_chain)
        channels.append(channel._replace(probabilities=probabilities))
    return replace(circuit, noise=tuple(channels))


@lru_cache(maxsize=1024)
def _law(name: str, outcomes: tuple[tuple[str, float], ...], is_heralded: bool) -> _Law:
    check_probabilities(name, tuple(chance for _, chance in outcomes), exclusive=True)
    chances, used = {}, 0
    for label, chance in outcomes:
        letters = (0 if letter == "I" else LETTERS[letter] for letter in label)
        action = sum(letter << 2 * place for place, letter in enumerate(letters))
        action |= is_heralded << 2 * len(label)
        if action and chance:
            chances[action] = float(chance)
            used |= action
    if len(chances) < used.bit_count():  # a bit for each outcome is then fewer
        return list(chances), tuple(1 << at for at in range(len(chances))), (*chances.values(),)
    parts = ones(used)
    patterns = tuple(gather(action, parts) for action in chances)
    return [1 << part for part in parts], patterns, (*chances.values(),)


def _apply(
    gates: GateList, bit: int, action: int, qubits: Sequence[int], herald: int | None
) -> None:
    guard = gates.guard
    bit = _if_guard(gates, bit, guard)
    for part in ones(action):
        if herald is not None and part == 2 * len(qubits):
            gates.guard = op.ALWAYS
            gates.add(op.XOR, herald, herald, bit)
        else:
            gates.guard = bit
            gates.add(op.Z if part & 1 else op.X, qubits[part >> 1])
    gates.guard = guard


def _if_guard(gates: GateList, bit: int, guard: int) -> int:
    return bit if guard == op.ALWAYS else gates.compute(op.AND, guard, bit)
