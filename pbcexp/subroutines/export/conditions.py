"""Guards as conditions on measured bits, for formats that have no classical assignments."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import count
from operator import xor
from typing import Any, NamedTuple, TypeVar

from pbcexp.base import limits
from pbcexp.circuits.gate_kernels import ALWAYS, ONE, XOR
from pbcexp.rotations.form import PAULI_TURN, Assignment, Event, Measurement, Rotation

Condition = frozenset[Any]
"""The XOR of its terms. A term is a measurement's number, or a set of conditions: their AND."""

Test = tuple[tuple[int, int], ...]
"""Measurements by number, each with the outcome that it must have."""

Built = TypeVar("Built")

FALSE: Condition = frozenset()
TRUE: Condition = frozenset([frozenset()])
MOST_TESTS = 10
SIZE = limits.Limit("terms for one condition", 500, "Condition on fewer bits at a time.")


class Step(NamedTuple):
    operation: Rotation | Measurement
    condition: Condition


class Steps(NamedTuple):
    steps: list[Step]
    bits: list[int]
    """The bit of each measurement: an output, or a scratch bit, which follow without gaps."""
    stores: dict[int, Condition]
    """The outputs that are assigned to, with their values at the end. They hold no outcome."""


def resolve(events: Sequence[Event], n_outputs: int, *, overwrites: bool) -> Steps:
    """Replace the guards, put off the assignments, and leave out whatever can never run.

    If the format `overwrites` bits, and a condition needs an outcome that is gone by then, each
    measurement into a reused bit is repeated into a bit of its own.
    """
    result = _resolve(events, n_outputs, set())
    latest: dict[int, int] = {}
    numbers = count()
    uses = [*result.steps, *((None, value) for value in result.stores.values())]
    for operation, condition in uses if overwrites else ():
        if any(latest[result.bits[number]] != number for number in measurements_in(condition)):
            reused = {bit for bit, writes in Counter(result.bits).items() if writes > 1}
            return _resolve(events, n_outputs, reused)
        if isinstance(operation, Measurement):
            latest[operation.bit] = next(numbers)
    return result


def _resolve(events: Sequence[Event], n_outputs: int, copied: set[int]) -> Steps:
    values: defaultdict[int, Condition] = defaultdict(frozenset, {ONE: TRUE})
    scratch = count(n_outputs)
    homes: defaultdict[int, int] = defaultdict(scratch.__next__)
    assigned = {e.bit for e in events if isinstance(e, Assignment) and e.bit < n_outputs}
    result = Steps([], [], {})
    for event in events:
        if isinstance(event, Assignment):
            left, right = values[event.left], values[event.right]
            values[event.bit] = left ^ right if event.code == XOR else _both(left, right)
            continue
        condition = TRUE if event.guard == ALWAYS else values[event.guard]
        if not condition:
            continue
        if isinstance(event, Rotation):
            result.steps.append(Step(event, condition))
            continue
        bits, skipped = [event.bit if event.bit < n_outputs else homes[event.bit]], FALSE
        if bits[0] in copied or bits[0] in assigned:
            bits = [next(scratch)] if bits[0] in assigned else [*bits, next(scratch)]
            skipped = _both(condition ^ TRUE, values[event.bit])
        result.steps.extend(Step(event._replace(bit=bit), condition) for bit in bits)
        result.bits.extend(bits)
        values[event.bit] = frozenset([len(result.bits) - 1]) ^ skipped
    result.stores.update((bit, values[bit]) for bit in sorted(assigned))
    return result


def _both(left: Condition, right: Condition) -> Condition:
    if not (left and right):
        return FALSE
    factors: set[Condition] = set()
    for side in (left, right):
        first = next(iter(side))
        factors |= first if len(side) == 1 and isinstance(first, frozenset) else {side}
    if len(factors) == 1:
        return factors.pop()
    product = frozenset([frozenset(factors)])
    SIZE.check(_size(product))
    return product


def _size(condition: Condition) -> int:
    return sum(1 if isinstance(term, int) else sum(map(_size, term)) for term in condition)


def build(
    condition: Condition,
    outcome: Callable[[int], Built],
    parity: Callable[[list[Built]], Built],
    every: Callable[[list[Built]], Built],
) -> Built:
    """Evaluate a condition, given what an outcome, XOR and AND (even of nothing) mean."""
    terms = [outcome(term) for term in sorted(t for t in condition if isinstance(t, int))]
    for term in condition:
        if not isinstance(term, int):
            terms.append(every([build(factor, outcome, parity, every) for factor in term]))
    return parity(terms)


def measurements_in(condition: Condition) -> set[int]:
    def union(parts: list[set[int]]) -> set[int]:
        return set().union(*parts)

    return build(condition, lambda number: {number}, union, union)


def branches(step: Step) -> list[Test | Condition]:
    """Run the operation once for each of these that holds.

    Plain tests are what every reader of OpenQASM 3 and every device takes, so a condition is kept
    as an expression only where it would need many of them.
    """
    operation, condition = step
    if condition == TRUE:
        return [()]
    is_pauli = isinstance(operation, Rotation) and operation.turns == PAULI_TURN
    whole = _tests(condition)
    if is_pauli and len(whole) + isinstance(whole[0] if whole else (), frozenset) > 1:
        return [test for term in condition for test in _tests(frozenset([term]))]
    return whole


def _tests(condition: Condition) -> list[Test | Condition]:
    numbers = sorted(measurements_in(condition))
    if len(numbers) > MOST_TESTS:
        return [condition]
    found: list[Test | Condition] = []
    open_cases: list[tuple[Test, Condition]] = [((), condition)]
    while open_cases:
        test, rest = open_cases.pop()
        if rest == TRUE:
            found.append(test)
        elif rest:
            number = min(measurements_in(rest))
            open_cases += [((*test, (number, bit)), _given(rest, number, bit)) for bit in (0, 1)]
    return found if len(found) <= MOST_TESTS else [condition]


def _given(condition: Condition, known: int, bit: int) -> Condition:
    return build(
        condition,
        lambda number: (FALSE, TRUE)[bit] if number == known else frozenset([number]),
        lambda terms: reduce(xor, terms, FALSE),
        lambda factors: reduce(_both, factors, TRUE),
    )
