"""Terms in columns, as spreadsheets and data frames save them."""

import csv
import logging
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pbcexp.base.errors import PbcError
from pbcexp.observables.readers.sums import WORD
from pbcexp.observables.readers.weights import Cell, OnLine, is_number, read_weights

log = logging.getLogger(__name__)

_ROLES = {
    "weight": r"co-?ef\w*|weights?|re|real( part)?|amplitudes?|prefactors?",
    "value": r"values?|c|w|h",
    "imaginary": r"im|imag\w*( part)?|co-?ef\w* imag\w*",
    "term": r"(pauli|term|label|op|operator|observable|string|word)s?( ?(string|word|term)s?)?",
    "qubits": r"(qubit|wire|site|target)s|indices|qubit",
    "sign": r"signs?|phases?|factors?|scale|multiplicity|powers?",
    "index": r"no\.?|nr\.?|index|idx|id|row",
}
_PAULI = re.compile(rf"[-+]?{WORD}|\[(?:{WORD})?\]")
_RULE = re.compile(r"[-:= ]*")
_TOTAL = re.compile(r"(grand )?(total|sum):?", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def role_of(name: str) -> str:
    """What a column or a field of this name holds, or "". A unit in brackets plays no part."""
    words = re.sub(r"[(\[].*", "", name).replace("_", " ").strip().lower()
    roles = [role for role, names in _ROLES.items() if re.fullmatch(names, words)]
    return roles[0] if roles else ""


def is_pauli(text: str) -> bool:
    return bool(_PAULI.fullmatch(text))


def with_qubits(letters: str, qubits: Sequence[object]) -> str:
    """Letters and their qubits, as `to_sparse_list` gives them, as factors."""
    fits = len(letters) == len(qubits) and re.fullmatch("[IXYZ]*", letters)
    if not fits or not all(str(qubit).isdecimal() for qubit in qubits):
        raise PbcError(f"{letters!r:.40} and {qubits!r:.40} are not Paulis and their qubits.")
    return " ".join(f"{a}{qubit}" for a, qubit in zip(letters, qubits, strict=True)) or "I"


def split(lines: Sequence[Cell], separator: str) -> list[Row]:
    """The rows that are not empty. With the separator " ", any run of blanks parts two cells."""
    rows = []
    for line, text in _with_quotes_closed(lines, separator):
        try:
            reader = csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True)
            cells = text.split() if separator == " " else next(reader)
        except csv.Error:
            cells = text.split(separator)
            if text.count('"') > 1 and sum(map(is_pauli, cells)) > 1:
                raise OnLine(
                    line, "A quote is not closed where its cell ends. Correct it."
                ) from None
        cells = [" ".join(cell.split()) for cell in cells]
        cells = [cell[1:-1] if re.fullmatch("'.*'|\".*\"", cell) else cell for cell in cells]
        if not all(map(_RULE.fullmatch, cells)):
            rows.append(Row(line, cells))
    return rows


def _with_quotes_closed(lines: Sequence[Cell], separator: str) -> Iterator[Cell]:
    """A quoted cell may have line breaks. A quote that never closes is part of its cell."""
    opening, waiting = re.compile(f'(?:^|{re.escape(separator)})"'), list[Cell]()
    for line in lines:
        is_odd = line.text.count('"') % 2
        if waiting and is_odd:
            yield Cell(waiting[0].line, " ".join(each.text for each in (*waiting, line)))
            waiting = []
        elif waiting or (is_odd and opening.search(line.text)):
            waiting.append(line)
        else:
            yield line
    yield from waiting


def is_data(row: Row) -> bool:
    return any(map(is_pauli, row.cells)) and any(map(is_number, row.cells))


def read_table(above: list[Row], rows: list[Row]) -> list[tuple[Cell, complex]]:
    """Each row's term and weight. `above` has a title, the header and any row of units."""
    header = max(above, key=_likeness_to_a_header, default=Row(0, []))
    term, weight, others = _columns(header, rows)
    # Under the header, only a row of units is no term.
    between = [row for row in above if row.line > header.line]
    rows = [row for row in between if holds_data(row) or row.at(term)[:1].isalnum()] + rows
    total = rows.pop() if len(rows) > 1 and any(map(_TOTAL.fullmatch, rows[-1].cells)) else None
    for row in rows:
        for column in range(len(row.cells)):
            if row.at(column) and column not in (term, weight, *others.values()):
                _check_unused(header, row, column, weight)
    weights = _numbers([*rows, total] if total else rows, weight)
    if total and abs(weights.pop() - sum(weights)) > _rounding(total.at(weight), len(rows)):
        raise OnLine(total.line, "This total is not the sum of the weights. Remove it.")
    if "imaginary" in others:
        parts = _numbers(rows, others["imaginary"])
        weights = [real + 1j * part for real, part in zip(weights, parts, strict=True)]
    used = {term, weight, *others.values()}
    unused = [name for column, name in enumerate(header.cells) if name and column not in used]
    if unused:
        log.warning(f"The observable's columns {', '.join(unused)[:200]!r} are left out.")
    return [(_term(row, term, others), w) for row, w in zip(rows, weights, strict=True)]


