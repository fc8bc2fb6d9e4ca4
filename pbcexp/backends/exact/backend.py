"""`backend=exact`: simulate the measurements themselves, without a scheme's gates."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pbcexp.backends.backend import BATCH_BYTES, batches
from pbcexp.backends.exact.adaptive.runner import AdaptiveRunner
from pbcexp.backends.exact.static.distribution import Distribution, plan
from pbcexp.base import limits
from pbcexp.base.errors import require
from pbcexp.base.jit import Array
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.compiled import Compiled
from pbcexp.schemes.block import Scheme

log = logging.getLogger(__name__)

_NARROW = 22


@dataclass(frozen=True, kw_only=True)
class Exact:
    max_memory_gib: float = limits.MEMORY_GIB

    def __post_init__(self) -> None:
        require(
            0 < self.max_memory_gib < math.inf,
            f"backend.max_memory_gib={self.max_memory_gib} is not allowed; give a size above 0.",
        )

    def simulator(self, compiled: Compiled) -> Distribution | AdaptiveRunner:
        program = compiled.program
        if not isinstance(program, AdaptiveProgram):
            factored = plan(program)
            width = max((part.width for part in factored.factors), default=0)
            # One state for all shots also holds the outcomes of mid-circuit measurements.
            if not compiled.fallback or width <= max(_NARROW, compiled.fallback.form.n_qubits):
                return Distribution.evolve(factored, most_gib=self.max_memory_gib)
            log.warning(
                f"One state for all shots would need {width} qubits, so the adaptive compiler "
                "runs them one by one."
            )
            program = compiled.fallback
        return AdaptiveRunner(program, simulate=True, most_gib=self.max_memory_gib)

    def run(self, compiled: Compiled, scheme: Scheme, *, shots: int, seed: int) -> Iterator[Array]:
        return draw(self.simulator(compiled), shots=shots, seed=seed)


def draw(
    simulator: Distribution | AdaptiveRunner, *, shots: int, seed: int, out: Array | None = None
) -> Iterator[Array]:
    """Yield the shots in batches, which are the slices of `out` if that is given."""
    if isinstance(simulator, AdaptiveRunner):
        first = 0
        for rows in simulator.sample(shots, seed):
            if out is not None:
                out[first : first + len(rows)] = rows
            first += len(rows)
            yield rows
        return
    n_outputs = len(simulator.outputs)
    for first, size in batches(shots, 64 * max(1, BATCH_BYTES // (64 * (n_outputs + 8)))):
        rows = np.empty((size, n_outputs), np.uint8) if out is None else out[first : first + size]
        simulator.fill(rows, first_shot=first, seed=seed)
        yield rows
