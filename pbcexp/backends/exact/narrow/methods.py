"""The four ways to sample a block, and which is the cheapest."""

from typing import NamedTuple

import numpy as np

from pbcexp.backends.exact.fusion import fused
from pbcexp.backends.exact.narrow import history_kernels
from pbcexp.backends.exact.narrow import state_kernels as op
from pbcexp.backends.exact.narrow.blocks import Block
from pbcexp.backends.exact.narrow.lane_kernels import run_lanes
from pbcexp.base import limits
from pbcexp.base.jit import Array

TABLE, LANES, HISTORIES, FUSED = "table", "lanes", "histories", "fused"

VECTOR = 8
WIDEST_IN_LANES = 16
"""Above this width eight states at once take too much memory, and histories go one by one."""
_CACHE_BITS = 8
"""Lanes are added until a state has 2^8 vectors of amplitudes, which fill the first cache."""
_WORTH_A_PILOT = 5e6
"""Nanoseconds. Lanes and histories give the same shots, so a trial may choose between them."""

# Rough nanoseconds on one core. To check them, force each method on `benchmarks --only wide`.
_UPDATE_OF_VECTOR, _UPDATE_OF_ONE = 0.9, 1.5
"""For an amplitude in an operation, by histories: in all lanes, or of a state that has none."""
_UPDATE_IN_LANES = 0.11
"""The same in lanes, for each shot."""
_START_BY_HISTORIES, _START_IN_LANES = 60, 0.3
"""For an operation: on a vector of histories, or for each shot."""
_FUSED_UPDATE, _FUSED_MEASUREMENT, _FUSED_RUN = 0.5, 30.0, 1e5
"""For a fused history: an amplitude in a rotation and in a measurement, and a run of any width.

They are fitted to quantum volume with measurements midway and to Ising grids, of widths 14 to 22.
"""
_SORT, _TERM = 4, 0.5
"""For each shot, by histories: to draw a bit and sort by it, and to read a term of a sign."""
_DRAW, _DRAWN_BIT = 5, 1 / 3
"""For each shot, from a table."""
_IDLE_LANES = 1.5
"""Histories fill about two lanes in three."""
_CACHED_WIDTH, _SLOWDOWN = 10, 0.25
"""Wider states outgrow the caches, and each further qubit adds this share to an update."""


class Choice(NamedTuple):
    nanoseconds: float
    method: str
    n_bytes: int
    """For each thread in lanes and by histories, and else in all."""


def cheapest(block: Block, shots: int, most_gib: float) -> Choice:
    """The times are rough figures for one core. Only their order matters."""
    histories = np.exp2(np.minimum(block.ops[:, op.BIT], 500))
    options = _options(block, shots, histories)
    if fitting := [option for option in options if option.n_bytes <= most_gib * 2**30]:
        best = min(fitting)
        if best.method == LANES and best.nanoseconds > _WORTH_A_PILOT and options[0] in fitting:
            return min(best, _options(block, shots, _likely_histories(block, shots))[0])
        return best
    limits.check_memory(
        f"A narrow program of width {block.width}",
        min(option.n_bytes for option in options),
        most_gib=most_gib,
        advice="Try optimize=full or max; task=expect, which needs only a light cone; "
        "task=resources, which needs no state; or a higher backend.max_memory_gib.",
    )
    raise AssertionError("the check above refuses what does not fit")


