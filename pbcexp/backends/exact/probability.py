"""The probability of one outcome, for every kind of program."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from pbcexp.backends.exact.backend import Exact
from pbcexp.backends.exact.forced import forced_probability
from pbcexp.base.bitstrings import to_key
from pbcexp.base.errors import PbcError, require
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.program import StaticProgram
from pbcexp.compilers.static.decompile import decompile

_WORTH_MERGING = 12
"""A narrower program runs once in less time than it takes to compile it again."""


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
    """By forcing a narrow program's outcomes, or else from the whole distribution."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled

    def of(self, key: str) -> float:
        outcome = read_key(key, self._compiled.program.registers)
        if self._narrow is None:
            return self._listed.get(outcome, 0.0)
        return forced_probability(self._narrow, outcome)

    @cached_property
    def _narrow(self) -> NarrowProgram | None:
        compiled, program = self._compiled, self._compiled.program
        if isinstance(program, NarrowProgram) and program.width <= _WORTH_MERGING:
            return program
        if isinstance(program, AdaptiveProgram):
            compiled = replace(compiled, form=program.form)
        elif isinstance(program, StaticProgram) and compiled.form is None:
            compiled = replace(compiled, form=decompile(program))
        options = program, compiled.narrowed and compiled.narrowed.program
        narrow = [option for option in options if isinstance(option, NarrowProgram)]
        return min(narrow, key=lambda option: option.width, default=None)

    @cached_property
    def _listed(self) -> dict[int, float]:
        try:
            return Exact().simulator(self._compiled).probabilities()
        except PbcError as error:
            raise PbcError(
                "A circuit with noise, or with a condition that is not a parity, has no outcomes "
                f"to force, so one probability takes the whole distribution. {error}"
            ) from None
