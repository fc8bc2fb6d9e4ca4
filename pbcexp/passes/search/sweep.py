"""One sweep: group the T rotations, shrink each group, and check the form that results."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np

from pbcexp.base import limits
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.cores.core import Core, Matrix
from pbcexp.passes.search.check import Replacement, Step, check
from pbcexp.passes.search.event_kernels import move_cliffords_to_the_end
from pbcexp.passes.search.gadgets import gadget_events, helper_frame, with_helpers
from pbcexp.passes.search.layer import KnownStrings, Layer, eliminated
from pbcexp.passes.table import Table
from pbcexp.rotations.form import PAULI_TURN, S_TURN, Assignment, Event, RotationForm

FEWEST_ROTATIONS = 5
"""The smallest identity has 16 rotations, of which at most 8 are free: 5 may become 3."""
MOST_ROTATIONS, MOST_RANK = 6000, 256
"""A larger group is halved. That bounds the memory, and the time of one call of a kernel."""

Shrink = Callable[[Layer], list[int]]
"""Gives the vectors of a layer's new T rotations, without the known coordinates."""


def sweep(
    form: RotationForm,
    groups: list[tuple[list[int], bool]],
    shrink: Shrink,
    core: Core,
    is_over: Callable[[], bool],
) -> RotationForm:
    """The form with each group replaced where that saves T. A group may need helpers."""
    order = [position for positions, _ in groups for position in positions]
    state = _Sweep(form, order, shrink, core)
    for positions, is_t in groups:
        pieces = [positions]
        while pieces:
            piece = pieces.pop()
            if not is_t or len(piece) < FEWEST_ROTATIONS or is_over():
                state.keep(piece)
            elif not state.improve(piece):
                pieces += [piece[len(piece) // 2 :], piece[: len(piece) // 2]]
    if not any(isinstance(step, Replacement) for step in state.steps):
        return form
    result = state.result()
    check(form, state.steps, result)
    return result


class _Sweep:
    def __init__(self, form: RotationForm, order: list[int], shrink: Shrink, core: Core) -> None:
        self.steps: list[Step] = []
        self._form, self._shrink, self._core = form, shrink, core
        self._n_qubits, self._known = form.n_qubits, KnownStrings(form.n_inputs)
        self._axes = [Pauli(0, 0) if isinstance(e, Assignment) else e.axis for e in form.events]
        self._later = pack([self._axes[at] for at in order], words_for(form.n_qubits))

    def keep(self, positions: list[int]) -> None:
        self._pass(positions)
        self.steps += positions

    def improve(self, positions: list[int]) -> bool:
        """Replace or keep some T rotations, unless they are too many to search at once."""
        if len(positions) > MOST_ROTATIONS:
            return False
        plain = [self._axes[position] for position in positions]
        axes, helpers = with_helpers(plain, self._n_qubits, self._core)
        if eliminated(axes, self._core).rank > MOST_RANK:
            return False
        self._pass(positions)
        known = self._known.within(reduce(or_, (axis.z for axis in plain)))
        layer = Layer.of(axes, known, self._noticed_by, self._core)
        if helpers.stop > limits.QUBITS.most or len(points := self._shrink(layer)) >= len(axes):
            self.steps += positions
            return True
        terms = layer.t_terms(points)
        rotations = [layer.rotation(term) for term in terms + layer.difference(terms)]
        bit_offset = self._form.n_bits - self._form.n_qubits
        gadgets = [gadget_events(layer, axes, helper, helper + bit_offset) for helper in helpers]
        self.steps.append(
            Replacement(
                positions, axes, layer.basis, layer.n_known, layer.n_free, rotations, gadgets
            )
        )
        self._n_qubits = helpers.stop
        return True

    def result(self) -> RotationForm:
        form, events = self._form, list[Event]()
        for step in self.steps:
            if isinstance(step, Replacement):
                events += [*step.rotations, *(event for part in step.gadgets for event in part)]
            else:
                events.append(form.events[step])
        helpers = range(form.n_qubits, self._n_qubits)
        draft = replace(
            form,
            n_qubits=self._n_qubits,
            n_bits=form.n_bits + len(helpers),
            events=tuple(events),
            frame=(*form.frame, *helper_frame(helpers)) if form.frame else (),
        )
        table = Table.of(draft)
        is_clifford = table.is_free & np.isin(table.turns, (S_TURN, PAULI_TURN))
        move_cliffords_to_the_end(table.axes, (is_clifford * table.turns // 2).astype(np.int64))
        return table.only(~is_clifford).to_form(draft)

    def _pass(self, positions: list[int]) -> None:
        self._later = self._later[len(positions) :]
        for position in positions:
            self._known.pass_event(self._axes[position])

    def _noticed_by(self, paulis: list[Pauli]) -> Matrix:
        if self._form.frame:  # whoever receives the state can notice anything
            return [1 << row for row in range(len(paulis))]
        n = self._form.n_qubits
        data = [Pauli(pauli.x % (1 << n), pauli.z % (1 << n)) for pauli in paulis]
        rows = [0] * len(paulis)
        if len(self._later):
            products = self._core.symplectic_products(pack(data, words_for(n)), self._later)
            rows = [int.from_bytes(row.tobytes(), "little") for row in products]
        # A helper's own gadget notices any factor on it.
        size = max(pauli.support >> n for pauli in paulis).bit_length()
        return [
            (row << size | pauli.x >> n) << size | pauli.z >> n
            for row, pauli in zip(rows, paulis, strict=True)
        ]
