"""The weights of a table, as spreadsheets write numbers. All of a file's cells decide together."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pbcexp.base.errors import PbcError
from pbcexp.observables.readers.sums import as_complex


def _pattern(point: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|\d+)"
    real = rf"(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][-+]?\d+)?"
    number = rf"[-+]? ?{real}(?:[ij]| *[-+] *{real}[ij])?"
    return re.compile(rf"{number}|[-+]? ?\( ?{number} ?\)")


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")
_IN_BRACKETS = re.compile(r"\( ?[\d.,' ]+(?:[eE][-+]?\d+)? ?\)")


class Cell(NamedTuple):
    line: int
    text: str


class OnLine(PbcError):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")


def is_number(text: str) -> bool:
    return bool(_WITH_POINT.fullmatch(text) or _WITH_COMMA.fullmatch(text))


def read_weights(cells: Sequence[Cell], *, is_spreadsheet: bool) -> list[complex]:
    """The cells' values, with a decimal point or a decimal comma, whichever fits them all.

    >>> read_weights([Cell(1, "1.234"), Cell(2, "-0,5")], is_spreadsheet=True)
    Traceback (most recent call last):
    pbcexp.observables.readers.weights.OnLine: line 1: '1.234' can be read ...
    """
    for line, text in cells:
        if not is_number(text):
            what = f"{text[:40]!r} is not a number" if text else "is missing"
            raise OnLine(line, f"The weight {what}. Write one such as -0.25.")
    _check_brackets(cells, is_spreadsheet)
    points, commas = ([p.fullmatch(c.text) for c in cells] for p in (_WITH_POINT, _WITH_COMMA))
    if not all(points) and not all(commas):
        point, comma = cells[commas.index(None)], cells[points.index(None)]
        raise OnLine(
            comma.line,
            f"{comma.text[:40]!r} has a decimal comma, and {point.text[:40]!r} on line "
            f"{point.line} a decimal point. Use one of them throughout.",
        )
    has_commas = any("," in cell.text for cell in cells)
    # A weight such as 1.234 among decimal commas is more often a slip than a thousand.
    is_proven = any("," in c.text and "." in c.text for c in cells)
    for cell, point_fits, comma_fits in zip(cells, points, commas, strict=True):
        is_open = all(commas) and (all(points) or ("." in cell.text and not is_proven))
        if has_commas and is_open and point_fits and comma_fits:
            first, second = _value(cell.text, "."), _value(cell.text, ",")
            if first != second:
                raise OnLine(
                    cell.line,
                    f"{cell.text[:40]!r} can be read as {first.real:g} or as {second.real:g}. "
                    "Write the weights with a decimal point, and nothing between thousands.",
                )
    point_mark = "." if all(points) else ","
    return [_value(cell.text, point_mark) for cell in cells]


def _check_brackets(cells: Sequence[Cell], is_spreadsheet: bool) -> None:
    """Accountants write -0.25 as (0.25), and Python programs print any weight in brackets."""
    unsigned = [cell for cell in cells if _IN_BRACKETS.fullmatch(cell.text)]
    is_printed = all(cell.text.endswith(")") for cell in cells)
    if unsigned and not (is_printed and (len(unsigned) < len(cells) or not is_spreadsheet)):
        line, text = unsigned[0]
        inner = text.strip("( )")[:40]
        raise OnLine(
            line,
            f"({inner}) can be read as {inner}, or as -{inner} as spreadsheets mean it. Write the "
            "weights with signs, and no brackets.",
        )


def _value(text: str, point: str) -> complex:
    plain = re.sub("[ ',]" if point == "." else "[ '.]", "", text).replace(",", ".")
    sign = -1 if plain.startswith("-(") else 1
    return sign * as_complex(plain.replace("i", "j").lstrip("+-" if "(" in plain else ""))
