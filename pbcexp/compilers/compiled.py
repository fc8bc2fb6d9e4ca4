"""The `compiler=` option, and its result."""

from dataclasses import dataclass
from functools import cached_property

from pbcexp.base.errors import PbcError, require_choice
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.program import StaticProgram
from pbcexp.compilers.static.compiler import NotStatic, compile_static
from pbcexp.compilers.static.light_basis import lighten
from pbcexp.compilers.static.ordering import order_for_reuse
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.passes.optimize import Optimize
from pbcexp.rotations.form import RotationForm


@dataclass(frozen=True)
class Compiled:
    """A compiled circuit. Its measurements are lightened only when gates are asked for."""

    program: StaticProgram | AdaptiveProgram
    optimize: Optimize
    seed: int = 0
    reason: str = "as asked"
    """Why this compiler was used."""
    fallback: AdaptiveProgram | None = None
    """The same circuit, for a backend that finds the static program too wide."""
    is_final: bool = False
    """Whether the measurements are lightened and ordered already."""

    @property
    def compiler(self) -> str:
        return "static" if isinstance(self.program, StaticProgram) else "adaptive"

    @cached_property
    def final(self) -> StaticProgram:
        """The static program that a device would run."""
        if not isinstance(self.program, StaticProgram):
            raise PbcError(
                f"This needs one fixed circuit, but the compiler is adaptive ({self.reason}), so "
                "its measurements differ from shot to shot. Use compiler=static on a circuit "
                "whose conditions are parities that control Paulis."
            )
        if self.is_final or not self.optimize.lean:
            return self.program
        return order_for_reuse(lighten(self.program, effort=self.optimize.effort, seed=self.seed))


@dataclass(frozen=True, kw_only=True)
class Compiler:
    name: str = "auto"

    def __post_init__(self) -> None:
        require_choice("compiler", self.name, ("auto", "static", "adaptive"))

    def compile(
        self, form: RotationForm, optimize: Optimize, *, seed: int = 0, core: Core = PACKED
    ) -> Compiled:
        form.require_clifford_t()
        adaptive = AdaptiveProgram(form)
        if self.name == "adaptive":
            return Compiled(adaptive, optimize, seed)
        if self.name == "static":
            return Compiled(compile_static(form, core), optimize, seed)
        try:
            return Compiled(
                compile_static(form, core), optimize, seed, "the circuit allows it", adaptive
            )
        except NotStatic as error:
            return Compiled(adaptive, optimize, seed, f"the circuit has {error.obstacle}")
