"""A subroutine: a change of basis, then rotations and measurements, then one Clifford."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from pbcexp.rotations.form import (
    ALWAYS,
    Assignment,
    Event,
    Measurement,
    Rotation,
    RotationForm,
    is_magic,
    is_t_rotation,
)
from pbcexp.subroutines.layers import commuting_layers
from pbcexp.subroutines.weight.cliffords import clifford_rotations


@dataclass(frozen=True)
class Subroutine:
    """The helper qubits come after the input's, and are in |0> before the change of basis."""

    basis: tuple[Rotation, ...]
    """Clifford rotations of weight 2."""
    form: RotationForm
    """Its only unguarded Clifford rotations are the folds of a weight cap."""
    t_input: int
    plain_weight: int
    """The total weight before the change of basis and the cap."""
    error_bound: float = 0.0

    @cached_property
    def final(self) -> tuple[Rotation, ...]:
        """The last Clifford, in rotations of weight 1 and 2. It is empty if only bits matter."""
        return tuple(clifford_rotations(self.form.frame)) if self.form.frame else ()

    @cached_property
    def layers(self) -> list[list[Rotation]]:
        return commuting_layers(self.form.events)

    @property
    def largest_weight(self) -> int:
        return max((axis.weight for axis in self.form.axes), default=0)

    def metrics(self) -> dict[str, float]:
        form = self.form
        steps = [event for event in form.events if not isinstance(event, Assignment)]
        plain = [step for step in steps if isinstance(step, Rotation) and step.guard == ALWAYS]
        return {
            "n": form.n_inputs,
            "helpers": form.n_qubits - form.n_inputs,
            "t_input": self.t_input,
            "t": form.t,
            "other_angles": form.t - sum(map(is_t_rotation, steps)),
            "t_depth": len(self.layers),
            "measurements": sum(isinstance(step, Measurement) for step in steps),
            "conditioned": sum(step.guard != ALWAYS for step in steps),
            "folds": len(plain) - sum(map(is_magic, plain)),
            "plain_weight": self.plain_weight,
            "total_weight": total_weight(steps),
            "largest_weight": self.largest_weight,
            "basis_cx": len(self.basis),
            "final_cx": sum(rotation.axis.weight == 2 for rotation in self.final),
        } | ({"synthesis_error": self.error_bound} if self.error_bound else {})


def total_weight(events: Iterable[Event]) -> int:
    return sum((e.axis.x | e.axis.z).bit_count() for e in events if not isinstance(e, Assignment))
