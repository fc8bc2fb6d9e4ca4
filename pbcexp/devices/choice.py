"""`device=`: of the forms of a circuit that a device can run, keep that with the fewest faults."""

import logging
import math
from dataclasses import dataclass, field, replace
from typing import Any

from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.circuit import Circuit
from pbcexp.compilers.compiled import Compiled, Compiler
from pbcexp.compilers.direct.compiler import (
    NotDirect,
    TooFewQubits,
    narrow_schedule,
    on_all_pairs,
)
from pbcexp.compilers.direct.network import network_of
from pbcexp.compilers.direct.program import INPUT, DirectProgram
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.noisy.program import compile_noisy
from pbcexp.devices.chip import Chip
from pbcexp.devices.forms.as_given import gadget_program, input_program
from pbcexp.devices.forms.direct import PLAIN, direct_programs
from pbcexp.devices.routing import (
    MATCH,
    QUICK,
    SHUFFLE,
    THOROUGH,
    NotRoutable,
    faults_of,
    moved,
    routed,
)
from pbcexp.passes.optimize import Optimize
from pbcexp.rotations.form import RotationForm
from pbcexp.schemes.ancilla import Ancilla
from pbcexp.schemes.block import Scheme

log = logging.getLogger(__name__)

NOISE_FAULTS = 2.0
"""Past this many expected faults, fewer than one shot in seven has none."""
CLOSE_RATIO, MOST_SEEDS = 1.3, 4
"""A form within this ratio of the best is routed again, with up to this many seeds."""
MOST_ROUTED_GATES, CONDITION_SIZE = 50_000, 10
"""Qiskit's level 3 takes about 10 s for this many gates, if a conditioned one counts as several."""
MOST_NARROW_OPERATIONS = 500
"""A narrow program is tried for comparison only, and so not if it is long."""


class NeedsDynamicCircuits(TooFewQubits):
    """The circuit would fit if the device could condition gates on measurements."""


def for_device(
    form: RotationForm,
    device: Any,
    *,
    optimize: Optimize,
    circuit: Circuit | None = None,
    compiler: Compiler | None = None,
    scheme: Scheme | None = None,
    max_qubits: int | None = None,
    max_weight: int | None = None,
    plain: bool = False,
    warns: bool = True,
    seed: int = 0,
) -> Compiled:
    """`device` is a `Chip`, a backend, a target or a name. `circuit` is what `form` came from.

    Unless `compiler` is auto, only its own programs are tried. With `plain`, only plain ones are.
    """
    chip, name = Chip.of(device), compiler.name if compiler else "auto"
    require(
        name != "adaptive",
        "A device runs one fixed circuit, which compiler=adaptive does not make. Leave it out.",
    )
    most, effort = min(chip.size, max_qubits or chip.size), optimize.effort * optimize.lean
    trial = _Trial(chip, most, plain, effort, seed % 2**31)
    if name in ("static", "narrow") or max_weight:
        own = Compiler(name=name).compile(form, optimize, seed=seed, max_weight=max_weight)
        trial.route(gadget_program(own, scheme or Ancilla()), own.compiler)
    else:
        narrow = trial.synthesise(form)
        if name == "auto" and circuit and (given := input_program(circuit)) and not form.noise:
            trial.route(given, INPUT)
        is_short = narrow and len(narrow.operations) <= MOST_NARROW_OPERATIONS
        if name == "auto" and circuit and narrow and is_short and effort:
            own = Compiled(narrow, optimize, seed)
            trial.route(gadget_program(own, scheme or Ancilla()), own.compiler)
    program = trial.best(max_qubits)
    if warns and faults_of(program) > NOISE_FAULTS and not chip.calibration.is_assumed:
        _warn_of_noise(faults_of(program))
    reason = (
        f"of the forms tried on the device, '{program.candidates[0].form}' has the fewest faults"
    )
    has_parities = form.detectors or form.observables
    detecting = compile_noisy(form, effort=effort, seed=seed) if has_parities else None
    return Compiled(program, optimize, seed, reason, form, detecting=detecting)


def _warn_of_noise(faults: float) -> None:
    share = f"{math.exp(-faults):.0%}" if faults < 4.6 else "fewer than 1%"
    log.warning(
        f"Even the best form has {faults:.3g} expected faults in a shot on this device. Only "
        f"{share} of the shots have none, so the output will be mostly noise."
    )


