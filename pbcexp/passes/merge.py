"""Merge rotations with each other, and drop those that are phases on |0..0>.

This implements "Merging" in docs/method/compilers.md.
"""

import numpy as np

from pbcexp.base import limits
from pbcexp.base.packed_kernels import pack
from pbcexp.base.pauli import Pauli
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED
from pbcexp.passes.sweep_kernels import merge_forwards
from pbcexp.passes.table import Table
from pbcexp.rotations.form import RotationForm


def merge(form: RotationForm, core: Core = PACKED) -> RotationForm:
    """One sweep from the first event to the last."""
    return merged(Table.of(form), form, core).to_form(form)


def merged(table: Table, form: RotationForm, core: Core) -> Table:
    """Merge the rows of a table of `form`, which is used up.

    A string of Z on qubits that start in |0>, which commutes with all earlier events, still has
    its initial value. So P joins an earlier Q if the two differ by such a string and anticommute
    with the same events: P then commutes with everything from Q on.
    """
    rotations = table.axes[table.is_free]
    limits.check_memory(
        "Merging the rotations",
        len(rotations) * len(table.axes) // 8,
        advice="Use optimize=weight.",
    )
    omega = core.symplectic_products(rotations, table.axes)
    # The factors that act on the initial state: X on any qubit, and Z on an unknown input.
    acting = Pauli((1 << form.n_qubits) - 1, (1 << form.n_inputs) - 1)
    kept = np.ones(len(table.axes), bool)
    merge_forwards(
        table.axes, table.turns, table.is_free, omega, pack([acting], rotations.shape[1] // 2), kept
    )
    return table.only(kept)
