"""The two ways to a block's table of probabilities, and what they cost."""

import numpy as np

from pbcexp.backends.exact.amplitudes import cumulative_probabilities
from pbcexp.backends.exact.fusion.deferral_kernels import deferred
from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.backends.exact.narrow.table_kernels import cumulative_table
from pbcexp.base.jit import Array

# Nanoseconds for one amplitude, on one core. A fused pass took 1.4 on quantum volume circuits.
_IN_TURN = 2.5
"""For each operation, with all histories side by side."""
_FUSED = 0.7
"""For each rotation, if only two share a pass. Those of a dense circuit take a tenth of that."""
_READOUT = 1.2
"""For each bit, to make its readout diagonal."""
_FUSED_START = 4e6
"""Nanoseconds to plan the passes, for the 2,500 rotations of quantum volume on 16 qubits."""


def cost(ops: Array, n_bits: int) -> tuple[float, int]:
    """The nanoseconds and the bytes that `cumulative` takes."""
    return min(_in_turn_cost(ops, n_bits), _fused_cost(ops, n_bits))


def cumulative(ops: Array, factors: Array, terms: Array, n_bits: int) -> Array:
    """The cumulative probabilities of all values of a block's bits."""
    if _in_turn_cost(ops, n_bits) <= _fused_cost(ops, n_bits):
        return cumulative_table(ops, factors, terms, n_bits)
    return cumulative_probabilities(n_bits, *deferred(ops, factors, terms, n_bits))


def _in_turn_cost(ops: Array, n_bits: int) -> tuple[float, int]:
    sweeps = np.where(ops[:, op.KIND] >= op.MEASURE, 2, 1)
    return _IN_TURN * float(sweeps @ _amplitudes(ops)), 40 << n_bits


def _fused_cost(ops: Array, n_bits: int) -> tuple[float, int]:
    rotations = float(_amplitudes(ops) @ (ops[:, op.KIND] <= op.ROTATE))
    readouts = n_bits * 2.0 ** min(n_bits, 500)
    return _FUSED_START + _FUSED * rotations + _READOUT * readouts, 16 << n_bits


def _amplitudes(ops: Array) -> Array:
    """Of all histories together, before each operation."""
    return np.exp2(np.minimum(ops[:, op.WIDTH] + ops[:, op.BIT], 500))
