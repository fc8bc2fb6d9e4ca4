"""A circuit's expectation value as a function of its parameters, with exact gradients."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pbcexp.api.observables import ROUNDING
from pbcexp.base.errors import PbcError, require
from pbcexp.base.jit import Array
from pbcexp.circuits.lowering import Lowering
from pbcexp.observables.objective.landscape import Landscape
from pbcexp.observables.observable import is_several, read_observables


def objective(ansatz: Any, observable: Any) -> "Objective":
    """Compile a `QuantumCircuit` with parameters once, for many exact values and gradients.

    The observable is written as for `expect`. Final measurements are ignored.

    >>> from qiskit.circuit import Parameter, QuantumCircuit
    >>> ansatz = QuantumCircuit(1)
    >>> _ = ansatz.ry(2 * Parameter("a"), 0)
    >>> energy = objective(ansatz, "Z")  # cos(2a)
    >>> round(energy([0.5]), 4), energy.gradient([0.5]).round(4).tolist()
    (0.5403, [-1.6829])
    """
    return Objective(ansatz, observable)


class Objective:
    """Call it with a number for each of `parameters`. Get one from `pbcexp.objective`.

    For a list of observables, a value has an entry and a gradient has a row for each.
    """

    def __init__(self, ansatz: Any, observable: Any) -> None:
        from pbcexp.observables.objective.ansatz import read_ansatz  # which imports Qiskit

        read = read_ansatz(ansatz, Lowering(angle_tolerance=ROUNDING))
        question, self._angles = read.ask(read_observables(observable, ansatz.num_qubits))
        self._parameters, self._is_list = tuple(read.parameters), is_several(observable)
        self._landscape = Landscape(question)
        self._n_terms = len(question.terms) + len(question.projected)
        self._sums = [
            (np.array(list(row), int), np.array(list(row.values()))) for row in question.weights
        ]
        """For each observable, the numbers of its terms and their weights."""

    def __repr__(self) -> str:
        return f"<objective of {len(self._parameters)} parameters and {self._n_terms} terms>"

    @property
    def parameters(self) -> tuple[Any, ...]:
        """Those of the ansatz, in the order of `ansatz.parameters`."""
        return self._parameters

    def __call__(self, values: Sequence[float] | Array) -> Any:
        return self._value(self._landscape.means(self._angles.at(self._checked(values))))

    def gradient(self, values: Sequence[float] | Array) -> Array:
        """The exact derivative by each parameter."""
        return self.value_and_gradient(values)[1]

    def value_and_gradient(self, values: Sequence[float] | Array) -> tuple[Any, Array]:
        """Both at the cost of the gradient, as `scipy.optimize.minimize(..., jac=True)` wants."""
        point = self._checked(values)
        angles, rows = self._angles.at(point), []
        for numbers, weights in self._sums:
            factors = np.zeros(self._n_terms)
            factors[numbers] = weights
            means, slopes = self._landscape.means_and_slopes(angles, factors)
            rows.append(self._angles.chained(slopes, point))
        return self._value(means), np.array(rows) if self._is_list else rows[0]

    def _value(self, means: Array) -> Any:
        totals = [float(weights @ means[numbers]) for numbers, weights in self._sums]
        return np.array(totals) if self._is_list else totals[0]

    def _checked(self, values: Any) -> Array:
        count = len(self._parameters)
        advice = f"Give {count} real numbers, in the order of ansatz.parameters."
        try:
            point = np.atleast_1d(values).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            raise PbcError(f"The values {values!r:.60} are not real numbers. {advice}") from None
        require(point.shape == (count,), f"The values have the shape {point.shape}. {advice}")
        require(np.isfinite(point).all(), f"A value is not finite. {advice}")
        return point


def compiled_once(pub: Any) -> Array | None:
    """The values of an `EstimatorPub` with several sets of parameters, if it is an objective."""
    bindings, observables = pub.parameter_values, pub.observables.sparse_observables_array()
    if bindings.size < 2 or not observables.size:
        return None
    try:
        energy = Objective(pub.circuit, observables.ravel().tolist())
        points = bindings.as_array(energy.parameters).reshape(bindings.size, len(energy.parameters))
        table = np.array([energy(point) for point in points])
    except PbcError:  # with its angles bound, the circuit may yet be in reach
        return None
    rows, columns = (np.arange(each.size).reshape(each.shape) for each in (bindings, observables))
    return np.array(table[rows, columns])
