"""Compile cones for a device, and say which of them fit it."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from pbcexp.base.errors import PbcError, require
from pbcexp.base.gf2 import Basis
from pbcexp.compilers.compiled import Compiled, Compiler
from pbcexp.compilers.direct.compiler import TooFewQubits
from pbcexp.compilers.narrow.events import NotNarrow
from pbcexp.compilers.narrow.schedule import Schedule, schedule
from pbcexp.hybrid.fitting.machine import SEARCHED_WITH_CARE, Machine, Needs, wants_direct
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.rotations.form import Assignment, RotationForm, is_magic
from pbcexp.schemes.ancilla import Ancilla
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.cascade import Cascade
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit

LEAST_QUBITS = 2
SHARED_QUBITS = 10
"""On a device of no stated size, sharing may make a dynamic circuit this wide, and no wider."""
MOST_SHARED_ROTATIONS = 300
"""In a dynamic circuit. Its conditions then stay well within what one of IBM's jobs may have."""
_MOST_SEARCHES = 100
"""A search for light measurements takes up to a tenth of a second."""
_SEARCH_GAIN = 0.7
"""The compiler's search seldom brings a width below this share of one greedy pass's."""

Cone = RotationForm


class Program(NamedTuple):
    compiled: Compiled
    scheme: Scheme
    dynamic: DynamicCircuit

    @property
    def n_qubits(self) -> int:
        """Those that it uses."""
        return max(1, self.compiled.width) if self.dynamic.is_routed else self.dynamic.n_qubits


def device_for(pipeline: Pipeline, machine: Machine) -> "Device":
    require(
        pipeline.compiler.name != "adaptive",
        "A plan is made of fixed circuits, and compiler=adaptive makes none. Leave it out.",
    )
    machine.check_size(pipeline.max_qubits or 0, "max_qubits is")
    pipeline = replace(pipeline, optimize=pipeline.optimize.without_gadgets("A plan"), device=None)
    return DirectDevice(pipeline, machine) if wants_direct(pipeline) else GadgetDevice(pipeline)


class Device:
    """`size` is the number of its qubits, or None if any number will do."""

    spare = 0
    """The qubits that a circuit takes beside the width of its schedule, as a rule."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.size, self._pipeline = pipeline.max_qubits, pipeline
        self.schedule = cache(_greedy_schedule)

    def fits(self, cone: Cone, size: int | None = None) -> bool:
        size = size or self.size
        return size is None or (
            _SEARCH_GAIN * self.schedule(cone).width <= size and self._is_within(cone, size)
        )

    def sharing(self, cones: Collection[Cone]) -> Callable[[Cone], bool]:
        """The test of whether some of these terms' cones may be one circuit."""
        widest = max(cones, key=lambda cone: self.schedule(cone).width)
        size = self.size or max(SHARED_QUBITS, self._qubits(widest))
        return lambda cone: cone.t <= MOST_SHARED_ROTATIONS and self.fits(cone, size)

    def programs(self, cones: Collection[Cone]) -> tuple[Program, ...]:
        raise NotImplementedError

    def _qubits(self, cone: Cone) -> int:
        raise NotImplementedError

    def _is_within(self, cone: Cone, size: int) -> bool:
        return self._qubits(cone) <= size

    def _optimised(self, cone: Cone) -> Cone:
        """A cone is merged and pruned already."""
        return self._pipeline.optimised(cone) if self._pipeline.optimize.level == "max" else cone


