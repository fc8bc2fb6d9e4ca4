"""A text of terms, line by line: a table, a term on each line, or one long sum."""

import logging
import re
from collections.abc import Iterator, Sequence

from pbcexp.base.errors import PbcError
from pbcexp.observables.readers import tables
from pbcexp.observables.readers.sums import NUMBER, WORD, read_sum
from pbcexp.observables.readers.weights import Cell, OnLine, is_number, read_weights
from pbcexp.observables.terms import Term

log = logging.getLogger(__name__)

_SEPARATORS = ";\t|, "
_WEIGHT_LAST = re.compile(rf"(?P<pauli>[-+]?i?{WORD})(?P<gap> *[,:] *| )(?P<weight>[-+]?{NUMBER})")
_CONSTANT_LAST = re.compile(rf"{WORD} ?[-+] ?{NUMBER}")
_BARE_PAULI = re.compile(WORD)
_PROSE = re.compile(r"(?!Pauli[XYZ(]|Identity\(|cirq|qml|wires)\b(?![IXYZixyz]+\b)[^\W\d_]{3}")
_TERM_LIKE = re.compile(r"(?<!\w)(?:[-+]?\.?\d|[IXYZ]+\b|[IXYZ][_(\d])")


def read_lines(lines: Sequence[Cell], n_qubits: int) -> list[Term]:
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0].text)):
        separators, lines = declared[1], lines[1:]
    else:
        separators = _SEPARATORS
    for separator in separators:
        if (weighted := _as_table(lines, separator)) is not None:
            return [term for cell, weight in weighted for term in _terms(cell, weight, n_qubits)]
    titles = next((n for n, line in enumerate(lines) if not _is_title(line.text)), 0)
    _give_notice([line.text for line in lines[:titles]])
    weighted = _weighted(list(_joined(lines[titles:])))
    return [term for cell, weight in weighted for term in _terms(cell, weight, n_qubits)]


def _as_table(lines: Sequence[Cell], separator: str) -> list[tuple[Cell, complex]] | None:
    """None unless the text has a header, or the separator on every line of terms."""
    if not any(separator in line.text for line in lines):
        return None
    rows = tables.split(lines, separator)
    start = next((n for n, row in enumerate(rows) if tables.is_data(row)), None)
    if start is None:
        if (
            rows
            and separator != " "
            and {"term", "weight"} <= set(map(tables.role_of, rows[0].cells))
        ):
            raise OnLine(
                rows[0].line, "No row under this header has a Pauli and a number. Add one."
            )
        return None
    if separator != " " and all(len(r.cells) > 1 and tables.holds_data(r) for r in rows[:start]):
        is_header = any(
            tables.role_of(cell) == "term" for row in rows[:start] for cell in row.cells
        )
        start *= is_header  # otherwise these are rows of terms with a mistake
    above, rows = rows[:start], rows[start:]
    named = [
        row for row in above if any(tables.role_of(c) in ("term", "weight") for c in row.cells)
    ]
    has_header = any(sum(map(bool, row.cells)) > 1 for row in named)
    is_regular = separator != " " and all(len(row.cells) > 1 for row in rows)
    # With no header, each line may have its weight on either side.
    is_regular &= len({tables.is_pauli(row.at(0)) for row in rows if tables.is_data(row)}) == 1
    if separator == " " and has_header:  # blanks also part the factors of one term
        has_header = all(len(row.cells) - len(named[-1].cells) in (0, 1) for row in rows)
        has_header &= all(sum(map(tables.is_pauli, row.cells)) < 2 for row in rows)
        if has_header and all(len(row.cells) > len(named[-1].cells) for row in rows):
            named[-1].cells.insert(0, "")  # a data frame's index has no name
    preamble = above[: above.index(named[0])] if has_header else above
    if not has_header and not (is_regular and all(_is_heading(row.cells) for row in above)):
        return None
    weighted = tables.read_table(above, rows)
    titles = preamble if has_header else [row for row in above if sum(map(bool, row.cells)) < 2]
    _give_notice([" ".join(row.cells).strip() for row in titles])
    return weighted


