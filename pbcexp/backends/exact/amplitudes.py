"""Evolve |0..0> through Pauli rotations."""

from collections.abc import Sequence

import numpy as np

from pbcexp.backends.exact.amplitude_kernels import accumulate
from pbcexp.backends.exact.fusion.fused import Steps, apply
from pbcexp.base import limits
from pbcexp.base.jit import Array
from pbcexp.base.pauli import Pauli

Axes = Sequence[Pauli] | Array


def check_width(width: int, most_gib: float, *, beside: int = 0) -> None:
    limits.check_memory(
        f"A state of 2^{width} amplitudes (r = {width})",
        (16 << width) + beside,
        most_gib=most_gib,
        advice="Try compiler=narrow; task=resources, which needs no state; task=hybrid with "
        "a larger k; or a higher backend.max_memory_gib.",
    )


def cumulative_probabilities(
    width: int, axes: Axes, angles: Sequence[float] | Array, readouts: Array | None = None
) -> Array:
    """Sum up the probabilities of the basis states, or of the outcomes of `readouts`."""
    state = evolved(width, axes, angles, readouts)
    accumulate(state, 1 << width)
    state.resize(1 << width, refcheck=False)
    return state


def evolved(
    width: int, axes: Axes, angles: Sequence[float] | Array, readouts: Array | None = None
) -> Array:
    """|0..0> after exp(-i angle axis) for each axis in order, up to a global phase.

    Real and imaginary parts alternate, and there are at least four amplitudes.
    """
    state = np.zeros(2 << max(2, width))
    state[0] = 1
    steps = Steps.rotations(np.array(axes, np.int64).reshape(-1, 3), np.array(angles, float))
    apply(state, steps, size=4, readouts=readouts)
    return state