def _options(block: Block, shots: int, histories: Array) -> list[Choice]:
    """Histories come first. `histories` has their number before each operation."""
    widths, n_bits, lanes = block.ops[:, op.WIDTH], len(block.bits), _lanes(block)
    is_random = block.ops[:, op.KIND] >= op.MEASURE
    amplitudes = np.exp2(np.minimum(widths, 500)) * np.where(is_random, 2, 1)
    vectors = np.maximum(1, _IDLE_LANES * np.minimum(histories, shots) / lanes)
    slowdown = 1 + _SLOWDOWN * max(0, block.width - _CACHED_WIDTH)
    update = _UPDATE_OF_VECTOR * slowdown if lanes > 1 else _UPDATE_OF_ONE
    table_time, table_bytes = block.table_cost
    options = [
        Choice(
            float(vectors @ (amplitudes * update + _START_BY_HISTORIES))
            + shots * (_SORT * n_bits + _TERM * len(block.terms)),
            HISTORIES,
            _n_states(shots) * 16 * lanes << block.width,
        ),
        Choice(table_time + shots * (_DRAW + _DRAWN_BIT * n_bits), TABLE, table_bytes),
    ]
    if lanes > 1:
        each = _UPDATE_IN_LANES * slowdown * float(amplitudes.sum())
        each += _START_IN_LANES * len(widths) + n_bits
        options.append(Choice(shots * each, LANES, 32 * _groups(block) * VECTOR << block.width))
    if block.width >= fused.LEAST_WIDTH:
        sizes = np.exp2(np.minimum(widths, 500))
        costs = np.where(is_random, _FUSED_MEASUREMENT * sizes + _FUSED_RUN, _FUSED_UPDATE * sizes)
        # In halves of a state: each that waits has lost a qubit, and some copies are in hand.
        n_bytes = (_n_states(shots) + 6) * 8 << block.width
        options.append(Choice(float(np.minimum(histories, shots) @ costs), FUSED, n_bytes))
    return options


def _likely_histories(block: Block, shots: int) -> Array:
    """How many histories the shots will have before each operation, judged by 64 trial shots.

    A history of probability p is met about min(1, shots p) times, which sums to the mean of
    min(shots, 1/p) over the trial. Taking the bits as independent errs towards too many.
    """
    words = np.zeros((len(block.bits), 1), np.int64)
    in_lanes(block, 0, 0, words, 0, 64)
    outcomes = words >> np.arange(64) & 1
    rates = outcomes.mean(axis=1, keepdims=True)
    surprise = -np.log(np.where(outcomes, rates, 1 - rates)).cumsum(axis=0)
    after_bit = np.exp(np.minimum(surprise, np.log(shots))).mean(axis=1)
    return np.append(1.0, after_bit)[block.ops[:, op.BIT]]


def in_lanes(block: Block, key: int, first_shot: int, bits: Array, low: int, high: int) -> None:
    groups = _groups(block)
    memory = _aligned(2 * (2 * groups * VECTOR << block.width))
    record = np.zeros(len(block.bits), np.int64)
    program = block.ops, block.factors, block.terms
    run_lanes(*program, memory, groups, key, first_shot, bits, record, low, high)


def by_histories(
    block: Block, key: int, first_shot: int, bits: Array, low: int, high: int, control: Array
) -> None:
    lanes, n_states = _lanes(block), _n_states(high - low)
    size = 2 * lanes << block.width
    stack = np.zeros((n_states, history_kernels.SPANS + 2 * lanes), np.int64)
    stack[:, history_kernels.STATE] = op.SCRATCH + size * np.arange(n_states)
    children = np.zeros((2 * lanes + 1, 4), np.int64)
    bits[:, low // 64 : (high + 63) // 64] = 0
    history_kernels.run_histories(
        *(block.ops, block.factors, block.terms, _aligned(n_states * size), key, first_shot),
        *(bits, np.arange(low, high), stack, children, control, (0,) * lanes),
    )


def _lanes(block: Block) -> int:
    return VECTOR if block.width <= WIDEST_IN_LANES else 1


def _groups(block: Block) -> int:
    return min(op.MOST_LANES // VECTOR, 1 << max(0, _CACHE_BITS - block.width))


def _n_states(shots: int) -> int:
    """Those that can wait, the one in hand, and two spares."""
    return shots.bit_length() + 2


def _aligned(size: int) -> Array:
    """Memory for states, after the scratch entries, with no vector across two cache lines."""
    memory = np.empty(op.SCRATCH + size + VECTOR)
    start = -memory.ctypes.data // 8 % VECTOR
    return memory[start : start + op.SCRATCH + size]
