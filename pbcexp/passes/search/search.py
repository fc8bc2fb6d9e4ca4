"""`optimize=max`: sweeps, while they help and the budget lasts. See docs/method/t_reduction.md."""

import logging
import math
import time
from itertools import chain, repeat

import numpy as np

from pbcexp.base.gf2 import combine
from pbcexp.base.progress import bar
from pbcexp.base.seeds import derive
from pbcexp.cores.core import Core
from pbcexp.passes.reduce import reduce_t
from pbcexp.passes.search.budget import MOST_WORK, STEP, Budget, allowance
from pbcexp.passes.search.grouping import Timing, groups
from pbcexp.passes.search.interrupts import deferred_interrupt
from pbcexp.passes.search.layer import Layer
from pbcexp.passes.search.sweep import FEWEST_ROTATIONS, sweep
from pbcexp.passes.search.todd.descent import FEWEST_DEPENDENT, Descents
from pbcexp.passes.search.todd.moves import Space
from pbcexp.passes.table import Table
from pbcexp.rotations.form import RotationForm

log = logging.getLogger(__name__)

EVENT_WORK = 40_000
"""The work of a sweep for each event, besides the searches."""


def search(
    form: RotationForm,
    core: Core,
    *,
    effort: int,
    gadgets: bool,
    seconds: float | None,
    seed: int,
    progress: bool,
) -> RotationForm:
    """A form with fewer T rotations than `form`, which is merged already, or else that form."""
    if form.t < FEWEST_ROTATIONS:
        return form
    work, start = effort * allowance(form.t) or MOST_WORK, time.monotonic()
    with (
        deferred_interrupt() as watch,
        bar(work * (1 + gadgets) // STEP, "steps", shown=progress) as shown,
    ):
        results, budget = [], Budget(0, watch, shown)
        for with_gadgets in (False, True)[: 1 + gadgets]:
            budget.limit = budget.spent + work
            budget.deadline = start + (seconds or math.inf) * (1 + with_gadgets) / (1 + gadgets)
            run = _Run(core, effort, derive(seed, "search", with_gadgets), budget)
            results.append(run.with_gadgets(form) if with_gadgets else run.without_gadgets(form))
    best = min(results, key=lambda result: result.t)
    outcome = f"its best so far has {best.t} T gates, where optimize=full has {form.t}"
    if watch.interrupted:
        log.warning(f"Ctrl-C ended the search for fewer T gates; {outcome}.")
    elif time.monotonic() > budget.deadline:
        log.warning(f"optimize.seconds={seconds:g} ended the search; {outcome}.")
    return best


class _Run:
    def __init__(self, core: Core, effort: int, seed: int, budget: Budget) -> None:
        self._core, self._effort, self._budget = core, effort, budget
        self._rng = np.random.default_rng(seed)
        self._solved: dict[tuple[int, ...], list[int]] = {}
        """Layers come again, in a circuit that repeats itself and from sweep to sweep."""
        self._t = self._share = 0

    def without_gadgets(self, form: RotationForm) -> RotationForm:
        in_vain = 0
        for timing in chain[Timing](("early", "late"), repeat("mixed")):
            if self._budget.is_spent or form.t < FEWEST_ROTATIONS:
                break
            before, form = form, self._sweep(form, self._groups(form, timing, commuting=True))
            in_vain = 0 if form.t < before.t else in_vain + 1
            if not self._effort or in_vain >= 2 + 2 * self._effort:
                break
        return form

    def with_gadgets(self, form: RotationForm) -> RotationForm:
        runs = self._groups(form, "early", commuting=False)
        if runs == self._groups(form, "early", commuting=True):  # no gadget has anything to do
            return form
        return self._sweep(form, runs)

    def _groups(
        self, form: RotationForm, timing: Timing, *, commuting: bool
    ) -> list[tuple[list[int], bool]]:
        return groups(Table.of(form), len(form.events), timing, self._rng, commuting=commuting)

    def _sweep(self, form: RotationForm, parts: list[tuple[list[int], bool]]) -> RotationForm:
        budget = self._budget
        # Each rotation brings its share of the budget to its layer. Some is kept for later sweeps.
        self._t, self._share = form.t, budget.left * 7 // 8 // form.t
        budget.show(form.t)
        swept = sweep(form, parts, self._shrink, self._core, lambda: budget.is_spent)
        budget.spend(len(form.events) * (EVENT_WORK + len(form.events)))
        return form if swept is form else reduce_t(swept, self._core)

    def _shrink(self, layer: Layer) -> list[int]:
        basis, old = layer.basis[layer.n_known :], len(layer.terms)
        space = Space(len(basis), layer.n_free)
        points = space.costly(vector >> layer.n_known for vector, _ in layer.terms)
        dependent = len(points) - (space.n - space.free)
        if len(points) >= FEWEST_ROTATIONS and dependent >= FEWEST_DEPENDENT:
            key = (space.free, *points)
            if key not in self._solved:
                xs, zs = [pauli.x for pauli in basis], [pauli.z for pauli in basis]
                descents = Descents(
                    points,
                    space,
                    self._rng,
                    self._budget,
                    weigh=lambda point: (combine(point, xs) | combine(point, zs)).bit_count(),
                    report=lambda size: self._budget.show(self._t - old + size),
                )
                with self._budget.at_most(self._share * old):
                    self._solved[key] = descents.run(self._effort * allowance(dependent))
            points = self._solved[key]
        self._t -= old - len(points)
        return points
