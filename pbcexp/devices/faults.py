"""The expected number of faults in one shot of a routed circuit, waiting included.

Every fault counts, a harmless one too. Crosstalk, leakage and dynamical decoupling do not.
"""

from dataclasses import dataclass
from typing import Any

from pbcexp.devices.calibration import Calibration, is_readout
from pbcexp.devices.timeline import LATENCY, timeline


@dataclass(frozen=True)
class Faults:
    """Expected faults by cause. About exp(-total) of the shots have none."""

    gates: float
    readout: float
    """In measurements and resets."""
    waiting: float
    """From the decay of idle qubits."""
    duration: float
    """Of one shot, in seconds."""

    @property
    def total(self) -> float:
        return self.gates + self.readout + self.waiting


def expected_faults(circuit: Any, device: Any, *, latency: float = LATENCY) -> Faults:
    """For a circuit routed for `device`: a `Calibration`, a backend, a target or a name."""
    calibration = Calibration.of(device)
    gates = readout = waiting = duration = 0.0
    for slot in timeline(circuit, calibration, latency=latency):
        if is_readout(slot.name):
            readout += slot.error
        else:
            gates += slot.error
        for qubit, seconds in slot.waits:
            x, z = calibration.relaxation(qubit, seconds)
            waiting += 2 * x + z
        duration = max(duration, slot.start)
    return Faults(gates, readout, waiting, duration)
