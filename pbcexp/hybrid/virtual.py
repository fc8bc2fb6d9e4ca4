"""Choose which k magic qubits become virtual."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pbcexp.backends.exact.backend import Exact
from pbcexp.backends.gates import noise_metrics, noise_of
from pbcexp.base.gf2 import Basis
from pbcexp.base.seeds import derive
from pbcexp.circuits.circuit import LETTERS
from pbcexp.compilers.compiled import Compiled
from pbcexp.hybrid.inject import inject
from pbcexp.hybrid.mixtures.mixture import Mixture
from pbcexp.passes.optimize import Optimize
from pbcexp.pipeline.metrics import resource_counts
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.rotations.form import Assignment, RotationForm, is_t_rotation
from pbcexp.subroutines.weight.columns import pauli_of

CHOICES = "first", "fewest_cx", "fewest_faults", "most_faults"
TYPICAL_TERMS = 8
SHORTLIST = 8
MOST_CANDIDATES = 200

Cost = Callable[[Compiled], float]


def typical_programs(
    pipeline: Pipeline, form: RotationForm, virtual: list[int], mixture: Mixture
) -> list[Compiled]:
    """The programs of a few drawn terms, to count gates on."""
    drawn = mixture.draw(np.random.default_rng(derive(pipeline.seed, "typical")), TYPICAL_TERMS)
    programs = {term: pipeline.compile(inject(form, virtual, term[0])) for term in drawn}
    return [programs[term] for term in drawn.elements()]


def choose_virtual(
    choice: str, pipeline: Pipeline, form: RotationForm, k: int, mixture: Mixture
) -> list[int]:
    """By one of `CHOICES`. `most_faults` is the worst choice, to show how much choosing matters."""
    if choice == "first":
        return list(range(k))
    noise, sign = noise_of(pipeline.backend), -1 if choice == "most_faults" else 1
    # Counting CX gates needs no routing.
    backend = pipeline.backend if noise is None else Exact()
    pipeline = replace(pipeline, backend=backend, count_shots=min(pipeline.count_shots, 4))

    def cx(compiled: Compiled) -> float:
        return sign * resource_counts(pipeline, compiled)["cx"]

    def faults(compiled: Compiled) -> float:
        return sign * noise_metrics(noise, compiled, pipeline.scheme)["faults"]

    if choice == "fewest_cx":
        return _cheapest(pipeline, form, k, mixture, cx, cx, "X")
    return _cheapest(pipeline, form, k, mixture, cx, faults, "XY")


def _cheapest(
    pipeline: Pipeline,
    form: RotationForm,
    k: int,
    mixture: Mixture,
    rough: Cost,
    cost: Cost,
    letters: str,
) -> list[int]:
    """Add, one at a time, the qubit whose loss saves most. Never worse than the first k.

    `rough` draws up a shortlist, on programs that are not optimised. `cost` then judges the
    terms in which each virtual qubit is stabilised by one of `letters`.
    """
    quick = replace(pipeline, optimize=Optimize(level="none"))

    def program(judge: Pipeline, virtual: list[int], letter: str) -> Compiled:
        state = tuple(pauli_of([(qubit, LETTERS[letter])]) for qubit in range(len(virtual)))
        return judge.compile(inject(form, virtual, state))

    def judged(virtual: list[int]) -> float:
        return sum(cost(program(pipeline, virtual, letter)) for letter in letters)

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
        options.sort(key=lambda virtual: rough(program(quick, virtual, "X")))
        chosen = min(options[:SHORTLIST], key=judged)

    def total_cost(virtual: list[int]) -> float:
        return sum(map(cost, typical_programs(pipeline, form, virtual, mixture)))

    return min(list(range(k)), sorted(chosen), key=total_cost)


def _coins(form: RotationForm) -> set[int]:
    """The gadgets whose outcome is a fair coin whatever the magic qubits hold."""
    span, coins, number = Basis(), set(), 0
    for event in form.events:
        if not isinstance(event, Assignment) and span.add(event.axis.x) and is_t_rotation(event):
            coins.add(number)
        number += is_t_rotation(event)
    return coins
