"""`optimize=full`."""

from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.passes.merge import merged
from pbcexp.passes.prune import pruned
from pbcexp.passes.table import Table
from pbcexp.rotations.form import S_TURN, RotationForm


def reduce_t(form: RotationForm, core: Core = PACKED) -> RotationForm:
    """Merge and prune until nothing changes, or no magic rotation is left."""
    table = Table.of(form)
    while (table.turns % S_TURN).any():
        size = len(table.axes)
        table = pruned(merged(table, form, core), core)
        if len(table.axes) == size:
            break
    return table.to_form(form)
