"""`backend=dummy`: a coin toss for each measurement, good for resource counts only."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

from pbcexp.backends.exact.adaptive.runner import AdaptiveRunner
from pbcexp.backends.exact.backend import draw
from pbcexp.backends.exact.static.distribution import Distribution
from pbcexp.base.jit import Array
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.narrow.program import Measure, NarrowProgram, Toss
from pbcexp.compilers.noisy.program import NoisyProgram
from pbcexp.schemes.block import Scheme

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Dummy:
    def run(self, compiled: Compiled, scheme: Scheme, *, shots: int, seed: int) -> Iterator[Array]:
        log.warning("The dummy backend tosses coins: its samples mean nothing, only its counts do.")
        program = compiled.program
        assert not isinstance(program, NoisyProgram)  # only the exact backend is given noise
        if isinstance(program, AdaptiveProgram):
            return AdaptiveRunner(program, simulate=False).sample(shots, seed)
        if isinstance(program, DirectProgram):
            n_tosses = program.n_bits + program.n_coins
        elif isinstance(program, NarrowProgram):
            n_tosses = sum(isinstance(op, Measure | Toss) for op in program.operations)
        else:
            n_tosses = len(program.measurements) + program.n_coins
        return draw(Distribution([], n_tosses, list(program.outputs)), shots=shots, seed=seed)