def _likeness_to_a_header(row: Row) -> tuple[int, bool]:
    named = sum(role_of(cell) in ("term", "weight") for cell in row.cells)
    return named, not holds_data(row) and sum(bool(re.search(r"\w", c)) for c in row.cells) > 1


def holds_data(row: Row) -> bool:
    return any(is_pauli(cell) or is_number(cell) for cell in row.cells)


def _columns(header: Row, rows: list[Row]) -> tuple[int, int, dict[str, int]]:
    """The columns of the terms and of the weights, and those of any other role."""
    first, roles = next(filter(is_data, rows)), [role_of(name) for name in header.cells]
    if "sign" in roles:
        name = header.at(roles.index("sign"))
        raise OnLine(header.line, f"The column {name!r} is not read. Put it into the weights.")
    others: dict[str, int] = {
        role: roles.index(role) for role in ("imaginary", "qubits", "index") if role in roles
    }
    counts = [row.at(0) for row in rows if is_data(row)]
    if not header.at(0) and sum(map(is_number, first.cells)) > 1:
        for start in (0, 1):
            if (header.cells or len(counts) > 1) and counts == [
                str(start + n) for n in range(len(counts))
            ]:
                others["index"] = 0
    free = [c for c in range(max(len(roles), len(first.cells))) if c not in others.values()]
    terms = [column for column in free if is_pauli(first.at(column))]
    numbers = [column for column in free if is_number(first.at(column))]
    terms = [column for column in terms if roles[column : column + 1] == ["term"]] or terms
    for role in ("value", "weight"):
        numbers = [c for c in free if roles[c : c + 1] == [role]] or numbers
    for what, columns in (("term", terms), ("weight", numbers)):
        if len(columns) > 1:
            both = " or ".join(repr(header.at(c) or first.at(c))[:40] for c in columns[:2])
            raise OnLine(
                first.line,
                f"The {what} can be read from {both}. Keep one column of terms and one of "
                "weights, and write numbers with a decimal point.",
            )
        if not columns:
            raise OnLine(first.line, f"No column holds the {what}. Add one.")
    return terms[0], numbers[0], others


def _check_unused(header: Row, row: Row, column: int, weight: int) -> None:
    """A cell is left out only if its column has a name, and it cannot be part of a weight."""
    text, before = row.at(column), row.at(weight)
    if column == weight + 1 and text.isdecimal() and re.fullmatch(r"[-+]?\d+", before):
        if not header.at(column) or len(row.cells) != len(header.cells):
            raise OnLine(
                row.line,
                f"This can be read as the weight {before:.20}.{text:.20}, or as {before:.20} and "
                "another cell. Write numbers with a decimal point.",
            )
    elif not header.at(column):
        raise OnLine(row.line, f"The cell {text[:40]!r} is in no named column. Remove it.")


def _numbers(rows: list[Row], column: int) -> list[complex]:
    return read_weights([Cell(row.line, row.at(column)) for row in rows], is_spreadsheet=True)


def _rounding(total: str, n_rows: int) -> float:
    """How far a printed total may be from the sum of printed weights."""
    decimals = re.search(r"[.,](\d+)\Z", total)
    return n_rows * 10.0 ** -min(len(decimals[1]) if decimals else 9, 9)


def _term(row: Row, column: int, others: dict[str, int]) -> Cell:
    text = row.at(column)
    try:
        if "qubits" in others:
            qubits = re.findall(r"[^\s,;()\[\]]+", row.at(others["qubits"]))
            return Cell(row.line, with_qubits("" if text == "I" and not qubits else text, qubits))
        if not is_pauli(text):
            what = f"{text[:40]!r} is not a Pauli" if text else "is missing"
            raise PbcError(f"The term {what}. Write a label such as IZZ or factors such as Z0 Z1.")
    except PbcError as error:
        raise OnLine(row.line, str(error)) from None
    return Cell(row.line, text)