def _is_heading(cells: list[str]) -> bool:
    return not any(_TERM_LIKE.match(cell) for cell in cells) and (
        sum(map(bool, cells)) > 1 or _is_title("".join(cells))
    )


def _is_title(text: str) -> bool:
    """Words with nothing that may be a term or a weight: leaving those out would be a guess."""
    return bool(_PROSE.search(text)) and not _TERM_LIKE.search(text)


def _give_notice(titles: list[str]) -> None:
    if titles:
        log.warning(f"The observable's title is left out: {' / '.join(titles)[:200]!r}.")


def _joined(lines: Sequence[Cell]) -> Iterator[Cell]:
    """Join each line to the next one if it ends in an operator or inside brackets."""
    waiting: list[Cell] = []
    depth = 0
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        waiting.append(line)
        depth += sum(map(line.text.count, "([")) - sum(map(line.text.count, ")]"))
        is_open = depth > 0 or line.text.rstrip().endswith(tuple("+-*@"))
        if following is None or not (is_open or following.text.lstrip().startswith(("*", "@"))):
            yield Cell(waiting[0].line, " ".join(" ".join(c.text for c in waiting).split()))
            waiting = []


def _weighted(lines: list[Cell]) -> list[tuple[Cell, complex]]:
    """Each line as a sum, with the weight that stands after it or on a line of its own."""
    kinds = "".join(
        "p" if _BARE_PAULI.fullmatch(text) else "w" if is_number(text) else "s" for _, text in lines
    )
    if len(kinds) > 2 and re.fullmatch("(pw)+|(wp)+", kinds):
        paulis, weights = (lines[kinds.index(kind) :: 2] for kind in "pw")
        return list(zip(paulis, read_weights(weights, is_spreadsheet=False), strict=True))
    _check_bare_numbers(lines, kinds)
    found = {line: match for line in lines if (match := _WEIGHT_LAST.fullmatch(line.text))}
    _check_last_numbers(lines, found)
    cells = [Cell(line.line, match["weight"]) for line, match in found.items()]
    last = dict(zip(found, read_weights(cells, is_spreadsheet=False), strict=True))
    return [
        (Cell(line.line, found[line]["pauli"]), last[line]) if line in found else (line, 1)
        for line in lines
    ]


def _check_bare_numbers(lines: list[Cell], kinds: str) -> None:
    """One number on a line of its own is the constant. Several are weights without their terms."""
    beside = re.search("pw|wp", kinds)
    if beside and (kinds.count("w") > 1 or len(kinds) == 2):
        pauli, number = (lines[beside.start() + beside[0].index(kind)] for kind in "pw")
        raise OnLine(
            number.line,
            f"{number.text[:40]!r} can be read as the weight of {pauli.text[:40]}, or as a "
            "constant. Put each weight on the line of its term, and write a constant as '0.5 I'.",
        )
    if len(kinds) > 1 and set(kinds) == {"w"}:
        raise OnLine(lines[0].line, "There are only numbers. Give each weight its Pauli.")


def _check_last_numbers(lines: list[Cell], found: dict[Cell, re.Match[str]]) -> None:
    """`Z0 -0.5` is a weighted term among its like, and `Z0 - 0.5` a sum among sums."""
    signed = [line for line, match in found.items() if match[0].count(" -") + match[0].count(" +")]
    signed = [line for line in signed if found[line]["gap"] == " "]
    sums = [line for line in lines if line not in found and not is_number(line.text)]
    doubtful = [line for line in sums if _CONSTANT_LAST.fullmatch(line.text)] if found else []
    if len(signed) == len(found) and not all(_BARE_PAULI.fullmatch(line.text) for line in sums):
        doubtful += signed
    if doubtful:
        raise OnLine(
            doubtful[0].line,
            f"In {doubtful[0].text[:40]!r} the number can be read as the weight, or as a constant "
            "that is added. Put the weight in front, and write a constant as '0.5 I'.",
        )


def _terms(cell: Cell, weight: complex, n_qubits: int) -> list[Term]:
    try:
        return [(pauli, own * weight) for pauli, own in read_sum(cell.text, n_qubits)]
    except PbcError as error:
        raise OnLine(cell.line, str(error)) from None
