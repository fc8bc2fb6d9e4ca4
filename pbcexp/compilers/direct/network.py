"""A narrow program with its measurements put off: "The network" in `docs/method/direct.md`."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pbcexp.base.gf2 import Basis, combine, ones
from pbcexp.base.jit import Array
from pbcexp.base.pauli import Pauli, product
from pbcexp.compilers.narrow.program import Measure, NarrowProgram, Prepare, Rotate
from pbcexp.compilers.program import Parity


class Row(NamedTuple):
    """A signed Pauli, negated once more by a parity of coins. Only a rotation has turns."""

    axis: Pauli
    coins: Parity = 0
    turns: float = 0.0


@dataclass(frozen=True)
class Network:
    """Rotations on a product state, and then Paulis that commute. No qubit is used twice."""

    narrow: NarrowProgram
    preparations: list[float]
    """Qubit q starts in Rz(preparations[q] · pi/4)|+>."""
    rotations: list[Row]
    releases: list[Row]
    """Measuring one frees a qubit. That is allowed once no rotation to come anticommutes."""
    readouts: list[Row]
    """Independent products of releases, which are all that the outputs need."""
    outputs: list[Row]
    block_ends: list[int]
    """The numbers of first qubits that can be finished without any later one."""

    @property
    def n_qubits(self) -> int:
        return len(self.preparations)

    @property
    def rows(self) -> list[Row]:
        return self.rotations + self.releases + self.readouts + self.outputs

    @cached_property
    def columns(self) -> tuple[list[int], list[int]]:
        """For each qubit, the mask of the rows with X or Y on it, and of those with Z or Y."""
        xs, zs = [0] * self.n_qubits, [0] * self.n_qubits
        for number, row in enumerate(self.rows):
            for column, bits in ((xs, row.axis.x), (zs, row.axis.z)):
                for qubit in ones(bits):
                    column[qubit] |= 1 << number
        return xs, zs

    @cached_property
    def needs_and_levels(self) -> tuple[Array, Array]:
        """For each row but the outputs: how many first qubits it waits for, and how many layers.

        A row waits for each earlier rotation that anticommutes with it.
        """
        (xs, zs), rows = self.columns, self.rotations + self.releases + self.readouts
        needs = np.array([row.axis.support.bit_length() for row in rows], np.int64)
        levels = np.zeros(len(rows), np.int64)
        for number, (axis, _, _) in enumerate(rows):
            clashes = combine(axis.x, zs) ^ combine(axis.z, xs)
            if earlier := clashes & (1 << min(number, len(self.rotations))) - 1:
                places = positions(earlier)
                needs[number] = max(needs[number], needs[places].max())
                levels[number] = levels[places].max() + 1
        return needs, levels


def positions(mask: int) -> Array:
    """`ones`, for a long mask with many of them."""
    data = np.frombuffer(mask.to_bytes(-(-mask.bit_length() // 8), "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(data, bitorder="little"))


def network_of(narrow: NarrowProgram, *, tosses: bool) -> Network:
    """With `tosses`, a coin that inverts a rotation stays a bit. Without, it becomes a qubit."""
    images: dict[int, tuple[Pauli, Pauli]] = {}  # a narrow qubit's X and Z, on the network's
    values = [Pauli(0, 0, 2)]  # for each bit of the record, the Pauli that has it as its outcome
    coins = steering = 0  # masks over the record
    preparations, rotations, measured, block_ends = [], [], [], []
    merged: list[tuple[int, Parity]] = []  # a coin that now stands for its sum with these others

    def current(parity: Parity) -> Parity:
        for coin, others in merged:
            parity ^= others * (parity >> coin & 1)
        return parity

    def image(axis: Pauli) -> Pauli:
        total = Pauli(0, 0, axis.phase)
        for side, qubits in enumerate((axis.x, axis.z)):
            for qubit in ones(qubits):
                total = total.times(images[qubit][side])
        return total

    def make_commute(pauli: Pauli, partner: Pauli) -> None:
        for qubit, pair in images.items():
            x, z = (own.times(partner) if own.anticommutes(pauli) else own for own in pair)
            images[qubit] = x, z

    def new_qubit(turns: float) -> tuple[Pauli, Pauli]:
        preparations.append(turns)
        return Pauli(1 << len(preparations) - 1, 0), Pauli(0, 1 << len(preparations) - 1)

    for operation in narrow.operations:
        if isinstance(operation, Prepare):
            images[operation.qubit] = new_qubit(operation.turns)
        elif isinstance(operation, Rotate):
            sign = current(operation.sign)
            axis = image(operation.axis).times(product(values, sign))
            if tosses or not sign & coins:
                rotations.append(Row(axis, sign & coins, operation.turns))
                steering |= sign & coins
                continue
            coin = (sign & coins).bit_length() - 1
            if others := sign & coins ^ 1 << coin:  # a sum of coins is one fair coin
                merged.append((coin, others))
            x, z = new_qubit(operation.turns)
            make_commute(axis, x)
            coins ^= 1 << coin
            measured.append(coin)
            values[coin] = z.times(axis)
        elif isinstance(operation, Measure):
            axis, partner = image(operation.axis), image(operation.partner)
            del images[operation.qubit]
            make_commute(axis, partner)
            measured.append(len(values))
            values.append(axis)
            if not images:
                block_ends.append(len(preparations))
        else:
            coins |= 1 << len(values)
            values.append(Pauli(0, 0))
    outputs = _with_own_coins(tuple(map(current, narrow.outputs)), coins & ~steering, len(values))
    of_qubits = (1 << len(values)) - 1 & ~coins
    readouts = _light_basis([parity & of_qubits & ~1 for parity in outputs], measured, values)
    return Network(
        narrow,
        preparations,
        rotations,
        [Row(values[bit]) for bit in measured],
        [Row(pauli) for pauli in readouts],
        [Row(product(values, parity & of_qubits), parity & ~of_qubits) for parity in outputs],
        block_ends,
    )


def _with_own_coins(outputs: tuple[Parity, ...], free: int, first: int) -> list[Parity]:
    """An output with a coin that nothing else has fixed is a coin itself, whatever is measured."""
    fixed, result = Basis(), []
    for bit, parity in enumerate(outputs):
        own = 1 << first + bit
        is_coin = fixed.add(parity & free, parity & ~free ^ own)
        result.append(own if is_coin else parity & ~free ^ fixed.reduce(parity & free)[1])
    return result


def _light_basis(needed: list[Parity], measured: list[int], values: list[Pauli]) -> list[Pauli]:
    """The lightest of the needed products and of the single measurements that span the former."""
    span, chosen = Basis(), Basis()
    for parity in needed:
        span.add(parity)
    singles = [1 << bit for bit in measured if not span.reduce(1 << bit)[0]]
    paulis = {parity: product(values, parity) for parity in singles + needed}
    by_weight = sorted(paulis, key=lambda parity: paulis[parity].weight)
    return [paulis[parity] for parity in by_weight if chosen.add(parity)]
