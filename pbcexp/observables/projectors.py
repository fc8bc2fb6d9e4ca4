"""The mean of a term with projectors: the probability of one outcome, within a light cone."""

from collections.abc import Callable, Sequence

from pbcexp.backends.exact.forced import forced_probability
from pbcexp.base import limits
from pbcexp.base.errors import PbcError
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.narrow.compiler import compile_narrow
from pbcexp.compilers.narrow.events import NotNarrow
from pbcexp.observables.cones import History
from pbcexp.observables.terms import Projected

MOST_EXPANDED = 16
"""Where no outcomes can be forced, a term with so many projectors is still a sum of Paulis."""


def projected_value(
    history: History,
    term: Projected,
    means_of: Callable[[Sequence[Pauli]], Sequence[float]],
    *,
    most_gib: float = limits.MEMORY_GIB,
) -> float:
    """`means_of` gives the exact means of Paulis, and is the last resort."""
    has_pauli, n_conditions = bool(term.pauli.support), len(term.conditions)
    try:
        program = compile_narrow(history.cone([*term.conditions, *[term.pauli] * has_pauli]))
        value = forced_probability(program, 0, most_gib=most_gib)
        if has_pauli:
            value -= forced_probability(program, 1 << n_conditions, most_gib=most_gib)
        return value
    except (NotNarrow, limits.TooLarge) as error:
        if n_conditions <= MOST_EXPANDED:
            return sum(means_of(term.paulis())) / 2**n_conditions
        cause = str(error)
        if isinstance(error, NotNarrow):
            cause = f"The circuit has {error.args[0]}. Project on {MOST_EXPANDED} qubits or fewer."
        raise PbcError(f"A projector on {n_conditions} qubits is out of reach. {cause}") from None
