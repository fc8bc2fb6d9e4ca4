"""The qubits that a direct program is synthesised for, and what each step costs on them."""

from typing import NamedTuple

import numpy as np

from pbcexp.base.jit import Array


class Wiring(NamedTuple):
    """Costs are expected faults. Times are counted in two-qubit gates."""

    parents: Array
    """A tree, with each wire after its parent. It is empty if every pair is coupled."""
    pair_faults: Array
    """Of a two-qubit gate between a wire and its parent."""
    turn_faults: Array
    """Of a quarter turn about X or Y."""
    readout_faults: Array
    waiting_faults: Array
    """For each unit of time."""
    turn_time: float
    round_time: float
    """A measurement, and the wait for its outcome."""


def all_to_all(n_wires: int, *, waiting: float = 0.02) -> Wiring:
    """Two-qubit gates cost 1. One-qubit gates and depth only break ties."""
    pairs, turns, readouts, waits = (np.full(n_wires, cost) for cost in (1.0, 0.05, 0.0, waiting))
    return Wiring(np.zeros(0, np.int64), pairs, turns, readouts, waits, 0.5, 0.0)
