"""The probability of one outcome, for every kind of program."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from pbcexp.backends.exact.backend import Exact
from pbcexp.backends.exact.forced import forced_probability
from pbcexp.base import limits
from pbcexp.base.bitstrings import to_key
from pbcexp.base.errors import PbcError, require
from pbcexp.base.gf2 import ones
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.narrow.decompile import decompile_narrow
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.program import StaticProgram
from pbcexp.compilers.static.decompile import decompile
from pbcexp.observables.exact import exact_values
from pbcexp.observables.question import about_parities
from pbcexp.rotations.form import RotationForm

_WORTH_MERGING = 12
"""A narrower program runs once in less time than it takes to compile it again."""
_FEW_OUTPUTS = 8
"""So many bits have 256 products, each of which takes one exact expectation value."""
_NOT_NARROW = (
    "A circuit with noise, or with a condition that is not a parity, has no outcomes to force, and "
    "this one's whole distribution is too large. Sample it instead."
)


def read_key(key: object, registers: Sequence[int]) -> int:
    """The outcome that a key of counts stands for. The spaces between registers may be left out.

    >>> read_key("001 10", (2, 3))
    6
    """
    example = to_key(0, registers)
    shape = key.replace("1", "0") if isinstance(key, str) else None
    require(
        shape in (example, example.replace(" ", "")),
        f"{key!r:.60} is not an outcome of this program. Give a string of {sum(registers)} bits "
        f"as counts are keyed, such as {example!r:.60}.",
    )
    return int("0" + str(key).replace(" ", ""), 2)


class Probability:
    """By forced outcomes; or else from the means of few outputs, or the whole distribution."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled, self._refusal = compiled, _NOT_NARROW

    def of(self, key: str) -> float:
        outcome = read_key(key, self._compiled.program.registers)
        if self._narrow is not None and self._refusal == _NOT_NARROW:
            try:
                return forced_probability(self._narrow, outcome)
            except limits.TooLarge as error:
                self._refusal = str(error)
        return self._distribution.get(outcome, 0.0)

    @cached_property
    def _form(self) -> RotationForm | None:
        program = self._compiled.program
        if isinstance(program, StaticProgram):
            return self._compiled.form or decompile(program)
        return program.form if isinstance(program, AdaptiveProgram) else self._compiled.form

    @cached_property
    def _narrow(self) -> NarrowProgram | None:
        program = self._compiled.program
        if isinstance(program, NarrowProgram) and program.width <= _WORTH_MERGING:
            return program
        merged = replace(self._compiled, form=self._form).narrowed
        options = program, merged and merged.program
        narrow = [option for option in options if isinstance(option, NarrowProgram)]
        return min(narrow, key=lambda option: option.width, default=None)

    @cached_property
    def _distribution(self) -> dict[int, float]:
        if sum(self._compiled.program.registers) <= _FEW_OUTPUTS:
            form = self._form or (self._narrow and decompile_narrow(self._narrow))
            if form and not form.noise:
                with suppress(PbcError):
                    return _from_parities(form)
        with suppress(PbcError):
            return Exact().simulator(self._compiled).probabilities()
        raise PbcError(self._refusal)


def _from_parities(form: RotationForm) -> dict[int, float]:
    """The distribution is the Walsh transform of the means of all products of outputs."""
    masks = np.arange(1 << form.n_outputs)
    question = about_parities(form, list(map(ones, masks.tolist())))
    means = 1 - 2 * np.array(question.sums(exact_values(question.history, question.terms)))
    signs = (-1.0) ** np.bitwise_count(masks[:, None] & masks)
    return dict(enumerate((signs @ means / len(masks)).clip(0, 1).tolist()))
