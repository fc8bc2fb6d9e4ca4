"""The `optimize=` option."""

import logging
from dataclasses import dataclass, replace
from numbers import Real

from pbcexp.base.errors import require, require_choice, require_integer
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.passes.reduce import reduce_t
from pbcexp.rotations.form import RotationForm

log = logging.getLogger(__name__)

MOST_EFFORT = 1000


@dataclass(frozen=True, kw_only=True)
class Optimize:
    level: str = "weight"
    """"none" is the paper's method, "weight" lightens and schedules, "full" also merges and prunes
    T rotations, and "max" then searches for still fewer."""
    effort: int = 1
    """Scales the searches for light measurements and, with "max", for fewer T rotations.

    With 0, measurements are multiplied by single ones only, and "max" makes one descent.
    """
    spare_qubits: int = 2
    """Qubits beyond the fewest possible, which let measurements run side by side."""
    gadgets: bool = False
    """With "max", trade Hadamards for helper qubits and conditions where that saves T gates."""
    seconds: float | None = None
    """With "max", end each search after this long. The result then depends on the machine."""

    def __post_init__(self) -> None:
        require_choice("optimize", self.level, ("weight", "none", "full", "max"))
        require_integer("optimize.effort", self.effort, least=0)
        require(
            self.effort <= MOST_EFFORT,
            f"optimize.effort={self.effort} is too high; give {MOST_EFFORT} or less.",
        )
        require_integer("optimize.spare_qubits", self.spare_qubits, least=0)
        require(
            isinstance(self.gadgets, bool),
            f"optimize.gadgets={self.gadgets!r} is not allowed; give true or false.",
        )
        is_number = isinstance(self.seconds, Real) and not isinstance(self.seconds, bool)
        require(
            self.seconds is None or (is_number and self.seconds > 0),
            f"optimize.seconds={self.seconds!r} is not allowed; give a number above 0, or null.",
        )
        require(
            self.level == "max" or not (self.gadgets or self.seconds),
            f"optimize.gadgets and optimize.seconds need optimize=max, not {self.level}.",
        )

    @property
    def lean(self) -> bool:
        return self.level != "none"

    def without_gadgets(self, cause: str) -> "Optimize":
        """These options for a program that, because of `cause`, is not compiled adaptively.

        The static compiler cannot take a conditioned Clifford, and the narrow one pays two T
        gates for each, which is more than the gadgets save.
        """
        if self.gadgets:
            log.warning(
                f"optimize.gadgets is not used with {cause}: a gadget's conditioned Cliffords are "
                "free only in a subroutine or with compiler=adaptive."
            )
        return replace(self, gadgets=False)

    def apply(
        self, form: RotationForm, *, core: Core = PACKED, seed: int = 0, progress: bool = False
    ) -> RotationForm:
        if self.level not in ("full", "max"):
            return form
        form = reduce_t(form, core)
        if self.level == "full":
            return form
        from pbcexp.passes.search.search import search

        is_narrow = form.has_angles and not form.n_inputs
        return search(
            form,
            core,
            effort=self.effort,
            gadgets=(self.without_gadgets("other angles") if is_narrow else self).gadgets,
            seconds=self.seconds,
            seed=seed,
            progress=progress,
        )
