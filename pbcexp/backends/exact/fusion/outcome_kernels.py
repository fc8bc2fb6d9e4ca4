"""Draw one bit for the shots of a history. `bits` is as in `narrow/lane_kernels.py`."""

import numpy as np

from pbcexp.backends.exact.narrow.state_kernels import is_one
from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import random_word


@kernel
def draw_outcomes(
    key: int,
    bit: int,
    first_shot: int,
    shots: Array,
    weight_of_0: float,
    weight_of_1: float,
    bits: Array,
) -> Array:
    stream, outcomes = random_word(key, bit), np.empty(len(shots), np.int64)
    for at, shot in enumerate(shots):
        outcomes[at] = is_one(stream, first_shot + shot, weight_of_0, weight_of_1)
        bits[bit, shot >> 6] |= outcomes[at] << (shot & 63)
    return outcomes
