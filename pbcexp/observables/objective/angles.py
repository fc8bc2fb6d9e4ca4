"""The angles of a circuit's rotations, as functions of its parameters."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pbcexp.base.errors import PbcError
from pbcexp.base.jit import Array


class Angles:
    """Most angles are linear in the parameters, and need no call into Qiskit."""

    def __init__(self, expressions: Sequence[Any], parameters: Sequence[Any]) -> None:
        """Each expression is a number or a `ParameterExpression`."""
        self._columns = {parameter: column for column, parameter in enumerate(parameters)}
        self._constants = np.zeros(len(expressions))
        self._curved: list[tuple[int, Any, dict[Any, Any]]] = []
        """The other angles: the number of each, its expression, and its derivatives."""
        entries = []
        for row, expression in enumerate(expressions):
            own = getattr(expression, "parameters", ())
            slopes = {parameter: _derivative(expression, parameter) for parameter in own}
            if any(getattr(slope, "parameters", ()) for slope in slopes.values()):
                self._curved.append((row, expression, slopes))
                continue
            self._constants[row] = self._number(expression, np.zeros(len(parameters)))
            entries += [(row, self._columns[p], self._number(s, ())) for p, s in slopes.items()]
        # Sorted, since a set of parameters has no fixed order, and sums must not depend on one.
        rows, columns, self._slopes = np.array(sorted(entries), float).reshape(-1, 3).T
        self._rows, self._sources = rows.astype(int), columns.astype(int)

    def at(self, values: Array) -> Array:
        shares = self._slopes * values[self._sources]
        angles = self._constants + np.bincount(self._rows, shares, len(self._constants))
        for row, expression, _ in self._curved:
            angles[row] = self._number(expression, values)
        return angles

    def chained(self, by_angle: Array, values: Array) -> Array:
        """The gradient by the parameters, from that by the angles."""
        gradient = np.zeros(len(values))
        gradient += np.bincount(self._sources, self._slopes * by_angle[self._rows], len(values))
        for row, _, slopes in self._curved:
            for parameter, slope in slopes.items():
                gradient[self._columns[parameter]] += by_angle[row] * self._number(slope, values)
        return gradient

    def _number(self, expression: Any, values: Any) -> float:
        own = {p: float(values[self._columns[p]]) for p in getattr(expression, "parameters", ())}
        try:
            number = complex(expression.bind(own) if own else expression)
        except (ArithmeticError, RuntimeError, TypeError, ValueError):
            number = complex("nan")
        if number.imag or not np.isfinite(number.real):
            where = ", ".join(sorted(f"{p.name} = {value:g}" for p, value in own.items()))
            raise PbcError(
                f"{expression}, which is an angle or the slope of one, is not a finite real number"
                f"{' at ' * bool(own)}{where}. Keep the parameters where it is, by bounds."
            )
        return number.real


def _derivative(expression: Any, parameter: Any) -> Any:
    try:
        return expression.gradient(parameter)
    except (RuntimeError, TypeError, ValueError) as error:
        raise PbcError(
            f"Qiskit cannot differentiate the angle {expression} ({error}). Write it otherwise."
        ) from None
