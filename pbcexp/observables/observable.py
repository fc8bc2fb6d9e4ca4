"""A weighted sum of Paulis, made from any of the ways in which users write one."""

import cmath
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Number
from pathlib import Path
from typing import Any

from pbcexp.base.errors import PbcError, require
from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli
from pbcexp.observables import text

IDENTITY = Pauli(0, 0)
_ROUNDING = 1e-12
"""An imaginary part this small, beside the largest weight, is left over from arithmetic."""


@dataclass(frozen=True)
class Observable:
    name: str
    terms: Mapping[Pauli, float]
    """Unsigned Paulis, and their weights."""


def is_several(given: Any) -> bool:
    """Whether this stands for a list of observables rather than for one."""
    if isinstance(given, str):
        return ";" in given and text.is_inline(given)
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
    if isinstance(given, str) and text.is_inline(given):
        return _summed(given.strip(), text.read_sum(given, n_qubits))
    if isinstance(given, str | os.PathLike):
        path = Path(given).expanduser()
        return _summed(path.name, text.read_file(path, n_qubits))
    if isinstance(given, Mapping | list | tuple):
        pairs = given.items() if isinstance(given, Mapping) else given
        return _summed("", text.read_pairs(pairs, n_qubits))
    return _summed("", text.read_pairs(_qiskit_pairs(given), n_qubits))


def sparse_name(pauli: Pauli) -> str:
    """A Pauli as users write it sparsely.

    >>> sparse_name(Pauli.from_label("YIZ"))
    'Z0 Y2'
    """
    letters = pauli.letters()
    return " ".join(f"{letters[qubit]}{qubit}" for qubit in ones(pauli.support)) or "I"


def _is_weighted_term(entry: Any) -> bool:
    return isinstance(entry, list | tuple) and len(entry) == 2 and isinstance(entry[1], Number)


def _qiskit_pairs(given: Any) -> list[tuple[str, Any]]:
    from qiskit import quantum_info

    if isinstance(given, quantum_info.SparseObservable):
        given = quantum_info.SparsePauliOp.from_sparse_observable(given)
    if isinstance(given, quantum_info.Pauli):
        given = quantum_info.SparsePauliOp(given)
    if not isinstance(given, quantum_info.SparsePauliOp):
        raise PbcError(
            f"An observable cannot be of type {type(given).__name__}. Give a Pauli label, a term "
            "such as 'Z0 Z1', a Pauli, a SparsePauliOp or a file of weighted terms."
        )
    names = ", ".join(sorted(parameter.name for parameter in given.parameters)[:5])
    require(
        not names,
        f"The observable's parameters {names} have no values. Call assign_parameters first.",
    )
    return [(label, complex(weight)) for label, weight in given.to_list()]


def _summed(name: str, terms: Iterable[tuple[Pauli, complex]]) -> Observable:
    sums: dict[Pauli, complex] = {}
    for pauli, weight in terms:
        sums[pauli] = sums.get(pauli, 0) + weight
    require(sums, f"The observable {name!r} has no terms. Give one, such as 'Z0 Z1'.")
    require(
        cmath.isfinite(sum(abs(weight.real) + abs(weight.imag) for weight in sums.values())),
        "The observable has a weight that is not finite, or too large to add up. Correct it.",
    )
    noise = _ROUNDING * max(map(abs, sums.values()))
    for pauli, weight in sums.items():
        if abs(weight.imag) > noise:
            raise PbcError(
                f"The term {sparse_name(pauli):.60} has the complex weight {weight:.6g}, so the "
                "observable is not Hermitian. Give real weights."
            )
    real = {pauli: weight.real for pauli, weight in sums.items() if weight.real}
    return Observable(name or _described(real), real)


def _described(terms: Mapping[Pauli, float]) -> str:
    if len(terms) != 1:
        return f"a sum of {len(terms)} terms"
    ((pauli, weight),) = terms.items()
    return f"{weight:g} " * (weight != 1) + sparse_name(pauli)
