"""Choose which k magic qubits become virtual."""

from dataclasses import replace

import numpy as np

from pbcexp.base.gf2 import Basis
from pbcexp.base.pauli import Pauli
from pbcexp.base.seeds import derive
from pbcexp.compilers.compiled import Compiled
from pbcexp.hybrid.inject import inject
from pbcexp.hybrid.mixtures.mixture import Mixture
from pbcexp.passes.optimize import Optimize
from pbcexp.pipeline.metrics import resource_counts
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.rotations.form import Assignment, RotationForm, is_t_rotation

TYPICAL_TERMS = 8
SHORTLIST = 8
MOST_CANDIDATES = 200


def typical_programs(
    pipeline: Pipeline, form: RotationForm, virtual: list[int], mixture: Mixture
) -> list[Compiled]:
    """The programs of a few drawn terms, to count gates on."""
    drawn = mixture.draw(np.random.default_rng(derive(pipeline.seed, "typical")), TYPICAL_TERMS)
    programs = {term: pipeline.compile(inject(form, virtual, term[0])) for term in drawn}
    return [programs[term] for term in drawn.elements()]


def fewest_cx(pipeline: Pipeline, form: RotationForm, k: int, mixture: Mixture) -> list[int]:
    """Add, one at a time, the qubit whose loss saves most CX. Never worse than the first k."""
    pipeline = replace(pipeline, count_shots=min(pipeline.count_shots, 4))
    quick = replace(pipeline, optimize=Optimize(level="none"))

    def cost(judge: Pipeline, virtual: list[int]) -> float:
        plus = tuple(Pauli(1 << qubit, 0) for qubit in range(len(virtual)))
        return resource_counts(judge, judge.compile(inject(form, virtual, plus)))["cx"]

    # With entangled terms, a later gadget's outcome may be quantum and steer a Clifford, which
    # only the adaptive compiler takes. Coins, and gadgets with none but virtual ones before, don't.
    is_free = not mixture.is_entangled or pipeline.compiler.name == "adaptive"
    allowed = set(range(form.t)) if is_free else _coins(form)
    chosen: list[int] = []
    for _ in range(k):
        next_in_line = min(set(range(form.t)) - set(chosen))
        others = sorted(allowed - {*chosen, next_in_line})
        options = [
            [*chosen, q] for q in (next_in_line, *others[:: 1 + len(others) // MOST_CANDIDATES])
        ]
        options.sort(key=lambda virtual: cost(quick, virtual))
        chosen = min(options[:SHORTLIST], key=lambda virtual: cost(pipeline, virtual))

    def mean_cx(virtual: list[int]) -> float:
        programs = typical_programs(pipeline, form, virtual, mixture)
        return sum(resource_counts(pipeline, program)["cx"] for program in programs)

    return min(list(range(k)), sorted(chosen), key=mean_cx)


def _coins(form: RotationForm) -> set[int]:
    """The gadgets whose outcome is a fair coin whatever the magic qubits hold."""
    span, coins, number = Basis(), set(), 0
    for event in form.events:
        if not isinstance(event, Assignment) and span.add(event.axis.x) and is_t_rotation(event):
            coins.add(number)
        number += is_t_rotation(event)
    return coins
