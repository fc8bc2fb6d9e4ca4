"""The shots that circuit cutting takes for the same promise.

Cutting gets every favour that is easy to give. Each term keeps only its own light cone, or else
the terms share the whole circuit, whichever costs less. A shot of all the pieces counts as one.
"""

import math
from typing import Any

from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli
from pbcexp.hybrid.intervals import hoeffding_factor
from pbcexp.observables.observable import Observable

BACKJUMPS = 10_000
"""The add-on's default for the length of its search."""


def cutting_shots(
    circuit: Any, observables: list[Observable], *, size: int, epsilon: float, p_fail: float
) -> float:
    """With the overhead g², a shot scores within g of 0, and Hoeffding's bound does the rest."""
    terms = {pauli for observable in observables for pauli in observable.terms if pauli.support}
    norms = {pauli: math.sqrt(_overhead(_light_cone(circuit, pauli), size)) for pauli in terms}
    spreads = [sum(abs(w) * norms.get(p, 0) for p, w in o.terms.items()) for o in observables]
    variance = sum(spread * spread for spread in spreads)
    if len(observables) > 1:
        heaviest = max(sum(abs(w) for p, w in o.terms.items() if p in terms) for o in observables)
        variance = min(variance, heaviest**2 * _overhead(circuit, size))
    return variance * hoeffding_factor(p_fail) / epsilon**2


def _light_cone(circuit: Any, pauli: Pauli) -> Any:
    from qiskit.transpiler.passes import LightCone

    letters = pauli.letters().replace("I", "")
    return LightCone(bit_terms=letters, indices=ones(pauli.support))(circuit)


def _overhead(circuit: Any, size: int) -> float:
    from qiskit_addon_cutting import DeviceConstraints, OptimizationParameters, find_cuts

    if len({qubit for gate in circuit.data for qubit in gate.qubits}) <= size:
        return 1.0
    search = OptimizationParameters(seed=0, max_gamma=1e150, max_backjumps=BACKJUMPS)
    _, found = find_cuts(circuit, search, DeviceConstraints(qubits_per_subcircuit=size))
    return float(found["sampling_overhead"])
