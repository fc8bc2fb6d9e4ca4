"""Drop rotations that no measurement can notice.

This implements "Pruning" in docs/method/compilers.md.
"""

import numpy as np

from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.cores.paulis import strip_height
from pbcexp.passes.sweep_kernels import prune_backwards
from pbcexp.passes.table import Table
from pbcexp.rotations.form import RotationForm


def prune(form: RotationForm, core: Core = PACKED) -> RotationForm:
    """Drop each rotation that commutes with every later rotation and measurement that stays."""
    return pruned(Table.of(form), core).to_form(form)


def pruned(table: Table, core: Core) -> Table:
    """Prune the rows of a table, a strip of the commutation matrix at a time, from the end."""
    rotations, height = table.turns.nonzero()[0], strip_height(len(table.axes))
    kept = np.ones(len(table.axes), bool)
    for start in reversed(range(0, len(rotations), height)):
        strip, first = rotations[start : start + height], rotations[start]
        omega = core.symplectic_products(table.axes.take(strip, 0), table.axes[first:])
        prune_backwards(omega, strip - first, kept[first:])
    return table.only(kept)
