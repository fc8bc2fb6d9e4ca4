"""Compile cones for a device, and say which of them fit it."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from pbcexp.base.errors import PbcError, require
from pbcexp.compilers.compiled import Compiled, Compiler
from pbcexp.compilers.narrow.events import NotNarrow
from pbcexp.compilers.narrow.schedule import Schedule, schedule
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.rotations.form import RotationForm
from pbcexp.schemes.ancilla import Ancilla
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.cascade import Cascade
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit

LEAST_QUBITS = 2
_MOST_SEARCHES = 100
"""A search for light measurements takes up to a tenth of a second."""
_SEARCH_GAIN = 0.7
"""The compiler's search seldom brings a width below this share of one greedy pass's."""


class Program(NamedTuple):
    compiled: Compiled
    scheme: Scheme
    dynamic: DynamicCircuit

    @property
    def n_qubits(self) -> int:
        return self.dynamic.n_qubits


class Device:
    """`size` is the number of its qubits, or None if any number will do."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.size = pipeline.max_qubits
        require(
            self.size is None or self.size >= LEAST_QUBITS,
            f"The device is too small: max_qubits={self.size}, and a T gadget takes a magic "
            f"qubit beside the one that it acts on. Give {LEAST_QUBITS} or more.",
        )
        require(
            pipeline.compiler.name != "adaptive",
            "A plan is made of fixed circuits, and compiler=adaptive makes none. Leave it out.",
        )
        if pipeline.compiler.name == "auto":
            pipeline = replace(pipeline, compiler=Compiler(name="narrow"))
        optimize = pipeline.optimize.without_gadgets("A plan")
        if self.size is not None:
            optimize = replace(optimize, spare_qubits=0)
        pipeline = replace(pipeline, optimize=optimize)
        self._pipeline = pipeline
        self.schedule = cache(_greedy_schedule)
        self._compiled, self.draft = cache(self._compile), cache(self._draft)

    def fits(self, cone: RotationForm, size: int | None = None) -> bool:
        """Judged by the circuit itself, whose ancillas depend on the scheme."""
        size = size or self.size
        if size is None:
            return True
        if _SEARCH_GAIN * self.schedule(cone).width > size or self._compiled(cone).width > size:
            return False
        return self.draft(cone).n_qubits <= size

    def programs(self, cones: Collection[RotationForm]) -> tuple[Program, ...]:
        """With the fewest gates that a search finds, unless that would take long or add a qubit."""
        programs = list(map(self.draft, cones))
        for at, cone in enumerate(islice(cones, _MOST_SEARCHES)):
            light = self._laid_out(self._compiled(cone))
            if light.n_qubits <= (self.size or light.n_qubits):
                programs[at] = light
        return tuple(programs)

    def _compile(self, cone: RotationForm) -> Compiled:
        # A cone is merged and pruned already.
        is_max = self._pipeline.optimize.level == "max"
        return self._pipeline.compile(self._pipeline.optimised(cone) if is_max else cone)

    def _draft(self, cone: RotationForm) -> Program:
        compiled = self._compiled(cone)
        return self._laid_out(replace(compiled, optimize=replace(compiled.optimize, effort=0)))

    def _laid_out(self, compiled: Compiled) -> Program:
        """Where only the ancilla does not fit, a cascade's CX cost less than virtual states."""
        scheme = self._pipeline.scheme
        dynamic = DynamicCircuit.of(compiled, scheme)
        if isinstance(scheme, Ancilla) and dynamic.n_qubits - 1 == self.size:
            dynamic = DynamicCircuit.of(compiled, scheme := Cascade())
        return Program(compiled, scheme, dynamic)


def _greedy_schedule(cone: RotationForm) -> Schedule:
    try:
        return schedule(cone, effort=0)
    except NotNarrow as error:
        raise PbcError(
            f"A plan is made of fixed circuits, which cannot have {error.args[0]}. Remove it, or "
            "simulate exactly: give neither max_qubits nor a sampler."
        ) from None
