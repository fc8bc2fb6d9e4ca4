"""The two reasons to refuse a text: it is wrong, or it asks for what pbcexp lacks."""

from collections.abc import Iterator
from contextlib import contextmanager

from pbcexp.base.errors import PbcError


class Refusal(PbcError):
    """Raised where the cause is found. Callers add the line, and then the file's name."""

    def __init__(self, cause: str, advice: str = "", *, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.advice, self.line = cause, advice, line

    def located(self, name: str) -> PbcError:
        return PbcError(f"{name}{f':{self.line}' if self.line else ''}: {self._sentences()}")

    def _sentences(self) -> str:
        raise NotImplementedError


class Mistake(Refusal):
    """The text is wrong."""

    def _sentences(self) -> str:
        place = f"line {self.line}" if self.line else "the file"
        return f"{self.cause}. {self.advice or f'Correct {place}.'}"


class Lacking(Refusal):
    """The text may be right. `cause` names the feature."""

    def _sentences(self) -> str:
        return f"pbcexp does not support {self.cause}. {self.advice}"


@contextmanager
def on_line(number: int) -> Iterator[None]:
    """Give this line to a refusal that has none yet."""
    try:
        yield
    except Refusal as refusal:
        refusal.line = refusal.line or number
        raise
