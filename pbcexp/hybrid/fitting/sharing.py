"""Which terms share an experiment."""

from collections.abc import Iterator

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.gf2 import ones
from pbcexp.hybrid.fitting.device import Device
from pbcexp.observables.question import Question
from pbcexp.rotations.form import RotationForm


def groups(question: Question, cones: dict[int, RotationForm], device: Device) -> list[list[int]]:
    """Given each term's own cone. Terms share if they commute and their joint cone fits.

    A term that does not fit by itself stays alone, where it needs the fewest virtual states.
    """
    may_share = device.sharing(cones.values()) if len(cones) > 1 else device.fits
    alone = {term for term, cone in cones.items() if not device.fits(cone)}

    def halved(terms: list[int]) -> Iterator[list[int]]:
        paulis = [question.terms[term] for term in terms]
        if len(terms) == 1 or may_share(question.history.cone(paulis)):
            yield terms
        else:
            yield from halved(terms[: len(terms) // 2])
            yield from halved(terms[len(terms) // 2 :])

    commuting = _commuting_sets(question, [term for term in cones if term not in alone])
    return [[term] for term in sorted(alone)] + [g for terms in commuting for g in halved(terms)]


def _commuting_sets(question: Question, terms: list[int]) -> list[list[int]]:
    """Put each term, the heaviest first, into the first set with which it commutes."""
    heaviest = dict.fromkeys(range(len(question.terms)), 0.0)
    for row in question.weights:
        for term, weight in row.items():
            heaviest[term] = max(heaviest[term], abs(weight))
    ordered = sorted(terms, key=lambda term: -heaviest[term])
    index, sets = CommutationIndex(), list[int]()
    for term in ordered:
        clashes = index.anticommuting(question.terms[term])
        at = next((at for at, members in enumerate(sets) if not members & clashes), len(sets))
        sets[at : at + 1] = [sum(sets[at : at + 1]) | 1 << index.append(question.terms[term])]
    return [sorted(ordered[position] for position in ones(members)) for members in sets]
