"""The `compiler=` option, and its result."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from pbcexp.base.errors import PbcError, require, require_choice, require_integer
from pbcexp.circuits.channel import refuse_noise
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.direct.compiler import compile_direct
from pbcexp.compilers.direct.lowering import as_narrow
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.narrow.compiler import compile_narrow
from pbcexp.compilers.narrow.events import NotNarrow
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.narrow.schedule import merged_unless_dense
from pbcexp.compilers.noisy.program import NoisyProgram, compile_noisy
from pbcexp.compilers.program import StaticProgram
from pbcexp.compilers.static.compiler import NotStatic, compile_static
from pbcexp.compilers.static.light_basis import lighten
from pbcexp.compilers.static.ordering import order_for_reuse
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.passes.optimize import Optimize
from pbcexp.passes.reduce import reduce_t
from pbcexp.rotations.form import RotationForm

OTHER_ANGLES = "the circuit has other angles"
_NAMES = {StaticProgram: "static", AdaptiveProgram: "adaptive", NarrowProgram: "narrow"}
_NAMES[DirectProgram] = "direct"


@dataclass(frozen=True)
class Compiled:
    """A compiled circuit. Its measurements are lightened only when gates are asked for."""

    program: StaticProgram | AdaptiveProgram | NarrowProgram | DirectProgram | NoisyProgram
    optimize: Optimize
    seed: int = 0
    reason: str = "as asked"
    """Why this compiler was used."""
    form: RotationForm | None = None
    """What it was compiled from, if a backend that finds it too wide may compile that again."""
    is_final: bool = False
    """Whether the measurements are lightened and ordered already."""
    max_weight: int | None = None
    """For a narrow program: no measurement on the device is heavier."""
    releases: dict[int, list[int]] = field(default_factory=dict, compare=False)
    """For a narrow program: what the search for light measurements found, by its effort."""
    detecting: NoisyProgram | None = None
    """If the circuit has noise, detectors or observables: the program that holds them."""

    @property
    def compiler(self) -> str:
        return "narrow" if self.is_noisy else _NAMES[type(self.program)]

    @property
    def is_noisy(self) -> bool:
        return isinstance(self.program, NoisyProgram)

    def require_noiseless(self, user: str) -> None:
        if isinstance(self.program, NoisyProgram):
            refuse_noise(self.program.channels, user)

    @property
    def width(self) -> int:
        """The most magic qubits alive at once in a fixed circuit."""
        program = self.program
        return (
            self.final if isinstance(program, StaticProgram | AdaptiveProgram) else program
        ).width

    @cached_property
    def simulated(self) -> "Compiled":
        """Itself, or for a direct program one that a simulator takes, made from its gates."""
        if not isinstance(self.program, DirectProgram):
            return self
        return Compiled(as_narrow(self.program, self.seed), self.optimize, self.seed, self.reason)

    @cached_property
    def final(self) -> StaticProgram:
        """The static program that a device would run."""
        self.require_noiseless("A circuit for a device")
        if not isinstance(self.program, StaticProgram):
            raise PbcError(
                f"This needs one fixed circuit, but the compiler is adaptive ({self.reason}), so "
                "its measurements differ from shot to shot. Use compiler=static or "
                "compiler=narrow on a circuit whose conditions are parities."
            )
        if self.is_final or not self.optimize.lean:
            return self.program
        return order_for_reuse(lighten(self.program, effort=self.optimize.effort, seed=self.seed))

    @cached_property
    def narrowed(self) -> "Compiled | None":
        """The narrowest program that `form` gives, with its rotations merged, if it gives one."""
        if self.form is None:
            return None
        if isinstance(self.program, NarrowProgram):
            merged = merged_unless_dense(self.program, self.form)
        else:
            merged = reduce_t(self.form)
        if merged is None:
            return None
        try:
            program = compile_narrow(merged, seed=self.seed)
        except NotNarrow:
            return None
        reason = f"the {self.compiler} program is too wide to sample; rotations were merged"
        return Compiled(program, self.optimize, self.seed, reason)


@dataclass(frozen=True, kw_only=True)
class Compiler:
    name: str = "auto"

    def __post_init__(self) -> None:
        require_choice("compiler", self.name, ("auto", *_NAMES.values()))

    def passes(self, optimize: Optimize, max_weight: int | None) -> Optimize:
        """The passes to run first: those asked for, less any whose result this cannot take."""
        if self.name in ("static", "narrow", "direct"):
            return optimize.without_gadgets(f"compiler={self.name}")
        return optimize if max_weight is None else optimize.without_gadgets("max_weight")

    def compile(
        self,
        form: RotationForm,
        optimize: Optimize,
        *,
        seed: int = 0,
        core: Core = PACKED,
        max_weight: int | None = None,
        max_qubits: int | None = None,
        plain: bool = False,
    ) -> Compiled:
        if max_weight is not None:
            require_integer("max_weight", max_weight, least=2)
            require(
                self.name in ("auto", "narrow"),
                f"compiler={self.name} cannot keep to max_weight. Use compiler=narrow.",
            )
        detecting = None
        if form.noise or form.detectors or form.observables:
            detecting = compile_noisy(form, effort=optimize.effort * optimize.lean, seed=seed)
        if detecting and form.noise:
            if max_weight is not None or self.name not in ("auto", "narrow"):
                refuse_noise(form.noise, "max_weight" if max_weight else f"compiler={self.name}")
            return Compiled(detecting, optimize, seed, "the circuit has noise", detecting=detecting)
        if self.name == "direct":
            effort = optimize.effort * optimize.lean
            program = compile_direct(
                form, max_qubits=max_qubits, plain=plain, effort=effort, seed=seed
            )
            compiled = Compiled(program, optimize, seed)
        else:
            compiled = self._measuring(form, optimize, seed, core, max_weight)
        return replace(compiled, detecting=detecting) if detecting else compiled

    def _measuring(
        self, form: RotationForm, optimize: Optimize, seed: int, core: Core, max_weight: int | None
    ) -> Compiled:
        if self.name == "narrow":
            return _narrow(form, optimize, seed, "as asked", max_weight)
        if self.name == "auto" and (form.has_angles or max_weight):
            reason = OTHER_ANGLES if form.has_angles else "max_weight is set"
            return _narrow(form, optimize, seed, reason, max_weight)
        form.require_clifford_t()
        if self.name == "adaptive":
            return Compiled(AdaptiveProgram(form), optimize, seed)
        if self.name == "static":
            return Compiled(compile_static(form, core), optimize, seed)
        try:
            static = compile_static(form, core)
        except NotStatic as error:
            reason = f"the circuit has {error.obstacle}"
            return Compiled(AdaptiveProgram(form), optimize, seed, reason, form)
        return Compiled(static, optimize, seed, "the circuit allows it", form)


def _narrow(
    form: RotationForm, optimize: Optimize, seed: int, reason: str, max_weight: int | None
) -> Compiled:
    program = compile_narrow(form, effort=optimize.effort * optimize.lean, seed=seed)
    unmerged = form if optimize.level in ("none", "weight") else None
    return Compiled(program, optimize, seed, reason, unmerged, max_weight=max_weight)
