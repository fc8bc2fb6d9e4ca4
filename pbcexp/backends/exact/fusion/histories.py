"""Follow a wide block's histories one by one, with its long runs of rotations fused.

The shots are those of `narrow/history_kernels.py`, which draws each outcome in the same way.
"""

import math
from collections.abc import Callable

import numpy as np

from pbcexp.backends.exact.fusion.outcome_kernels import draw_outcomes
from pbcexp.backends.exact.fusion.runs import effects_of, runs_of, weight
from pbcexp.backends.exact.narrow.blocks import Block
from pbcexp.base.jit import Array


def by_fused_histories(
    block: Block, key: int, first_shot: int, bits: Array, shots: int, done: Callable[[int], object]
) -> None:
    """Write the shots into `bits`, and tell `done` how many each finished history has."""
    runs, effects = list(runs_of(block)), effects_of(block)
    starts = np.cumsum([0, *(run.length + 1 for run in runs)]).tolist()
    bits[:] = 0
    waiting = [(0, np.ones((1, 1), complex), 0, np.arange(shots))]
    while waiting:
        at, state, inverted, own = waiting.pop()
        if at == len(runs):
            done(len(own))
            continue
        run = runs[at]
        state = run.rotated(state, inverted >> starts[at])
        parts = [run.measured(state, outcome) for outcome in (0, 1)]
        weights = list(map(weight, parts))
        is_one = draw_outcomes(key, run.bit, first_shot, own, weights[0], weights[1], bits)
        # The part with fewer shots goes first, so that at most log2(shots) states wait.
        for outcome in (0, 1) if 2 * is_one.sum() < len(own) else (1, 0):
            if len(shared := own[is_one == outcome]):
                part = parts[outcome] / math.sqrt(weights[outcome])
                waiting.append((at + 1, part, inverted ^ effects[run.bit] * outcome, shared))
