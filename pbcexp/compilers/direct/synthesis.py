"""Turn a network into gates on given wires, a stretch of rows at a time."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.compilers.direct.greedy_kernels import MEASURE, PAIR, Work
from pbcexp.compilers.direct.network import Network
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.direct.row_kernels import AHEAD, READOUT, ROTATION, Rows
from pbcexp.compilers.direct.search_kernels import Stretch, search
from pbcexp.compilers.direct.tableau import Tableau
from pbcexp.compilers.direct.wiring import Wiring

MOST_DUE, MOST_AHEAD = 96, 96
"""The rotations of one stretch, and the rows that it looks ahead to."""
_MOVE_OVERHEAD = 24
"""What a move costs besides, as a number of rows."""


def synthesise(
    network: Network,
    wiring: Wiring,
    *,
    work: float,
    seed: int,
    coin_wires: Sequence[int] | None = None,
) -> DirectProgram:
    """There must be as many wires as the narrow width, and for a network that tosses no coins, as
    it has qubits. `work` bounds the search, in rows that are weighed for a move.
    """
    return _Synthesis(network, wiring, work, seed).run(coin_wires)


class _Synthesis:
    def __init__(self, network: Network, wiring: Wiring, work: float, seed: int) -> None:
        self.network, self.wiring, self.seed = network, wiring, seed
        self.n_wires = len(wiring.pair_faults)
        self.tableau = Tableau(network, self.n_wires)
        self.needs, self.levels = network.needs_and_levels
        self.work_per_row = work / max(1, len(network.rotations) + len(network.releases))
        self.is_fresh, self.is_free = np.ones((2, self.n_wires), np.bool_)
        self.n_placed = 0

    def run(self, coin_wires: Sequence[int] | None) -> DirectProgram:
        network, needs = self.network, self.needs
        first_readout = len(network.rotations) + len(network.releases)
        left = np.lexsort((self.levels[:first_readout], needs[:first_readout]))
        while self.n_placed < network.n_qubits:
            reach = self._reach()
            due, left = np.split(left, [np.searchsorted(needs[left], reach, "right")])
            due = due[np.argsort(self.levels[due], kind="stable")]
            rotations, readouts = (
                due[due < len(network.rotations)],
                due[due >= len(network.rotations)],
            )
            if reach == network.n_qubits:
                readouts = np.arange(first_readout, len(needs))
            while True:
                now, rotations = rotations[:MOST_DUE], rotations[MOST_DUE:]
                most = 0 if len(rotations) else len(readouts) if self.is_tree else MOST_DUE
                measured, readouts = readouts[:most], readouts[most:]
                ahead = np.concatenate((rotations, readouts, left[: 4 * MOST_AHEAD]))
                is_last = not len(rotations) and not len(readouts)
                self._stretch(now, measured, ahead, reach, is_last and reach < network.n_qubits)
                if is_last:
                    break
        return self.tableau.program(coin_wires or range(self.n_wires))

    @property
    def is_tree(self) -> bool:
        return len(self.wiring.parents) > 0

    def _reach(self) -> int:
        """How many qubits will have been placed. A block that would not fit whole is put off."""
        most, ends = self.n_placed + int(self.is_free.sum()), self.network.block_ends
        if most >= self.network.n_qubits:
            return self.network.n_qubits
        at = bisect_right(ends, most)
        reach = ends[at - 1] if at and ends[at - 1] > self.n_placed else most
        assert reach > self.n_placed, "fewer wires than the width"
        return reach

    def _stretch(
        self, rotations: Array, readouts: Array, ahead: Array, reach: int, ends_round: bool
    ) -> None:
        tableau, new = self.tableau, range(self.n_placed, reach)
        free = np.flatnonzero(self.is_free) if new else np.zeros(0, np.int64)
        xs, zs = tableau.xs.copy(), tableau.zs.copy()
        qubit_of = dict(zip(free.tolist(), new, strict=False))
        for column, qubit in qubit_of.items():
            xs[column], zs[column] = (own[qubit] for own in self.network.columns)
        wires, numbers, letters = self._window(xs, zs, np.concatenate((rotations, readouts)), ahead)
        sizes = [len(rotations), len(readouts), len(numbers) - len(rotations) - len(readouts)]
        moves, columns = np.zeros((0, 5), np.int64), np.arange(self.n_wires)
        if sizes[0] or letters[:, : sizes[1]].any():
            stretch = Stretch(
                letters,
                np.repeat([ROTATION, READOUT, AHEAD], sizes),
                self.levels[numbers] - self.levels[numbers].min(),
                _clashes(letters[:, : sizes[0]]),
                free,
                self.is_fresh[wires],
                ends_round,
            )
            moves, order = self._search(stretch)
            columns[wires] = wires[order]
        for wire in free.tolist():
            if (placed := qubit_of.get(int(columns[wire]))) is not None:
                self.is_free[wire] = False
                tableau.prepare(wire, placed)
        self.n_placed = reach
        self._play(moves.tolist(), wires.tolist(), numbers.tolist())
        # A free wire that a row has passed through leaves some wire in an unknown state.
        for wire in np.flatnonzero(~self.is_free).tolist() if ends_round else ():
            if not tableau.xs[wire] | tableau.zs[wire]:
                tableau.measure(wire)
                self.is_free[wire] = True

    def _window(
        self, xs: list[int], zs: list[int], due: Array, ahead: Array
    ) -> tuple[Array, Array, Array]:
        """The wires and rows that a stretch sees, and their letters."""
        wires = np.arange(self.n_wires)
        if not self.is_tree:
            mask = sum(1 << row for row in due.tolist())
            wires = np.flatnonzero([bool((x | z) & mask) for x, z in zip(xs, zs, strict=True)])
        numbers, size = np.concatenate((due, ahead)), len(self.tableau.signs) // 8 + 1
        letters = np.zeros((len(wires), len(numbers)), np.uint8)
        for shift, masks in enumerate((xs, zs)):
            data = b"".join(masks[wire].to_bytes(size, "little") for wire in wires.tolist())
            table = np.frombuffer(data, np.uint8).reshape(len(wires), size)
            letters |= (table[:, numbers >> 3] >> (numbers & 7).astype(np.uint8) & 1) << shift
        near = len(due) + np.flatnonzero(letters[:, len(due) :].any(0))[:MOST_AHEAD]
        kept = np.concatenate((np.arange(len(due)), near))
        return wires, numbers[kept], np.ascontiguousarray(letters[:, kept])

    def _search(self, stretch: Stretch) -> tuple[Array, Array]:
        n_wires, n_rows = shape = stretch.letters.shape
        n_due = int(np.count_nonzero(stretch.kinds != AHEAD))
        most_moves = n_due * (6 * n_wires + 2) + 1
        n_pairs = 1 if self.is_tree else min(8, 1 + np.count_nonzero(stretch.letters) / n_rows / 2)
        budget = int(self.work_per_row * n_due / (n_pairs * n_rows + 2 * n_wires + _MOVE_OVERHEAD))
        rows = Rows(
            letters=np.zeros(shape, np.uint8),
            spanned=np.zeros(shape, np.int8),
            degrees=np.zeros(shape, np.int8),
            costs=np.zeros(n_rows, np.int64),
            kinds=np.zeros(n_rows, np.int64),
            scratch=np.zeros((2, n_wires + 1), np.int64),
        )
        work = Work(
            levels=stretch.levels,
            clashes=stretch.clashes,
            blockers=np.zeros(n_rows, np.int64),
            weights=np.zeros(n_rows),
            scores=np.zeros(9),
            clocks=np.zeros(n_wires),
            order=np.zeros(n_wires, np.int64),
            distances=np.zeros(n_wires, np.int64),
            nearest=np.zeros(n_wires, np.int64),
            moves=np.zeros((most_moves, 5), np.int64),
            keys=np.zeros(most_moves, np.int64),
        )
        seed = derive(self.seed, len(self.tableau.gates)) % 2**62
        return search(stretch, rows, work, self.wiring, budget, seed)

    def _play(self, moves: list[list[int]], wires: list[int], numbers: list[int]) -> None:
        tableau = self.tableau
        for kind, place, letter, other, other_letter in moves:
            wire = wires[place]
            self.is_fresh[wire] = self.is_free[wire] = False
            if kind == PAIR:
                self.is_fresh[wires[other]] = self.is_free[wires[other]] = False
                tableau.turn(wire, letter)
                tableau.turn(wires[other], other_letter)
                tableau.cz(wire, wires[other])
            elif kind == MEASURE:
                tableau.turn(wire, letter)
                tableau.measure(wire)
                self.is_free[wire] = True
            else:
                tableau.rotate(wire, letter, numbers[other])


def _clashes(letters: Array) -> Array:
    """By [row, later row]: 1 if they anticommute."""
    crossings = (letters & 1).T.astype(np.float32) @ (letters >> 1).astype(np.float32)
    return np.triu((crossings + crossings.T).astype(np.int64) & 1)
