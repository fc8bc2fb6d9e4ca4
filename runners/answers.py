"""One sentence for each task: what was found, on how many qubits, and from how many samples."""

from collections.abc import Callable
from typing import Any

Document = dict[str, Any]
"""The content of a `result.json`."""


def answer(document: Document) -> str:
    """Nothing for a task of the user's own, whose metrics speak for it."""
    try:
        return _SENTENCES[document["task"]](document, document["metrics"])
    except (KeyError, IndexError):
        return ""


def number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def _some(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'s' * (count != 1)}"


def _sample(document: Document, metrics: Document) -> str:
    counts = document["counts"]
    commonest, shots = max(counts, key=counts.get, default=""), _some(metrics["shots"], "shot")
    if len(counts) == 1:
        found = f"Each of {shots} gave {commonest or 'no bit'}."
    else:
        share = f"{100 * counts[commonest] / metrics['shots']:.3g}%"
        found = f"{shots} gave {_some(len(counts), 'outcome')}; the commonest came in {share}."
    at_once = f", {number(metrics['width'])} at once" if "width" in metrics else ""
    magic = _some(metrics["t"], "magic qubit")
    return f"{found}\nThe circuit has {_some(metrics['n'], 'qubit')}, and ran on {magic}{at_once}."


def _hybrid(document: Document, metrics: Document) -> str:
    rows = document["estimates"]
    bits = "".join("1" if r["low"] > 0.5 else "0" if r["high"] < 0.5 else "?" for r in rows[::-1])
    error = max(((row["high"] - row["low"]) / 2 for row in rows), default=0)
    found = f"Each bit's likelier value, with bit 0 last: {bits}"
    found += " (? is too close to call)." if "?" in bits else "."
    return f"{found}\nThe chances of 1 are within {error:.2g}, {_effort(metrics)}."


def _expect(document: Document, metrics: Document) -> str:
    rows, qubits = document["values"], _some(metrics["n"], "qubit")
    is_sampled = bool(metrics.get("samples"))
    is_exact = not is_sampled and document.get("exact", True)
    found = f"Found {_some(len(rows), 'expectation value')}"
    if len(rows) == 1:
        (row,) = rows
        digits = 12 if is_exact else 4 if is_sampled else 6
        found = f"The mean of {row['observable']} is {round(row['value'], 12) + 0.0:.{digits}g}"
        found += "" if is_exact else f" (between {number(row['low'])} and {number(row['high'])})"
    if is_sampled:
        return f"{found}, {_effort(metrics)}."
    if is_exact:
        return f"{found}, exactly, on {qubits} and from no samples."
    return (
        f"{found}, approximately, on {qubits} and from no samples.\n"
        "Paulis beyond max_terms were dropped. The bounds are certain, and are no error bar."
    )


def _effort(metrics: Document) -> str:
    qubits = _some(metrics["magic_qubits"], "magic qubit")
    if "circuits" in metrics:  # a plan, which is made for a device's size
        qubits = _some(metrics["qubits"], "qubit")
    virtual = _some(metrics["k"], "virtual state")
    return f"from {_some(metrics['samples'], 'sample')} on {qubits}, with {virtual}"


def _resources(document: Document, metrics: Document) -> str:
    if "form" in document and "input_faults" in metrics:
        return (
            f"The best form for the device is {document['form']}: "
            f"{number(metrics['faults'])} faults a shot on {_some(metrics['qubits'], 'qubit')}. "
            f"The input has {number(metrics['input_faults'])} on {number(metrics['n'])}."
        )
    sizes = f"{_some(metrics['qubits'], 'qubit')}, {_some(metrics['cx'], 'CX gate')}"
    given = f"{number(metrics['n'])}, {number(metrics['input_cx'])}"
    mean = ", on average" * ("cx_std" in metrics and "n_std" in metrics)
    return (
        f"The program takes {sizes} and a depth of {number(metrics['depth'])}{mean}. "
        f"The input takes {given} and {number(metrics['input_depth'])}."
    )


def _subroutine(document: Document, metrics: Document) -> str:
    return (
        f"The subroutine has {_some(metrics['t'], 'T gate')} in place of "
        f"{number(metrics['t_input'])}, on {_some(metrics['n'], 'qubit')}, "
        f"with a total Pauli weight of {number(metrics['total_weight'])}."
    )


def _boundary(document: Document, metrics: Document) -> str:
    places = (f"{number(p['n_cycles'])} cycles at t = {p['t']}" for p in document["points"])
    return f"Compiled circuits are the shallower beyond {', '.join(places)}."


def _cutting(document: Document, metrics: Document) -> str:
    ours = f"Virtual states need {_some(metrics['shots'], 'shot')}"
    theirs = metrics.get("cutting_shots")
    against = "" if theirs is None else f", and circuit cutting needs {number(theirs)}"
    return f"{ours} for this circuit of {_some(metrics['n'], 'qubit')}{against}."


def _study(document: Document, metrics: Document) -> str:
    measures = ("tv_", "distance from the noiseless outcomes"), ("qubits_", "qubit count")
    for prefix, measure in measures:
        forms = {
            name.removeprefix(prefix): value
            for name, value in metrics.items()
            if name.startswith(prefix) and not name.endswith(("_std", "_sampling"))
        }
        if "input" in forms and len(forms) > 1:
            given = forms.pop("input")
            best = min(forms, key=forms.__getitem__)
            return (
                f"Of the compiled forms, {best} has the lowest {measure}: "
                f"{number(forms[best])}, where the input has {number(given)}."
            )
    return ""


def _detect(document: Document, metrics: Document) -> str:
    kept = metrics["shots"] - metrics["discards"]
    found = f"{_some(metrics['errors'], 'logical error')} in {_some(kept, 'kept shot')}"
    if kept:
        ends = f"between {number(metrics['error_low'])} and {number(metrics['error_high'])}"
        found += f": a rate of {number(metrics['error_rate'])} ({ends})"
    share = f"{100 * metrics['discards'] / metrics['shots']:.4g}%"
    return (
        f"{found}.\nOf {_some(metrics['shots'], 'shot')} on {_some(metrics['n'], 'qubit')}, "
        f"{share} were discarded."
    )


def _utility(document: Document, metrics: Document) -> str:
    exact = f"{number(metrics['exact_values'])} of them exact"
    found = f"Found the mean at {_some(len(document['curve']), 'angle')}, {exact}, from no samples."
    if "max_difference" not in metrics:
        return found
    return f"{found}\nThey differ from the published by up to {number(metrics['max_difference'])}."


_SENTENCES: dict[str, Callable[[Document, Document], str]] = {
    "sample": _sample,
    "detect": _detect,
    "hybrid": _hybrid,
    "expect": _expect,
    "resources": _resources,
    "export": _resources,
    "subroutine": _subroutine,
    "utility": _utility,
    "boundary": _boundary,
    "cutting": _cutting,
    "noise_study": _study,
    "method_study": _study,
}
