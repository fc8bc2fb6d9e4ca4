"""Call the reference parser, and turn its complaints into messages."""

import contextlib
import io
import re
from itertools import accumulate
from typing import Any

import openqasm3
from openqasm3 import ast

from pbcexp.base import limits
from pbcexp.formats.qasm.printed import slack_of
from pbcexp.formats.qasm.tree import flat
from pbcexp.formats.refusals import Lacking, Mistake, Refusal

_POSITION = re.compile(r"(?:line |L)(\d+):C?\d+:?\s*(.*)")
_DECIMAL = re.compile(r"[(\s]*([\d_.]+(?:[eE][-+]?\d{1,3})?)")


class Source:
    """A program's text and its tree."""

    def __init__(self, text: str) -> None:
        limits.GATES.check(text.count(";"))
        brackets = (1 if bracket in "([{" else -1 for bracket in re.findall(r"[][(){}]", text))
        limits.NESTING.check(max(accumulate(brackets), default=0))
        self.text, runs = flat.set_aside(text)
        parsed = _parse(self.text).statements if self.text.strip() else []
        self.statements = flat.put_back(parsed, runs)
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", self.text))]

    def slack(self, literal: ast.FloatLiteral) -> float:
        """The tree has only a decimal's value, and its trailing zeros count too."""
        if isinstance(literal, flat.Angle):
            return literal.slack
        span = literal.span
        start = self._line_starts[span.start_line - 1] + span.start_column if span else 0
        digits = _DECIMAL.match(self.text, start)
        return slack_of(digits[1].replace("_", "")) if digits else 0.0


def _parse(text: str) -> ast.Program:
    complaints = io.StringIO()  # the parser prints what it finds, and may raise an empty error
    try:
        with contextlib.redirect_stderr(complaints):
            return openqasm3.parse(text)
    except RecursionError:
        raise too_deep() from None
    except MemoryError:
        raise
    except Exception as error:
        if token := _offending_token(error):
            raise _unexpected(token, text) from None
        message = (complaints.getvalue().strip() or str(error) or "?").splitlines()[0][:300]
        if position := _POSITION.match(message):
            cause = position[2].replace("token recognition error at:", "unexpected")
            raise Mistake(cause, line=int(position[1])) from None
        raise Mistake(f"it is not valid OpenQASM ({message})") from None


def too_deep() -> Lacking:
    return Lacking("expressions or blocks that are nested this deeply", "Flatten the program.")


def _offending_token(error: BaseException) -> Any:
    details = getattr(error.__cause__, "args", ())
    return next(filter(None, (getattr(d, "offendingToken", None) for d in details)), None)


def _unexpected(token: Any, text: str) -> Refusal:
    if token.text == "in" and "for" not in text[: token.start].rpartition(";")[2]:
        return Lacking("the test 'in'", "Write it with == and ||.", line=token.line)
    before = text[: token.start].rstrip()
    found = "end of the file" if token.text == "<EOF>" else f"'{token.text[:40]}'"
    line = before.count("\n") + 1
    if before[-1:] not in ";{}" and (line < token.line or token.text == "<EOF>"):
        advice = f"Correct it, or add the ';' that line {line} may lack."
        return Mistake(f"unexpected {found}", advice, line=token.line)
    return Mistake(f"unexpected {found}", line=token.line)
