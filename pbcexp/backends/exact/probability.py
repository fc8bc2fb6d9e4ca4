"""The probability of one outcome, for every kind of program."""

from collections.abc import Callable, Sequence

from pbcexp.backends.exact.forced import forced_probability
from pbcexp.base.bitstrings import to_key
from pbcexp.base.errors import PbcError, require
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.narrow.program import NarrowProgram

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


def probability(compiled: Compiled, outcome: int, listed: Callable[[], dict[int, float]]) -> float:
    """By forcing a narrow program's outcomes, or else from the distribution that `listed` gives."""
    program = compiled.program
    if not isinstance(program, NarrowProgram) or program.width > _WORTH_MERGING:
        narrowed = compiled.narrowed
        if narrowed and (not isinstance(program, NarrowProgram) or narrowed.width < program.width):
            program = narrowed.program
    if isinstance(program, NarrowProgram):
        return forced_probability(program, outcome)
    try:
        return listed().get(outcome, 0.0)
    except PbcError as error:
        raise PbcError(
            "A circuit with noise, or with a condition that is not a parity, has no outcomes to "
            f"force, so one probability takes the whole distribution. {error}"
        ) from None
