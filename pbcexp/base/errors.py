"""The error that bad input raises, and checks of simple settings."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import TypeVar

Option = TypeVar("Option")


class PbcError(ValueError):
    """Input that pbcexp cannot use. The message names the cause and the fix."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise PbcError(message)


def require_integer(name: str, value: object, *, least: int) -> None:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or int(value) < least:  # type: ignore[call-overload]
        raise PbcError(f"{name}={value!r} is not allowed; give a whole number, {least} or more.")


def require_fraction(name: str, value: object, *, closed: bool = False) -> None:
    """Require a number between 0 and 1; `closed` admits the two ends."""
    if isinstance(value, Real) and (0 < float(value) < 1 or (closed and value in (0, 1))):
        return
    span = "from 0 to 1" if closed else "above 0 and below 1"
    raise PbcError(f"{name}={value!r} is not allowed; give a number {span}.")


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise PbcError(f"{name}={value!r} is unknown; choose from {', '.join(choices)}.")


def choose(name: str, value: str | Option, options: Mapping[str, Option]) -> Option:
    """Look an option up by name, or pass a ready-made one through."""
    if not isinstance(value, str) and value is not None:
        return value
    require_choice(name, value, tuple(options))
    return options[str(value)]
