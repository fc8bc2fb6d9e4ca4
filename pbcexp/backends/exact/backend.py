"""`backend=exact`: simulate the measurements themselves, without a scheme's gates."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pbcexp.backends.backend import BATCH_BYTES, Shots, batches
from pbcexp.backends.exact.adaptive.runner import AdaptiveRunner
from pbcexp.backends.exact.narrow.simulator import NarrowSimulator
from pbcexp.backends.exact.noise_models import under_noise
from pbcexp.backends.exact.noisy.simulator import NoisySimulator
from pbcexp.backends.exact.static.distribution import Distribution, plan
from pbcexp.backends.gates import run_gates
from pbcexp.base import limits
from pbcexp.base.errors import require
from pbcexp.base.jit import Array
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.narrow.schedule import narrow_width
from pbcexp.compilers.noisy.program import NoisyProgram
from pbcexp.compilers.program import StaticProgram
from pbcexp.noise.model import Noise
from pbcexp.rotations.form import RotationForm
from pbcexp.schemes.block import Scheme

log = logging.getLogger(__name__)

Simulator = Distribution | AdaptiveRunner | NarrowSimulator | NoisySimulator

# Numbers of qubits in a simulated state.
_SMALL, _SLOW, _FAR_FEWER, _WORTH_MERGING = 22, 21, 8, 6


@dataclass(frozen=True, kw_only=True)
class Exact:
    max_memory_gib: float = limits.MEMORY_GIB
    noise: Noise | None = None
    """With a noise model, it is the scheme's gates that are simulated."""

    def __post_init__(self) -> None:
        require(
            0 < self.max_memory_gib < math.inf,
            f"backend.max_memory_gib={self.max_memory_gib} is not allowed; give a size above 0.",
        )

    def simulator(self, compiled: Compiled) -> Simulator:
        """For the program, or for a narrow one if `auto` chose one that is too large."""
        try:
            return self.own_simulator(compiled)
        except limits.TooLarge:
            if compiled.compiler == "narrow" or compiled.narrowed is None:
                raise
            return self.own_simulator(compiled.narrowed)

    def own_simulator(self, compiled: Compiled) -> Simulator:
        compiled = compiled.simulated
        program, form, most_gib = compiled.program, compiled.form, self.max_memory_gib
        if isinstance(program, NoisyProgram):
            return NoisySimulator(program.for_record, program.channels, most_gib=most_gib)
        if isinstance(program, NarrowProgram):
            merged = compiled.narrowed if program.width > _WORTH_MERGING else None
            if merged and merged.width < program.width:
                return self.own_simulator(merged)
            return NarrowSimulator(program, most_gib=most_gib)
        if isinstance(program, AdaptiveProgram):
            return AdaptiveRunner(program, simulate=True, most_gib=most_gib)
        assert isinstance(program, StaticProgram)  # a direct one is simulated as a narrow one
        factored = plan(program)
        width = max((part.width for part in factored.factors), default=0)
        # One state for all shots also holds the outcomes of mid-circuit measurements.
        if form is None or width <= max(_SMALL, form.n_qubits):
            if form is not None and width >= _SLOW and 16 << width <= most_gib * 2**30:
                _advise_narrow(form, width)
            return Distribution.evolve(factored, most_gib=most_gib)
        log.warning(
            f"One state for all shots would need {width} qubits, so the adaptive compiler "
            "runs them one by one."
        )
        _advise_narrow(form, width)
        return AdaptiveRunner(AdaptiveProgram(form), simulate=True, most_gib=most_gib)

    def run(self, compiled: Compiled, scheme: Scheme, *, shots: int, seed: int) -> Iterator[Array]:
        if self.noise is not None:
            return Shots(lambda c: run_gates(self, c, scheme, shots=shots, seed=seed), compiled)
        return Shots(lambda c: draw(self.own_simulator(c), shots=shots, seed=seed), compiled)

    def run_circuit(
        self, circuit: Any, *, shots: int, seed: int, is_routed: bool = False
    ) -> Iterator[Array]:
        """All the classical bits of any Qiskit circuit, in batches."""
        most_gib = self.max_memory_gib
        simulator = under_noise(circuit, self.noise, is_routed=is_routed, most_gib=most_gib)
        return draw(simulator, shots=shots, seed=seed)


def _advise_narrow(form: RotationForm, width: int) -> None:
    if (narrow := narrow_width(form)) is not None and narrow <= width - _FAR_FEWER:
        log.warning(
            f"method=narrow would sample this circuit in less time, with 2^{narrow} amplitudes "
            f"in place of 2^{width}."
        )


def draw(
    simulator: Simulator, *, shots: int, seed: int, out: Array | None = None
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
    shot_bytes = n_outputs + 8 + getattr(simulator, "n_rows", 0) // 8
    for first, size in batches(shots, 64 * max(1, BATCH_BYTES // (64 * shot_bytes))):
        rows = np.empty((size, n_outputs), np.uint8) if out is None else out[first : first + size]
        simulator.fill(rows, first_shot=first, seed=seed)
        yield rows
