"""The `compiler=` option, and its result."""

from dataclasses import dataclass
from functools import cached_property

from pbcexp.base.errors import PbcError, require_choice
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.adaptive import AdaptiveProgram
from pbcexp.compilers.light_basis import lighten, search_rounds
from pbcexp.compilers.lightener import Lightener
from pbcexp.compilers.ordering import order_for_reuse
from pbcexp.compilers.program import StaticProgram, Step
from pbcexp.compilers.static import NotStatic, compile_static
from pbcexp.passes.optimize import Optimize
from pbcexp.rotations.form import RotationForm

ADAPTIVE_ROUNDS = 12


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


class AdaptiveSteps:
    """Turns one adaptive shot's Paulis into steps, and the steps' outcomes back into theirs."""

    def __init__(self, compiled: Compiled) -> None:
        t, optimize = compiled.program.t, compiled.optimize
        rounds = search_rounds(optimize.effort, t, most=ADAPTIVE_ROUNDS)
        self._lightener = Lightener(t, rounds=rounds, seed=compiled.seed) if optimize.lean else None
        self._record, self._count, self._parity = 1, 0, 0

    def step(self, pauli: Pauli) -> Step:
        if self._lightener is None:
            self._parity = 2 << self._count | pauli.sign
            return Step(pauli.unsigned())
        self._lightener.add([pauli])
        light, self._parity = self._lightener.measurements[-1], self._lightener.old_outcomes[-1]
        # Only a qubit measured alone is known to be finished: the descent clears it from the rest.
        return Step(light, finished=light.support if light.weight == 1 else 0)

    def outcome(self, measured: int) -> int:
        """The last Pauli's outcome, given that of its step."""
        self._count += 1
        self._record |= measured << self._count
        return (self._record & self._parity).bit_count() & 1


@dataclass(frozen=True, kw_only=True)
class Compiler:
    name: str = "auto"

    def __post_init__(self) -> None:
        require_choice("compiler", self.name, ("auto", "static", "adaptive"))

    def compile(self, form: RotationForm, optimize: Optimize, *, seed: int = 0) -> Compiled:
        adaptive = AdaptiveProgram(form)
        if self.name == "adaptive":
            return Compiled(adaptive, optimize, seed)
        if self.name == "static":
            return Compiled(compile_static(form), optimize, seed)
        try:
            return Compiled(compile_static(form), optimize, seed, "the circuit allows it", adaptive)
        except NotStatic as error:
            return Compiled(adaptive, optimize, seed, f"the circuit has {error.obstacle}")