@dataclass
class _Trial:
    chip: Chip
    most: int
    plain: bool
    effort: int
    seed: int
    programs: list[DirectProgram] = field(default_factory=list)
    needs: list[tuple[int, bool]] = field(default_factory=list)
    """For each form: its qubits, and whether it is one that the device could run but for those."""
    errors: list[PbcError] = field(default_factory=list)

    def synthesise(self, form: RotationForm) -> NarrowProgram | None:
        """Try direct programs, and return their schedule."""
        try:
            narrow = narrow_schedule(form, effort=self.effort, seed=self.seed)
        except NotDirect as error:
            self.errors.append(error)
            return None
        chip, whole = self.chip, network_of(narrow, tosses=False)
        plain = self.plain or not chip.has_conditions
        self.needs += (whole.n_qubits, True), (narrow.width, not plain)
        try:
            self.programs += direct_programs(
                narrow, chip, most=self.most, plain=plain, effort=self.effort, seed=self.seed
            )
        except NotRoutable as error:
            self.errors.append(error)
        is_worth = not self.programs or (self.effort and not chip.couples_all)
        if is_worth and whole.n_qubits <= self.most:
            self.route(on_all_pairs(whole, self.most, self.effort, self.seed), PLAIN)
        return narrow

    def route(self, program: DirectProgram, form: str) -> None:
        """Leave the placing and routing to Qiskit."""
        if "reset" not in self.chip.target and any(g.name == "reset" for g in program.gates):
            self.errors.append(PbcError(f"The device has no reset, which the form '{form}' needs."))
            return
        can_run = self.chip.has_conditions or not program.has_conditions
        can_run = program.is_plain if self.plain else can_run
        self.needs.append((program.n_qubits, can_run))
        if not can_run or program.n_qubits > self.most:
            return
        rival, own = min(map(faults_of, self.programs), default=math.inf), math.inf
        for number, way in enumerate(self._ways(program, form)):
            # The input gets two tries even if it has lost, so that it is reported fairly.
            if number > (form == INPUT) and math.inf > own > CLOSE_RATIO * rival:
                return
            try:
                tried = routed(program, self.chip, form, way, self.seed + number)
            except NotRoutable as error:
                self.errors.append(error)
                return
            if tried.width <= self.most and (tried.is_plain or not self.plain):
                is_long = len(tried.gates) > MOST_ROUTED_GATES
                self.programs.append(tried if is_long else moved(tried, self.chip)[0])
                own = min(own, faults_of(self.programs[-1]))

    def _ways(self, program: DirectProgram, form: str) -> list[str]:
        size = 1 + sum(CONDITION_SIZE if gate.conditions else 1 for gate in program.gates)
        if not self.effort or size > MOST_ROUTED_GATES:
            return [QUICK]
        n_more = min(MOST_SEEDS, MOST_ROUTED_GATES // size // 4) * self.effort
        if not n_more or self.chip.couples_all:
            return [THOROUGH if form == INPUT else MATCH]
        return [THOROUGH] * (form == INPUT) + [MATCH] + [SHUFFLE] * n_more + [THOROUGH]

    def best(self, max_qubits: int | None) -> DirectProgram:
        """The program with the fewest faults, with the best of each form as its candidates."""
        if not self.programs:
            raise self._refusal(max_qubits)
        ranked = sorted(self.programs, key=lambda p: (faults_of(p), not p.is_plain, len(p.gates)))
        forms: dict[str, Any] = {}
        for program in ranked:
            forms.setdefault(program.candidates[0].form, program.candidates[0])
        return replace(ranked[0], candidates=tuple(forms.values()))

    def _refusal(self, max_qubits: int | None) -> PbcError:
        most = min(self.most, self.chip.most_connected)
        needed = min((size for size, can_run in self.needs if can_run), default=0)
        dynamic = min((size for size, can_run in self.needs if not can_run), default=needed)
        if self.errors and needed <= most and (needed or not dynamic):
            return self.errors[-1]
        lacks = "A plain circuit has no" if self.plain else "The device has no"
        if not needed:
            return NeedsDynamicCircuits(
                f"{lacks} conditioned gates (if_else), which this program needs. Use a device "
                "with dynamic circuits, or compiler=direct."
            )
        room = f"max_qubits={most} allows" if most == max_qubits else "the device has"
        room += f" {most}" + " that are connected" * (most < self.most)
        can_grow = needed <= self.chip.most_connected
        fix = f"Set max_qubits={needed}" if can_grow else f"Use a device with {needed} qubits"
        if needed <= most:
            return TooFewQubits(f"Routing needs more qubits, and {room}. Use compiler=direct.")
        if dynamic <= most:
            return NeedsDynamicCircuits(
                f"{lacks} conditioned gates (if_else), so this circuit needs {needed} qubits, and "
                f"{room}. {fix}. With dynamic circuits, {dynamic} would do.",
                needed,
            )
        return TooFewQubits(
            f"This circuit needs {needed} qubits, and {room}. {fix}. The mean of an observable can "
            "be found on fewer, with expect.",
            needed,
        )
