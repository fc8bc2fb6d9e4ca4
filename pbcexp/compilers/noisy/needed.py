"""Keep only what the outputs can notice: "Outputs" in docs/method/noise.md."""

from functools import reduce
from itertools import chain
from operator import or_

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.gf2 import Basis, combine
from pbcexp.base.pauli import product
from pbcexp.compilers.narrow.events import SignedEvents
from pbcexp.compilers.program import Parity


def needed_events(events: SignedEvents) -> SignedEvents:
    """Fewer events with the same outputs. They have no `positions`."""
    while True:
        size, events = len(events.axes), _without_unnoticed(events)
        if len(events.axes) == size:
            return events


def _without_unnoticed(events: SignedEvents) -> SignedEvents:
    """Drop each rotation that no later event notices, and multiply the last measurements together.

    A measurement that steers nothing, and commutes with all that follows, might stand at the end.
    Of those, only the products that the outputs hold need to be measured.
    """
    given = events.given
    assert given
    used = reduce(or_, events.outputs, 0) & given.below
    steering = reduce(or_, chain(*given.products), 0) & given.below
    later, kept, last = CommutationIndex(), [], 0
    for event in reversed(range(len(events.axes))):
        bit = 2 << event
        if later.anticommuting(events.axes[event]) or steering & bit:
            kept.append(event)
            steering |= events.inverted_by.get(event, 0)
        elif used & bit:
            last |= bit
        else:
            continue
        later.append(events.axes[event])
    kept.reverse()
    axes, turns = [events.axes[e] for e in kept], [events.turns[e] for e in kept]
    new_bits = [1] + [0] * len(events.axes)
    for place, event in enumerate(kept):
        new_bits[event + 1] = 2 << place
    measured = Basis()
    for output in events.outputs:
        if measured.add(output & last, tag=2 << len(axes)):
            axes.append(product(events.axes, (output & last) >> 1))
            turns.append(0)

    def renumbered(parity: Parity) -> Parity:
        outcomes = combine(parity & given.below, new_bits) ^ measured.reduce(parity & last)[1]
        return outcomes ^ parity & ~given.below

    def of_kept(signs: dict[int, Parity]) -> dict[int, Parity]:
        return {place: signs[event] for place, event in enumerate(kept) if event in signs}

    return SignedEvents(
        axes,
        turns,
        [],
        {event: renumbered(sign) for event, sign in of_kept(events.inverted_by).items()},
        list(map(renumbered, events.outputs)),
        given._replace(
            products=[(renumbered(left), renumbered(right)) for left, right in given.products],
            signs=of_kept(given.signs),
        ),
    )
