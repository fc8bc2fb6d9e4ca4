"""A weighted sum of Paulis, made from any of the ways in which users write one."""

import cmath
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from numbers import Number
from pathlib import Path
from typing import Any

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.base.pauli import Pauli
from pbcexp.observables import text
from pbcexp.observables.readers.listings import read_pairs
from pbcexp.observables.readers.objects import read_operator
from pbcexp.observables.readers.sums import as_complex
from pbcexp.observables.terms import IDENTITY, Projected, Term, sparse_name

__all__ = ["IDENTITY", "Observable", "Projected", "read_observables", "sparse_name"]

EXPANDED_PAULIS = limits.Limit(
    "Paulis to write out the observable's projectors",
    1 << 20,
    "Ask for the exact value, with no sampler, k or max_qubits, or project on fewer qubits.",
)
_ROUNDING = 1e-12
"""An imaginary part this small, beside the largest weight, is left over from arithmetic."""


@dataclass(frozen=True)
class Observable:
    name: str
    terms: Mapping[Pauli, float]
    """Unsigned Paulis, and their weights."""
    projected: Mapping[Projected, float] = field(default_factory=dict)
    """The terms that have projectors, and their weights."""
    n_read: int = 0
    """How many terms were given, before equal ones were added up."""

    @property
    def constant(self) -> float:
        return self.terms.get(IDENTITY, 0.0)

    def expanded(self, most_conditions: float = math.inf) -> "Observable":
        """The same operator, with each term of so few projectors written as a sum of Paulis."""
        few = [term for term in self.projected if len(term.conditions) <= most_conditions]
        if not few:
            return self
        EXPANDED_PAULIS.check(sum(1 << len(term.conditions) for term in few))
        terms, projected = dict(self.terms), dict(self.projected)
        for term in few:
            share = projected.pop(term) / (1 << len(term.conditions))
            for pauli in term.paulis():
                unsigned = pauli.unsigned()
                terms[unsigned] = terms.get(unsigned, 0.0) + (-share if pauli.sign else share)
        return replace(self, terms={p: w for p, w in terms.items() if w}, projected=projected)


def is_several(given: Any) -> bool:
    """Whether this stands for a list of observables rather than for one."""
    if isinstance(given, str):
        return text.is_list(given)
    if isinstance(given, list | tuple):
        return not (given and all(map(_is_weighted_term, given)))
    return type(given).__name__ == "PauliList"


def read_observables(given: Any, n_qubits: int) -> list[Observable]:
    if not is_several(given):
        return [read_observable(given, n_qubits)]
    parts = [part for part in given.split(";") if part.strip()] if isinstance(given, str) else given
    require(len(parts), "The list of observables is empty. Give at least one.")
    return [read_observable(part, n_qubits) for part in parts]


def read_observable(given: Any, n_qubits: int) -> Observable:
    """Take text, a file, pairs or a mapping of terms and weights, or one of Qiskit's operators.

    >>> observable = read_observable("0.5 Z0 Z2 - IXI", 3)
    >>> [(pauli.label(3), weight) for pauli, weight in observable.terms.items()]
    [('+ZIZ', 0.5), ('+IXI', -1.0)]
    """
    if isinstance(given, Observable):
        return given
    if isinstance(given, str) and text.is_inline(given):
        return _summed(
            "" if "\n" in given.strip() else given.strip(), text.read_inline(given, n_qubits)
        )
    if isinstance(given, str | os.PathLike):
        path = Path(given).expanduser()
        return _summed(path.name, text.read_file(path, n_qubits))
    if isinstance(given, Mapping | list | tuple):
        pairs = given.items() if isinstance(given, Mapping) else given
        return _summed("", _weighted_terms(pairs, n_qubits))
    return _summed("", read_operator(given, n_qubits))


def _is_weighted_term(entry: Any) -> bool:
    """A term and its weight, or the letters, qubits and weight that `to_sparse_list` gives."""
    return (
        isinstance(entry, list | tuple) and len(entry) in (2, 3) and isinstance(entry[-1], Number)
    )


def _weighted_terms(entries: Iterable[Any], n_qubits: int) -> Iterator[Term]:
    for entry in entries:
        if _is_weighted_term(entry) and type(entry[0]).__module__.startswith("qiskit"):
            require(len(entry) == 2, f"{entry!r:.60} is not a term and a number.")
            for term, weight in read_operator(entry[0], n_qubits):
                yield term, weight * as_complex(entry[1])
        else:
            yield from read_pairs([entry], n_qubits)


def _summed(name: str, terms: Iterable[Term]) -> Observable:
    sums: dict[Pauli | Projected, complex] = {}
    n_read = 0
    for term, weight in terms:
        sums[term] = sums.get(term, 0) + weight
        n_read += 1
    require(sums, f"The observable {name!r} has no terms. Give one, such as 'Z0 Z1'.")
    require(
        cmath.isfinite(sum(abs(weight.real) + abs(weight.imag) for weight in sums.values())),
        "The observable has a weight that is not finite, or too large to add up. Correct it.",
    )
    noise = _ROUNDING * max(map(abs, sums.values()))
    for term, weight in sums.items():
        if abs(weight.imag) > noise:
            raise PbcError(
                f"The term {sparse_name(term):.60} has the complex weight {weight:.6g}, so the "
                "observable is not Hermitian. Give real weights."
            )
    real = {term: weight.real for term, weight in sums.items() if weight.real}
    paulis = {term: weight for term, weight in real.items() if isinstance(term, Pauli)}
    projected = {term: weight for term, weight in real.items() if isinstance(term, Projected)}
    return Observable(name or _described(real), paulis, projected, n_read)


def _described(terms: Mapping[Pauli | Projected, float]) -> str:
    if len(terms) != 1:
        return f"a sum of {len(terms)} terms"
    ((term, weight),) = terms.items()
    return f"{weight:g} " * (weight != 1) + sparse_name(term)
