"""Terms in lists and mappings: Python's own, JSON, and what Python prints of Qiskit's operators.

A printout is parsed, and never run.
"""

import ast
import json
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from numbers import Number
from typing import Any

from pbcexp.base.errors import PbcError, require
from pbcexp.observables.readers.sums import NUMBER, as_complex, read_sum
from pbcexp.observables.readers.tables import is_pauli, role_of, with_qubits
from pbcexp.observables.terms import Term

log = logging.getLogger(__name__)

LISTING = re.compile(r"""\s*(?:[\[{]|\((?:['"]|np\.str_)|(?:SparsePauliOp|Pauli)[(.])""")
"""How such a text starts."""

_WRAPPER = re.compile(r"(np\.|numpy\.)?(complex|float|int|uint|str_|array)\d*|Pauli")
_NUMBER = re.compile(rf"\s*(?:[-+](?!\()|(?=\(.*j)|(?!\()){NUMBER}\s*")
_LIKE_NUMBERS = re.compile(r"[-+]*[01][-+01I]*")


def read_listing(text: str, n_qubits: int) -> Iterator[Term]:
    return read_pairs(_entries(_parsed(text.strip())), n_qubits)


def read_pairs(pairs: Iterable[Any], n_qubits: int) -> Iterator[Term]:
    """Read terms with their weights, as `to_list` and `to_sparse_list` give them."""
    for pair in pairs:
        *term, weight = pair if isinstance(pair, list | tuple) and pair else (None,)
        if len(term) == 2 and isinstance(term[0], str) and hasattr(term[1], "__len__"):
            term = [with_qubits(*term)]
        elif len(term) == 1 and _is_openfermions(term[0]):
            term = [with_qubits("".join(a for _, a in term[0]), [qubit for qubit, _ in term[0]])]
        if len(term) != 1 or not isinstance(term[0], str) or not isinstance(weight, Number):
            raise PbcError(f"{pair!r:.60} is not a term and a number, such as ('ZZ', 0.5).")
        require(term[0].strip(), "A term of the observable is empty. Write I for the identity.")
        for pauli, factor in read_term(term[0], n_qubits):
            yield pauli, factor * as_complex(weight)  # type: ignore[arg-type]


def read_term(text: str, n_qubits: int) -> list[Term]:
    """As `read_sum`, for a text that may have been meant as one of Qiskit's projector labels."""
    label = text.strip()
    if len(label) != n_qubits or not re.fullmatch(r"[IXYZ]*[-+01rl][-+01rlIXYZ]*", label):
        return read_sum(text, n_qubits)
    advice = "For Qiskit's projectors, give a SparseObservable in Python."
    require(
        not _LIKE_NUMBERS.fullmatch(label),
        f"{label[:40]!r} can be read as a number or as a projector. Write a number with a decimal "
        f"point. {advice}",
    )
    try:
        return read_sum(text, n_qubits)
    except PbcError as error:
        raise PbcError(f"{error} {advice}") from None


def _is_openfermions(term: Any) -> bool:
    """A key of `QubitOperator.terms`, such as ((0, "X"), (1, "Y"))."""
    return isinstance(term, tuple) and all(
        isinstance(factor, tuple) and len(factor) == 2 and factor[1] in ("X", "Y", "Z")
        for factor in term
    )


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_mapping)
    except PbcError:
        raise
    except (ValueError, RecursionError) as error:
        cause = str(error)
    each_line = ",".join(line.rstrip(", ") for line in text.splitlines() if line.strip())
    for source in (f"({text}\n)", f"[{each_line}]"):
        try:
            return _value(ast.parse(source, mode="eval").body)
        except PbcError:
            raise
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            continue
    raise PbcError(f"This is not JSON ({cause}), nor a list as Python prints one. Correct it.")


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value) if value is Ellipsis:
            raise PbcError("The printout is shortened with '...'. Print to_list() instead.")
        case ast.List(items) | ast.Tuple(items):
            return (list if isinstance(node, ast.List) else tuple)(map(_value, items))
        case ast.Dict(keys, values) if all(keys):
            return _mapping(
                [(_value(k), _value(v)) for k, v in zip(keys, values, strict=True) if k]
            )
        case ast.Call(function, [argument], []) if _WRAPPER.fullmatch(ast.unparse(function)):
            return _value(argument)
        case ast.Call(ast.Name() | ast.Attribute() as function, [labels, *rest], named):
            return _operator(ast.unparse(function), _value(labels), rest, named)
    return ast.literal_eval(node)


