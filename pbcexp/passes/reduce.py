"""`optimize=full`."""

from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.passes.merge import merge
from pbcexp.passes.prune import prune
from pbcexp.rotations.form import RotationForm


def reduce_t(form: RotationForm, core: Core = PACKED) -> RotationForm:
    """Merge and prune until nothing changes."""
    while form.t:
        reduced = prune(merge(form))
        if len(reduced.events) == len(form.events):
            break
        form = reduced
    return form
