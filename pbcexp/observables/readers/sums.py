"""A sum of weighted Paulis on one line, as people type it and as other tools print it."""

import re
from typing import NamedTuple

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.base.pauli import Pauli
from pbcexp.observables.terms import Term

REAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
NUMBER = rf"(?:\(\s*[-+]?{REAL}j?(?:\s*[-+]\s*{REAL}j)?\s*\)|{REAL}(?:[-+]{REAL}j|j)?)"
_FACTOR = r"[IXYZ]_?\d{1,9}(?!\d)"
WORD = rf"(?:{_FACTOR}(?:[ *]*{_FACTOR})*+|[IXYZ]+)"
"""A Pauli with no weight: factors such as Z0 Z1, or a label."""

# Cirq writes X(q(0)), and PennyLane X(0) or PauliX(wires=[0]).
_CALL = r"(?:(?:qml|qp|cirq)\.)?(?:Pauli)?"
_WIRE = r"(?:wires ?= ?)?(?:\[(?:\d{1,9})\]|(?:q|cirq\.LineQubit)\(\d{1,9}\)|\d{1,9})"
_TOKEN = re.compile(
    rf" ?(?:(?P<number>{NUMBER})"
    rf"|(?P<identity>{_CALL}I(?:dentity)?\((?:wires ?= ?)?(?:\[[\d, ]*\])?\)|\( ?\)|\[ ?\])"
    rf"|(?P<factor>{_FACTOR}|{_CALL}(?:Identity|[IXYZ])\({_WIRE}\))"
    r"|(?P<label>i?[IXYZ]+(?![(a-z]))|(?P<mark>[-+*@,()\[\]])|(?P<end>\Z))"
)
_NAMED_WIRE = re.compile(r"[IXYZ]\((?:q\(\d+, ?\d|cirq\.(?:Grid|Named)|['\"a-z])")
_CLOSING = {"(": ")", "[": "]"}


class _Product(NamedTuple):
    weight: complex = 1
    x: int = 0
    z: int = 0
    named: int = 0
    """A mask of the qubits that have a factor, I included. A label names them all."""


def read_sum(text: str, n_qubits: int) -> list[Term]:
    """Read terms joined by + and -.

    >>> terms = read_sum("0.5 * (X(0) @ Y(1) - ZI) + 2 [Z0]", 2)
    >>> [(pauli.label(2), weight.real) for pauli, weight in terms]
    [('+YX', 0.5), ('+ZI', -0.5), ('+IZ', 2.0)]
    """
    if not text.strip():
        return []
    parser = _Parser(" ".join(text.split()), n_qubits)
    products = parser.sum(0)
    parser.expect("")
    return [(Pauli.positive(each.x, each.z), complex(each.weight)) for each in products]


def as_complex(value: complex | str) -> complex:
    try:
        return complex("".join(value.split()) if isinstance(value, str) else value)
    except OverflowError:
        return complex("inf")


class _Parser:
    def __init__(self, text: str, n_qubits: int) -> None:
        self._text, self._n_qubits = text, n_qubits
        self._start = self._stop = self._term_start = 0
        self._kind = self._token = ""
        self._advance()

    def sum(self, depth: int) -> list[_Product]:
        limits.NESTING.check(depth)
        products: list[_Product] = []
        while not products or self._token in ("+", "-"):
            self._term_start = self._term_start if depth else self._start
            products += self._product(depth)
        return products

    def expect(self, token: str) -> None:
        if self._token != token:
            raise self._unreadable()
        self._advance()

    def _product(self, depth: int) -> list[_Product]:
        """A number stands first or after a *. Anywhere else it might be a qubit or a weight."""
        products, is_first = [_Product(self._sign())], True
        while True:
            is_weight = self._kind == "number"
            products = self._times(products, self._operand(depth))
            if self._token in ("*", "@") or (self._token == "," and is_first and is_weight):
                is_times = self._token == "*"
                self._advance()
                if is_times and (self._kind == "number" or self._token == "-"):
                    products = self._times(products, [_Product(self._sign())])
                    continue
                if self._kind == "number":
                    raise self._unreadable()
            elif self._kind not in ("identity", "factor", "label") and self._token not in _CLOSING:
                return products
            is_first = False

    def _sign(self) -> int:
        sign = 1
        while self._token in ("+", "-"):
            sign *= -1 if self._token == "-" else 1
            self._advance()
        return sign

    def _operand(self, depth: int) -> list[_Product]:
        kind, token = self._kind, self._token
        if token in _CLOSING:
            self._advance()
            inner = self.sum(depth + 1)
            if token == "[" and not all(product.named for product in inner):
                raise self._unreadable()
            self.expect(_CLOSING[token])
            return inner
        if kind in ("mark", "end"):
            raise self._unreadable()
        self._advance()
        if kind == "number":
            return [_Product(as_complex(token))]
        if kind == "label" and self._kind in ("factor", "label"):
            raise self._unreadable()
        if kind == "identity":
            return [_Product()]
        return [self._factor(token) if kind == "factor" else self._label(token)]

    def _factor(self, token: str) -> _Product:
        letter, qubit = re.findall("[IXYZ]", token)[0], int(re.findall(r"\d+", token)[0])
        require(
            qubit < self._n_qubits,
            f"The factor {letter}{qubit} names no qubit: the circuit has {self._n_qubits}, "
            "from 0 on.",
        )
        return _Product(1, (letter in "XY") << qubit, (letter in "YZ") << qubit, 1 << qubit)

    def _label(self, token: str) -> _Product:
        label, weight = token.lstrip("i"), 1j if token.startswith("i") else 1
        if len(label) != self._n_qubits and label != "I":
            raise (
                self._unreadable()
                if self._has_factors()
                else PbcError(
                    f"The label {label[:40]} has length {len(label)}, and the circuit has "
                    f"{self._n_qubits} qubits. Give a letter for each, qubit 0 rightmost, or write "
                    "factors such as 'Z0 Z1'."
                )
            )
        x, z, _ = Pauli.from_label(label)
        return _Product(weight, x, z, -1)

    def _has_factors(self) -> bool:
        return bool(re.search(r"[IXYZ]_?\d", self._text[self._term_start : self._start]))

    def _times(self, lefts: list[_Product], rights: list[_Product]) -> list[_Product]:
        require(
            min(len(lefts), len(rights)) == 1,
            "An observable has a product of two sums. Multiply it out.",
        )
        products = []
        for left in lefts:
            for right in rights:
                if shared := left.named & right.named:
                    raise (
                        self._unreadable()
                        if min(left.named, right.named) < 0
                        else PbcError(
                            f"Qubit {shared.bit_length() - 1} has two factors in one term. Put + "
                            "between terms."
                        )
                    )
                weight, named = left.weight * right.weight, left.named | right.named
                products.append(_Product(weight, left.x | right.x, left.z | right.z, named))
        return products

    def _advance(self) -> None:
        self._start = self._stop
        found = _TOKEN.match(self._text, self._start)
        if not found:
            raise self._unreadable()
        self._kind, self._stop = str(found.lastgroup), found.end()
        self._token = found[self._kind]

    def _unreadable(self) -> PbcError:
        rest = self._text[self._term_start :].strip()
        advice = "Write a label such as IZZ or factors such as Z0 Z1, with any weight in front."
        if _NAMED_WIRE.match(self._text[self._start :].strip()):
            advice = "Only qubits with numbers are read. Map them to 0, 1, ... before printing."
        elif re.search(r"\[\d+\^", self._text):
            advice = "Fermionic operators are not read. Map them to qubits first."
        return PbcError(f"Cannot read {rest[:40]!r} as a term of an observable. {advice}")