def _operator(name: str, first: Any, rest: list[ast.expr], named: list[ast.keyword]) -> Any:
    """The terms of `SparsePauliOp(labels, coeffs)`, or of its `from_list` or `from_sparse_list`."""
    keywords, given = [k.arg for k in named], [*map(_value, [*rest, *(k.value for k in named)])]
    if name == "SparsePauliOp" and len(given) < 2 and keywords in ([], ["coeffs"]):
        labels = [first] if isinstance(first, str) else first
        weights = given[0] if given else [1] * len(labels)
        return {"paulis": labels, "coeffs": weights if isinstance(weights, list) else [weights]}
    is_list = name in ("SparsePauliOp.from_list", "SparsePauliOp.from_sparse_list")
    require(
        is_list and keywords in ([], ["num_qubits"]),
        f"The call of {name[:40]} is not read. Give the operator's to_list().",
    )
    return first


def _mapping(items: list[tuple[Any, Any]]) -> dict[Any, Any]:
    for key, count in Counter(key for key, _ in items).most_common(1):
        require(
            count == 1,
            f"The key {key!r:.40} occurs twice: its values can be added, or the last one can "
            "count. Keep one.",
        )
    return dict(items)


def _entries(document: Any) -> list[Any]:
    """Pairs of a term and its weight, from any of the usual layouts."""
    if isinstance(document, str):
        return [(document, 1)]
    if isinstance(document, tuple) and document and isinstance(document[0], str):
        return [_entry(document)]
    if isinstance(document, list | tuple):
        return [_entry(entry) for entry in document]
    require(isinstance(document, dict), f"{document!r:.40} is no list of terms. Give one.")
    fields = _fields(document)
    if "term" not in fields or any(is_pauli(str(key)) for key in document):
        return [(term, _weight(weight)) for term, weight in document.items()]
    terms, weights = fields["term"], fields.get("weight")
    if isinstance(terms, str):
        return [_entry(document)]
    _give_notice([key for key in document if _role(key) not in ("term", "weight")])
    if weights is None:
        return _entries(terms)
    if isinstance(terms, dict) and isinstance(weights, dict) and terms.keys() == weights.keys():
        return [(terms[row], _weight(weights[row])) for row in terms]  # a data frame's columns
    are_lists = isinstance(terms, list) and isinstance(weights, list)
    require(
        are_lists and len(terms) == len(weights),
        "Terms and weights do not pair up. Give two lists of one length.",
    )
    return list(zip(terms, map(_weight, weights), strict=True))


def _entry(entry: Any) -> Any:
    if isinstance(entry, dict) and "term" in (fields := _fields(entry)) and "weight" in fields:
        roles = {"term", "weight", "qubits", "index", "imaginary"}
        for key, value in entry.items():
            require(
                _role(key) in roles or (isinstance(value, str) and not _role(key)),
                f"A term has the field {key!r:.40}, which is not read. Remove it.",
            )
        parts = {"real": fields["weight"], "imag": fields.get("imaginary")}
        weight = _weight(parts if "imaginary" in fields else fields["weight"])
        return fields["term"], *([fields["qubits"]] if "qubits" in fields else []), weight
    if not isinstance(entry, list | tuple) or len(entry) < 2:
        return entry
    is_reversed = len(entry) == 2 and isinstance(entry[0], Number)
    *term, weight = entry[::-1] if is_reversed else entry
    return *term, _weight(weight)


def _role(key: Any) -> str:
    role = "term" if key == "hamiltonian" else role_of(str(key))
    return "weight" if role == "value" else role


def _fields(record: dict[Any, Any]) -> dict[str, Any]:
    """The values of the keys that have a role. Two keys for one role are refused."""
    keys: dict[str, Any] = {}
    for key in record:
        if role := _role(key):
            first = keys.setdefault(role, key)
            require(first == key, f"The {role} can be read from {first!r} or {key!r}. Keep one.")
    return {role: record[key] for role, key in keys.items()}


def _weight(given: Any) -> Any:
    """A number, if it is one in some spelling. `read_pairs` refuses the rest."""
    if (
        isinstance(given, dict)
        and set(_fields(given)) == {"weight", "imaginary"}
        and len(given) == 2
    ):
        real, imaginary = (_weight(_fields(given)[role]) for role in ("weight", "imaginary"))
        are_numbers = isinstance(real, Number) and isinstance(imaginary, Number)
        return as_complex(real) + 1j * as_complex(imaginary) if are_numbers else given
    if isinstance(given, str) and _NUMBER.fullmatch(given):
        return as_complex(given.strip())
    return str(given).lower() if isinstance(given, bool) else given


def _give_notice(keys: list[Any]) -> None:
    if keys:
        log.warning(f"The observable's fields {', '.join(map(str, keys))[:200]!r} are left out.")
