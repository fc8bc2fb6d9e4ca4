"""A sum of Paulis in a dictionary, which for a few terms is quicker than preparing a kernel."""

from pbcexp.observables.propagation.steps import CANCELLED, ONE, Step, Walk

Sum = dict[int, float]

SMALL_TERM_NANOSECONDS = 500
"""For one term and one step."""


def small_mean(walk: Walk, most_work: float, most_terms: float) -> tuple[float | None, int]:
    """The mean, or None if that takes more work or terms; and the work, in terms handled."""
    terms, work = {walk.key: walk.weight}, 0
    for step in walk.steps:
        work += len(terms)
        if work > most_work or len(terms) > most_terms:
            return None, work
        terms = _after(terms, step)
    return sum(terms.values(), 0.0), work


def _after(terms: Sum, step: Step) -> Sum:
    chosen, guard, shift, signs, matrix, side, vanishing, forgotten = step
    shared: Sum = {}
    for key, weight in terms.items():
        if (key & chosen).bit_count() & 1 and (guard == ONE or (key & guard).bit_count() & 1):
            stay, move = matrix[2:] if key & side else matrix[:2]
            move = -move if (key & signs).bit_count() & 1 else move
            shared[key] = shared.get(key, 0.0) + stay * weight
            shared[key ^ shift] = shared.get(key ^ shift, 0.0) + move * weight
        else:
            shared[key] = weight
    if not forgotten:
        return {k: w for k, w in shared.items() if abs(w) > CANCELLED and not k & vanishing}
    closed: Sum = {}
    for key, weight in shared.items():
        if not key & vanishing:
            closed[key & ~forgotten] = closed.get(key & ~forgotten, 0.0) + weight
    return closed
