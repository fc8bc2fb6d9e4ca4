"""The means of a question's terms at any angles, each term by the method that is cheapest.

Costs are in updates of one amplitude. They pick a method, and never change a value.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from pbcexp.base import limits
from pbcexp.base.errors import PbcError
from pbcexp.base.jit import Array
from pbcexp.observables.cones import axes, x_span
from pbcexp.observables.objective.orders import ordered
from pbcexp.observables.objective.states import BYTES_PER_AMPLITUDE, Cone, States
from pbcexp.observables.objective.tapes import Tape, Tapes, record
from pbcexp.observables.question import Question
from pbcexp.observables.staircase import staircase
from pbcexp.observables.terms import Projected

MOST_RECORDING = 5_000_000
"""Paulis handled for one term. That is about three seconds."""
TAPE_ROWS = limits.Limit(
    "steps of Pauli propagation for one value", 100_000_000, "Use a shallower circuit."
)
_STEP_COST = 100
"""For a rotation in a cone, whatever its size: a call, and a hundredth of finding it."""
_RECORDING_COST = 10
"""For a Pauli handled: its row of the tape, and a hundredth of recording it."""
_SMALL_STATE = 1 << 6
"""A state of so few amplitudes is cheap enough that no tape is tried."""


class Landscape:
    def __init__(self, question: Question) -> None:
        """The whole part of a rotation's `turns` is the number of its angle."""
        plain = (Projected(pauli, ()) for pauli in question.terms)
        terms = dict(enumerate((*plain, *question.projected)))
        self._n_terms = len(terms)
        whole = _state_cost(question.events, list(terms.values()))
        parts = _by_cones(question, terms, whole)
        self._parts = [States([Cone.of(question.events, terms)])] if parts is None else parts

    def means(self, angles: Array) -> Array:
        return self.means_and_slopes(angles, np.zeros(0))[0]

    def means_and_slopes(self, angles: Array, factors: Array) -> tuple[Array, Array]:
        """Each term's mean, and the slope by each angle of the terms' sum with these factors."""
        means, slopes = np.zeros(self._n_terms), np.zeros(len(angles))
        for part in self._parts:
            part.run(angles, factors, means, slopes)
        return means, slopes


def _by_cones(
    question: Question, terms: dict[int, Projected], too_dear: float
) -> list[States | Tapes] | None:
    """None as soon as the terms so far promise a total cost above `too_dear`."""
    cones: dict[tuple[Any, ...], dict[int, Projected]] = {}
    tapes: dict[int, Tape] = {}
    spent, n_rows = 0.0, 0
    for done, (number, term) in enumerate(terms.items(), 1):
        past = tuple(question.history.past([term.pauli, *term.conditions]))
        cost, allowed = _state_cost(past, [term]), too_dear * (done + 1) / (len(terms) + 1) - spent
        if past in cones and cost < math.inf:
            cost /= 1 + len(past)
        elif past and not term.conditions and cost > (len(past) + 1) * (_STEP_COST + _SMALL_STATE):
            budget = min(min(cost, allowed) / _RECORDING_COST, MOST_RECORDING)
            if tape := _tape(past, term, budget):
                tapes[number], n_rows = tape, n_rows + len(tape.rows)
                TAPE_ROWS.check(n_rows)
                cost = len(past) * _STEP_COST + len(tape.rows) * _RECORDING_COST
        if cost > allowed:
            return None
        if cost == math.inf:
            raise PbcError(
                f"An objective is out of reach: the light cone of {question.labels[number]:.60} "
                f"has {len(past):,} rotations on {len(x_span(axes(past)))} qubits, too many for a "
                "state vector or for following its Paulis. Choose more local terms or a shallower "
                "circuit, or bind the parameters and call pbcexp.expect."
            )
        if number not in tapes:
            cones.setdefault(past, {})[number] = term
        spent += cost
    states = [States([Cone.of(*cone) for cone in cones.items()])] if cones else []
    return [*states, Tapes(tapes)] if tapes else [*states]


def _state_cost(rotations: Sequence[Any], terms: list[Projected]) -> float:
    """Infinite if the state does not fit."""
    room = [pauli for term in terms if term.conditions for pauli in (term.pauli, *term.conditions)]
    width = len(x_span([*axes(rotations), *room]))
    if BYTES_PER_AMPLITUDE << width > limits.MEMORY_GIB * 2**30:
        return math.inf
    return (len(rotations) + len(terms) + len(room)) * (_STEP_COST + (1 << width))


def _tape(rotations: Sequence[Any], term: Projected, most_work: float) -> Tape | None:
    if most_work < len(rotations):
        return None
    return record(staircase(ordered(rotations, term.pauli), [term.pauli]), most_work)
