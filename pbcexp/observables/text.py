"""Observables as text: labels, sparse terms, weighted sums, and files of those."""

import json
import re
from collections.abc import Iterable, Iterator
from numbers import Number
from pathlib import Path
from typing import Any

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.base.pauli import Pauli

Term = tuple[Pauli, complex]

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER = rf"(?:\(\s*[-+]?{_REAL}j?(?:\s*[-+]\s*{_REAL}j)?\s*\)|{_REAL}(?:[-+]{_REAL}j|j)?)"
_FACTOR = r"([IXYZ])_?(\d{1,9})(?!\d)"
_PAULI = rf"(?:(?:{_FACTOR}[\s*]*)+|i?[IXYZ]+)"
_TERM = re.compile(
    rf"\s*(?P<signs>(?:[-+]\s*)*)(?P<weight>{_NUMBER})?[\s*,]*(?P<pauli>{_PAULI})?\s*(?=[-+]|$)"
)
_WEIGHT_LAST = re.compile(rf"(?P<pauli>{_PAULI})(?<![\s*])[\s,]+(?P<weight>[-+]?{_NUMBER})")
_INLINE = re.compile(r"[IXYZ\d\s.eEij()*+\-_,;]*")


def is_inline(text: str) -> bool:
    """Whether this is an observable itself, rightly written or not, rather than a file's path."""
    return bool(_INLINE.fullmatch(text))


def read_sum(text: str, n_qubits: int) -> Iterator[Term]:
    """Read terms such as `0.5 Z0 Z1` and `-2*XIZ`, joined by + and -."""
    text, at = " ".join(text.split()), 0
    while at < len(text):
        found = _TERM.match(text, at)
        if not found or not (found["weight"] or found["pauli"]):
            raise PbcError(
                f"Cannot read {text[at:].strip()[:40]!r} as a term of an observable. Write a label "
                "such as IZZ or factors such as Z0 Z1, with any weight in front."
            )
        weight = _number(found["weight"] or "1") * (-1) ** found["signs"].count("-")
        letters = found["pauli"] or "I0"
        weight *= 1j if letters.startswith("i") else 1
        yield _pauli(letters.lstrip("i"), n_qubits), weight
        at = found.end()


def read_pairs(pairs: Iterable[Any], n_qubits: int) -> Iterator[Term]:
    """Read pairs of a term and its weight, as `SparsePauliOp.to_list` gives them."""
    for pair in pairs:
        term, weight = pair if isinstance(pair, list | tuple) and len(pair) == 2 else (None, None)
        if not isinstance(term, str) or not isinstance(weight, Number):
            raise PbcError(f"{pair!r:.60} is not a term and a number, such as ('ZZ', 0.5).")
        require(term.strip(), "A term of the observable is empty. Write I for the identity.")
        for pauli, factor in read_sum(term, n_qubits):
            yield pauli, factor * _number(weight)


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


def read_file(path: Path, n_qubits: int) -> Iterator[Term]:
    """Read a weighted term from each line, or JSON: a list of pairs, or an object."""
    content = file_bytes(path).decode("utf-8-sig", errors="replace")
    if content.lstrip().startswith(("[", "{")):
        try:
            document = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise PbcError(f"{path} is not JSON ({error}). Correct it.") from None
        yield from read_pairs(
            document.items() if isinstance(document, dict) else document, n_qubits
        )
        return
    for number, line in enumerate(content.splitlines(), 1):
        line = " ".join(line.partition("#")[0].split())
        if found := _WEIGHT_LAST.fullmatch(line):
            line = f"{found['weight']} {found['pauli']}"
        try:
            yield from read_sum(line, n_qubits)
        except PbcError as error:
            raise PbcError(f"{path}, line {number}: {error}") from None


def _number(value: Any) -> complex:
    try:
        return complex("".join(value.split()) if isinstance(value, str) else value)
    except OverflowError:
        return complex("inf")


def _pauli(text: str, n_qubits: int) -> Pauli:
    factors = [(letter, int(qubit)) for letter, qubit in re.findall(_FACTOR, text)]
    if not factors:
        require(
            len(text) == n_qubits or text == "I",
            f"The label {text[:40]} has length {len(text)}, and the circuit has {n_qubits} qubits. "
            "Give a letter for each, qubit 0 rightmost, or write factors such as 'Z0 Z1'.",
        )
        return Pauli.from_label(text)
    x = z = seen = 0
    for letter, qubit in factors:
        require(
            qubit < n_qubits,
            f"The factor {letter}{qubit} names no qubit: the circuit has {n_qubits}, from 0 on.",
        )
        require(
            not seen >> qubit & 1,
            f"Qubit {qubit} has two factors in one term. Put + between terms.",
        )
        seen |= 1 << qubit
        x |= (letter in "XY") << qubit
        z |= (letter in "YZ") << qubit
    return Pauli.positive(x, z)
