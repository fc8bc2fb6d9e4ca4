"""`noise=device`."""

import math
from dataclasses import dataclass, replace
from functools import cache
from numbers import Real
from typing import Any

from pbcexp.base.errors import require
from pbcexp.devices.calibration import Calibration, is_readout
from pbcexp.devices.faults import Faults, expected_faults
from pbcexp.devices.named import ALL_TO_ALL, target_of
from pbcexp.devices.timeline import LATENCY, timeline

DEFAULT_NAME = "FakeHanoiV2"
_ROUTINGS = 3
"""The best of these is kept. Single routings of one 7-qubit program had 1.8 to 3.2 faults."""


@dataclass(frozen=True, kw_only=True)
class Device:
    """The coupling map, errors and times of a named device. No device is contacted.

    Gates depolarize by their calibrated errors, readouts and resets go wrong by the readout
    error, and qubits decay by T1 and T2 while they wait in the circuit's `timeline`.
    """

    name: str = DEFAULT_NAME
    errors: bool = True
    """If false the circuit is routed, but runs without noise."""
    latency: float = LATENCY
    """Seconds from the end of a measurement to a gate that depends on it."""
    scale: float = 1.0
    """Multiplies each error and each wait."""
    twirl: bool = False
    """Whether Aer too takes the Pauli twirl of the decay, as the exact backend always does."""

    def __post_init__(self) -> None:
        for key, value in (("latency", self.latency), ("scale", self.scale)):
            require(
                isinstance(value, Real) and 0 <= value < math.inf,
                f"noise.{key}={value!r} is not allowed; give 0 or more.",
            )
        if self.name != DEFAULT_NAME:  # which needs an extra, and which `of_device` may replace
            _calibration(self.name)

    def of_device(self, name: str | None) -> "Device":
        """The model for programs that were compiled with `device=name`."""
        require(
            name is None or self.name in (name, DEFAULT_NAME),
            f"A program for device={name} does not run on noise.name={self.name}. "
            "Drop noise.name, which then follows device.",
        )
        _calibration(name or self.name)
        return replace(self, name=name or self.name)

    def route(self, circuit: Any) -> Any:
        target = _calibration(self.name).target
        require(
            circuit.num_qubits <= target.num_qubits,
            f"The circuit needs {circuit.num_qubits} qubits, and {self.name} has "
            f"{target.num_qubits}. Choose a larger noise.name, optimize=full, or compiler=narrow.",
        )
        require(
            {"if_else", "reset"} & set(circuit.count_ops()) <= set(target.operation_names),
            f"{self.name} does not support dynamic circuits. Use compiler=direct, or a device "
            "that does, such as FakeFez.",
        )
        tries = (router.run(circuit) for router in _routers(self.name))
        return min(tries, key=lambda routed: self._faults(routed).total)

    def metrics(self, circuit: Any, *, is_routed: bool = False) -> dict[str, float]:
        """The faults are those of the calibration as it stands, whatever `scale` and `errors`."""
        routed = circuit if is_routed else self.route(circuit)
        faults = self._faults(routed)
        gates = [g for g in routed.data if not is_readout(g.name) and g.name != "barrier"]
        pairs = sum(len(gate.qubits) == 2 for gate in gates)
        sizes = {
            "routed_depth": routed.depth(),
            "routed_2q": pairs,
            "routed_1q": len(gates) - pairs,
        }
        return sizes | {"faults": faults.total, "duration": faults.duration}

    def noisy(self, circuit: Any, *, is_routed: bool = False) -> Any:
        from pbcexp.noise.writing import Decay, write

        routed, calibration = circuit if is_routed else self.route(circuit), _calibration(self.name)
        scale = self.scale * self.errors

        def chance_of(instruction: Any, qubits: tuple[int, ...]) -> float:
            error = scale * calibration.cost(instruction.name, qubits)[1]
            if is_readout(instruction.name):
                return min(error, 0.5)
            # A gate's error is its mean infidelity, which is d / (d + 1) of its chance of a Pauli.
            size = 2 ** len(qubits)
            return min(error * (size + 1) / size, 1 - size**-2)

        result = routed.copy_empty_like()
        for slot in timeline(routed, calibration, latency=self.latency):
            for qubit, seconds in slot.waits if scale else ():
                twirled = calibration.relaxation(qubit, scale * seconds)
                decay = Decay(*twirled, scale * seconds, *calibration.lifetimes(qubit))
                result.append(decay, [qubit], copy=False)
            write(result, slot.instruction, slot.qubits, chance_of)
        return result

    def _faults(self, routed: Any) -> Faults:
        return expected_faults(routed, _calibration(self.name), latency=self.latency)


@cache
def _calibration(name: str) -> Calibration:
    return Calibration(target_of(name, "noise.name"))


@cache
def _routers(name: str) -> list[Any]:
    """Qiskit's placing and routing of level 2, with the gate optimisation of level 1.

    Level 2 would synthesise each two-qubit block anew, and may write a Clifford with arbitrary
    angles. Noise between those keeps them from cancelling, and the exact backend pays for each.
    """
    from qiskit.transpiler import generate_preset_pass_manager as passes

    target = _calibration(name).target
    if name == ALL_TO_ALL:  # its placements are all alike, and Qiskit would try millions
        return [passes(1, target=target, layout_method="trivial", routing_method="none")]
    gentle = passes(1, target=target)
    routers = [passes(2, target=target, seed_transpiler=seed) for seed in range(_ROUTINGS)]
    for router in routers:
        router.init, router.optimization = gentle.init, gentle.optimization
    return routers
