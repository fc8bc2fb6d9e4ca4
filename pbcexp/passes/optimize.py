"""The `optimize=` option."""

from dataclasses import dataclass

from pbcexp.base.errors import require, require_choice, require_integer
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.passes.reduce import reduce_t
from pbcexp.rotations.form import RotationForm

MOST_EFFORT = 1000


@dataclass(frozen=True, kw_only=True)
class Optimize:
    level: str = "weight"
    """"none" is the paper's method, "weight" lightens and schedules, "full" also removes T."""
    effort: int = 1
    """Scales the search for light measurements. 0 multiplies by single measurements only."""
    spare_qubits: int = 2
    """Qubits beyond the fewest possible, which let measurements run side by side."""

    def __post_init__(self) -> None:
        require_choice("optimize", self.level, ("weight", "none", "full"))
        require_integer("optimize.effort", self.effort, least=0)
        require(
            self.effort <= MOST_EFFORT,
            f"optimize.effort={self.effort} is too high; give {MOST_EFFORT} or less.",
        )
        require_integer("optimize.spare_qubits", self.spare_qubits, least=0)

    @property
    def lean(self) -> bool:
        return self.level != "none"

    def apply(
        self, form: RotationForm, *, core: Core = PACKED, seed: int = 0, progress: bool = False
    ) -> RotationForm:
        return reduce_t(form, core) if self.level == "full" else form
