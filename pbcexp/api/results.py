"""Read measured bits out of the kinds of result that Qiskit returns."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from pbcexp.base.errors import PbcError, require


class Measured(NamedTuple):
    counts: dict[int, int]
    n_bits: int | None
    register: str | None


def measured_bits(result: Any) -> Measured:
    """Take a SamplerV2 result or a part of one, a backend's `Result`, or a dict of counts."""
    from qiskit.primitives import BitArray, PrimitiveResult, PubResult
    from qiskit.result import Result

    register = None
    if isinstance(result, PrimitiveResult | Result):
        parts = result.results if isinstance(result, Result) else result
        require(len(parts) == 1, f"The result is of {len(parts)} circuits. Decode one at a time.")
    if isinstance(result, PrimitiveResult):
        result = result[0]
    if isinstance(result, PubResult):
        register = next(iter(result.data), None)
        result = result.join_data()
    if isinstance(result, Result):
        register = ((result.results[0].header or {}).get("creg_sizes") or [[None]])[0][0]
    if isinstance(result, BitArray | Result):
        result = result.get_counts()
    if not isinstance(result, Mapping) or not all(
        re.fullmatch("[01]+", str(key)) for key in result
    ):
        raise PbcError("Give decode the result, or the counts, of a circuit from to_qiskit.")
    widths = {len(str(key)) for key in result}
    require(len(widths) < 2, "The bit strings differ in length. Give the counts of one circuit.")
    counts = {int(str(key), 2): count for key, count in result.items()}
    return Measured(counts, next(iter(widths), None), register)