class DirectDevice(Device):
    """It runs direct programs."""

    def __init__(self, pipeline: Pipeline, machine: Machine) -> None:
        super().__init__(pipeline)
        self._machine, self._form = machine, cache(self._optimised)
        self._needs = cache(self._find_needs)
        if not machine.is_dynamic:
            self.schedule = cache(_plain_schedule)

    def sharing(self, cones: Collection[Cone]) -> Callable[[Cone], bool]:
        """Where each cone alone is a plain circuit, sharing does not make it a dynamic one."""
        machine, dynamic = self._machine, super().sharing(cones)
        widest = max(_plain_schedule(cone).width for cone in cones)
        size = self.size or max(machine.room, 0 if machine.is_dynamic else widest)
        stays_plain = widest <= size and (self.size is None or machine.prefers_plain)
        may_be_dynamic = machine.is_dynamic and not stays_plain
        return lambda cone: (
            (_plain_schedule(cone).width <= size and self._needs(cone).plain <= size)
            or (may_be_dynamic and dynamic(cone))
        )

    def programs(self, cones: Collection[Cone]) -> tuple[Program, ...]:
        scheme = self._pipeline.scheme
        programs = (self._compiled(cone, at < SEARCHED_WITH_CARE) for at, cone in enumerate(cones))
        return tuple(Program(one, scheme, DynamicCircuit.of(one, scheme)) for one in programs)

    def _qubits(self, cone: Cone) -> int:
        return self._machine.qubits(self._needs(cone))

    def _find_needs(self, cone: Cone) -> Needs:
        try:
            return Needs.of(self._pipeline, self._form(cone))
        except NotNarrow as error:
            raise _not_fixed(error) from None

    def _compiled(self, cone: Cone, is_careful: bool) -> Compiled:
        pipeline, needs, form = self._pipeline, self._needs(cone), self._form(cone)
        if not is_careful:
            quick = replace(pipeline, optimize=replace(pipeline.optimize, effort=0))
            with suppress(TooFewQubits):  # it may take the search to make it narrow enough
                return self._machine.compile(quick, form, needs=needs)
        return self._machine.compile(pipeline, form, needs=needs)


class GadgetDevice(Device):
    """It runs Pauli measurements, in the gates of a scheme."""

    spare = 1

    def __init__(self, pipeline: Pipeline) -> None:
        if pipeline.compiler.name == "auto":
            pipeline = replace(pipeline, compiler=Compiler(name="narrow"))
        if (size := pipeline.max_qubits) is not None:
            require(
                size >= LEAST_QUBITS,
                f"The device is too small: max_qubits={size}, and a T gadget takes a magic "
                f"qubit beside the one that it acts on. Give {LEAST_QUBITS} or more.",
            )
            pipeline = replace(pipeline, optimize=replace(pipeline.optimize, spare_qubits=0))
        super().__init__(pipeline)
        self._compiled = cache(lambda cone: pipeline.compile(self._optimised(cone)))
        self._draft = cache(self._without_search)

    def programs(self, cones: Collection[Cone]) -> tuple[Program, ...]:
        """With the fewest gates that a search finds, unless that would take long or add a qubit."""
        programs = list(map(self._draft, cones))
        for at, cone in enumerate(islice(cones, _MOST_SEARCHES)):
            light = self._laid_out(self._compiled(cone))
            if light.n_qubits <= (self.size or light.n_qubits):
                programs[at] = light
        return tuple(programs)

    def _qubits(self, cone: Cone) -> int:
        """Judged by the circuit itself, whose ancillas depend on the scheme."""
        return self._draft(cone).n_qubits

    def _is_within(self, cone: Cone, size: int) -> bool:
        return self._compiled(cone).width <= size and self._qubits(cone) <= size

    def _without_search(self, cone: Cone) -> Program:
        compiled = self._compiled(cone)
        return self._laid_out(replace(compiled, optimize=replace(compiled.optimize, effort=0)))

    def _laid_out(self, compiled: Compiled) -> Program:
        """Where only the ancilla does not fit, a cascade's CX cost less than virtual states."""
        scheme = self._pipeline.scheme
        dynamic = DynamicCircuit.of(compiled, scheme)
        if isinstance(scheme, Ancilla) and dynamic.n_qubits - 1 == self.size:
            dynamic = DynamicCircuit.of(compiled, scheme := Cascade())
        return Program(compiled, scheme, dynamic)


def _plain_schedule(cone: Cone) -> Schedule:
    """No qubit is freed, so the width is the rank of the X parts of the rotations so far."""
    span, found = Basis(), Schedule([], [])
    for position, event in enumerate(cone.events[: len(cone.events) - cone.n_outputs]):
        if not isinstance(event, Assignment):
            span.add(event.axis.x)
        if is_magic(event):
            found.order.append(position)
            found.widths.append(len(span))
    return found


def _greedy_schedule(cone: Cone) -> Schedule:
    try:
        return schedule(cone, effort=0)
    except NotNarrow as error:
        raise _not_fixed(error) from None


def _not_fixed(error: NotNarrow) -> PbcError:
    return PbcError(
        f"A plan is made of fixed circuits, which cannot have {error.args[0]}. Remove it, or "
        "simulate exactly: give neither max_qubits nor a sampler."
    )
