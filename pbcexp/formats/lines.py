"""Errors in the lines of a text format."""

from pathlib import Path

from pbcexp.base.errors import PbcError


def line_error(path: Path, line: int, error: PbcError) -> PbcError:
    """A cause that ends with a full stop has given its own advice."""
    advice = "" if str(error).endswith(".") else f". Correct line {line}."
    return PbcError(f"{path}:{line}: {error}{advice}")


def quoted(text: str) -> str:
    return repr(text[:40] + "..." * (len(text) > 40))
