"""A device's times and errors, with a stated rule for each figure that its target lacks."""

import math
from typing import Any

from pbcexp.base.errors import PbcError
from pbcexp.devices.named import target_of

DEAD_QUBIT_SECONDS = 1e-5
"""T1 and T2 of a qubit that has none, on a device whose other qubits have them."""

# For a target with no errors at all: round figures of the order of IBM's Heron devices.
_TYPICAL_ONE_QUBIT = 32e-9, 3e-4
_TYPICAL_TWO_QUBIT = 68e-9, 3e-3
_TYPICAL_READOUT = 2e-6, 1e-2
_TYPICAL_T1_AND_T2 = 200e-6, 150e-6
_FRAME_CHANGES = {"rz", "p", "u1", "z", "s", "sdg", "t", "tdg"}


def is_readout(name: str) -> bool:
    """Whether this is a measurement or a reset. IBM has several of each, such as `measure_2`."""
    return name.startswith(("measure", "reset"))


class Calibration:
    """The figures of a backend, a target or a named device. Keep one to judge many circuits.

    A missing duration or error counts as 0, and qubits do not decay if none has a T1 or a T2.
    A target with no errors at all gets typical figures, so that circuits can still be ranked.
    """

    def __init__(self, device: Any) -> None:
        self.target = target = target_of(device)
        self.is_assumed = not any(
            known is not None and known.error is not None
            for name in target.operation_names
            for known in target[name].values()
        )
        """Whether the figures are typical ones, which say nothing of this device."""
        self._costs: dict[tuple[str, tuple[int, ...]], tuple[float, float]] = {}
        times = [(q.t1, q.t2) if q else (None, None) for q in target.qubit_properties or ()]
        self._lifetimes = [
            (t1 or DEAD_QUBIT_SECONDS, t2 or DEAD_QUBIT_SECONDS)
            for t1, t2 in (times if any(map(any, times)) else ())
        ]

    @staticmethod
    def of(device: Any) -> "Calibration":
        return device if isinstance(device, Calibration) else Calibration(device)

    def cost(self, name: str, qubits: tuple[int, ...]) -> tuple[float, float]:
        """The seconds that an instruction takes on these qubits, and its chance of a fault."""
        if (known := self._costs.get((name, qubits))) is None:
            known = self._costs[name, qubits] = self._looked_up(name, qubits)
        return known

    def relaxation(self, qubit: int, seconds: float) -> tuple[float, float]:
        """Twirled T1 and T2 decay: the chance of X, which is also that of Y, and that of Z."""
        t1, t2 = self.lifetimes(qubit)
        x = -math.expm1(-seconds / t1) / 4
        return x, max(0.0, -math.expm1(-seconds / t2) / 2 - x)

    def lifetimes(self, qubit: int) -> tuple[float, float]:
        """T1 and T2 in seconds. T2 is cut to 2 T1, which no qubit can pass."""
        if not self._lifetimes:
            return _TYPICAL_T1_AND_T2 if self.is_assumed else (math.inf, math.inf)
        t1, t2 = self._lifetimes[qubit]
        return t1, min(t2, 2 * t1)

    def _looked_up(self, name: str, qubits: tuple[int, ...]) -> tuple[float, float]:
        places = self.target[name] if name in self.target.operation_names else {}
        if qubits not in places and None not in places:
            raise PbcError(
                f"The device has no {name} on the qubits {list(qubits)}. "
                "Transpile the circuit for it first."
            )
        if self.is_assumed:
            return _typical(name, len(qubits))
        known = places.get(qubits) or places.get(None)
        seconds, error = (known.duration or 0.0, known.error or 0.0) if known else (0.0, 0.0)
        if name == "reset" and self.target.instruction_supported("measure", qubits):
            error = self.cost("measure", qubits)[1]  # a reset is a measurement and then a flip
        return seconds, error


def _typical(name: str, n_qubits: int) -> tuple[float, float]:
    if is_readout(name):
        return _TYPICAL_READOUT
    if name in _FRAME_CHANGES:
        return 0.0, 0.0
    return _TYPICAL_ONE_QUBIT if n_qubits == 1 else _TYPICAL_TWO_QUBIT
