"""The counts that Microsoft's resource estimator takes as `qdk.estimator.LogicalCounts`."""

from pbcexp.base.files import to_json
from pbcexp.rotations.form import Measurement, is_t_rotation
from pbcexp.subroutines.subroutine import Subroutine


def logical_counts(subroutine: Subroutine) -> dict[str, int]:
    """Cliffords are free in the estimator's model, and Toffolis are already among the T gates."""
    form = subroutine.form
    t_count = sum(map(is_t_rotation, form.events))
    return {
        "numQubits": form.n_qubits,
        "tCount": t_count,
        "rotationCount": form.t - t_count,
        "rotationDepth": sum(not all(map(is_t_rotation, layer)) for layer in subroutine.layers),
        "cczCount": 0,
        "ccixCount": 0,
        "measurementCount": sum(isinstance(event, Measurement) for event in form.events),
    }


def write_qdk(subroutine: Subroutine) -> str:
    return to_json(logical_counts(subroutine))
