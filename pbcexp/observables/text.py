"""Observables as text, given inline or in a file. The content says which reader it needs."""

import logging
import os
import re
from pathlib import Path

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.formats.document import decoded
from pbcexp.observables.readers.lines import read_lines
from pbcexp.observables.readers.listings import LISTING, read_listing, read_term
from pbcexp.observables.readers.sums import read_sum
from pbcexp.observables.readers.weights import Cell, OnLine
from pbcexp.observables.terms import Term

log = logging.getLogger(__name__)

_TYPED = re.compile(r"[IXYZ\d\s.eEij()*+\-_,;]*")
_PRINTED = re.compile(
    r"\n\s*\S|[IXYZ]\(|[IXYZ]\d+ ?@|\[[IXYZ\]]|\A\s*[\[{<]|Pauli(?:Op)?(?:\(|\.from_)"
)
_NAME_IN_FRONT = re.compile(r"\A\s*(?!sep=)\w+ *= *")
_SPARSE_OBSERVABLE = re.compile(
    r"\s*<SparseObservable with \d+ terms? on \d+ qubits?:(.*)>\s*", re.S
)
_COMMENT = re.compile(r"(?<![ \t])[ \t]*#(?![A-Z/0]+[!?]|N/A).*|\A\s*(?://|```).*|\x1b\[[\d;]*m")
"""Also a code fence and a terminal's colours, but not a spreadsheet's #N/A or #REF!."""

# Superscripts stay as they are, so that a power is never taken for more digits.
_LOOKALIKES = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # full width
_LOOKALIKES |= {0x2080 + digit: ord("0") + digit for digit in range(10)}  # subscripts
_LOOKALIKES |= dict.fromkeys((0x2010, 0x2011, 0x2013, 0x2212), ord("-"))
_LOOKALIKES |= dict.fromkeys((0xA0, 0x2009, 0x202F, 0x3000), ord(" "))
_LOOKALIKES |= dict.fromkeys((0xB7, 0xD7, 0x22C5), ord("*"))
_LOOKALIKES |= dict.fromkeys((0x201C, 0x201D), ord('"')) | {0x2297: ord("@")}


def is_inline(text: str) -> bool:
    """Whether this is an observable itself, rightly written or not, rather than a file's path."""
    if _TYPED.fullmatch(text):
        return True
    plain = text.translate(_LOOKALIKES)
    is_like_one = _TYPED.fullmatch(plain) or _PRINTED.search(plain)
    return bool(is_like_one) and not os.path.exists(os.path.expanduser(text))


def is_list(text: str) -> bool:
    """Whether semicolons part several observables here, rather than the cells of a table."""
    is_table = re.search(r"^[^;\n]*[A-Za-z];[^;\n]*\n[^;\n]+;", text, re.M) and re.search(
        r";\s*[-+]?[\d.,]+\s*$|^\s*[-+]?[\d.,]+\s*;", text, re.M
    )
    return ";" in text and is_inline(text) and not is_table


def read_inline(text: str, n_qubits: int) -> list[Term]:
    """One line is a sum. Several are read as a file is, unless they also make another sum."""
    text = text.translate(_LOOKALIKES).strip()
    if "\n" not in text:
        text = _without_printed_extras(text)
        return list((read_listing if LISTING.match(text) else read_term)(text, n_qubits))
    try:
        as_one_line = read_sum(text, n_qubits)
    except PbcError:
        return _read(text, n_qubits)
    is_wrapped = not re.search(r"\n\s*[^-+\s]", text) and len(as_one_line) > 2
    require(
        is_wrapped or as_one_line == _read(text, n_qubits),
        "The observable's line breaks can be read as blanks in one sum, or as the ends of terms. "
        "Write it on one line, or begin each line with + or -.",
    )
    return as_one_line


def read_file(path: Path, n_qubits: int) -> list[Term]:
    data = file_bytes(path)
    require(
        not data.startswith(
            (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x89HDF", b"\x93NUMPY", b"\x80")
        ),
        f"{path} is a workbook or another binary file, which is not read. Save it as CSV or JSON.",
    )
    try:
        return _read(decoded(data).translate(_LOOKALIKES), n_qubits)
    except PbcError as error:
        raise PbcError(f"{path}{',' if isinstance(error, OnLine) else ':'} {error}") from None


def file_bytes(path: Path) -> bytes:
    try:
        limits.FILE_BYTES.check(path.stat().st_size)
        with path.open("rb") as stream:
            return stream.read(limits.FILE_BYTES.most)
    except (OSError, ValueError) as error:
        if isinstance(error, PbcError):
            raise
        raise PbcError(
            f"The observable {str(path)[:200]!r} is neither Paulis nor a file that can be read. "
            "Write a label such as IZZ or factors such as 'Z0 Z1', in capitals, or check the path."
        ) from None


def _read(text: str, n_qubits: int) -> list[Term]:
    if LISTING.match(text):  # a # inside a string of JSON is no comment
        bare = text
    else:
        bare = "\n".join(_COMMENT.sub("", line) for line in text.splitlines())
    bare = _without_printed_extras(bare)
    if LISTING.match(bare):
        return list(read_listing(bare, n_qubits))
    lines = [Cell(number, line.strip(" ")) for number, line in enumerate(bare.split("\n"), 1)]
    return read_lines([line for line in lines if line.text.strip()], n_qubits)


def _without_printed_extras(text: str) -> str:
    if re.search(r"\.\d{3}j?\)?\*[XYZ]\(q\(", text):
        log.warning(
            "Cirq prints weights to three decimals, and they are read as printed. For all digits, "
            "write format(pauli_sum, '.17g')."
        )
    if found := _SPARSE_OBSERVABLE.fullmatch(text):
        return found[1]
    return _NAME_IN_FRONT.sub(lambda name: "\n" * name[0].count("\n"), text)
