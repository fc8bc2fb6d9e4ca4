"""A device as arrays over its qubits, for the searches that place and synthesise."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from pbcexp.base.errors import require
from pbcexp.base.jit import Array
from pbcexp.devices.calibration import Calibration, is_readout
from pbcexp.devices.timeline import LATENCY

ANY_SIZE = 128
"""The qubits of a target that names no number of them, such as an ideal simulator's."""
_TINY_FAULTS = 1e-9
"""Added to each two-qubit gate, so that one which is said to be perfect is not wasted either."""
_SAMPLE_SECONDS = 1e-6
_BROKEN_RATIO, _BROKEN_QUBIT_ERROR = 20, 0.3
"""A coupling is broken at this many times the median error, and a qubit at this error."""


class Chip:
    """Errors are infinite where the device lacks an instruction. Keep one for many circuits."""

    def __init__(self, device: Any, *, latency: float = LATENCY, measure_2: bool = True) -> None:
        """Without `measure_2`, that instruction is not used. Aer and fake backends reject it."""
        self.calibration, self.latency = Calibration.of(device), latency
        self.target = target = self.calibration.target
        self.size: int = target.num_qubits or ANY_SIZE
        names = sorted(target.operation_names)
        require("measure" in names, "The device has no measure instruction, so it gives no output.")
        self.has_conditions = "if_else" in names
        self.mid_measure = "measure_2" if measure_2 and "measure_2" in names else "measure"
        self._gates = defaultdict[int, list[str]](list)
        for name in names:
            operation = target.operation_from_name(name)
            if not isinstance(operation, type) and not is_readout(name) and name != "delay":
                self._gates[operation.num_qubits].append(name)
        self._costs: dict[str, Array] = {}
        self.pass_managers: dict[Any, Any] = {}

    @staticmethod
    def of(device: Any) -> "Chip":
        return device if isinstance(device, Chip) else Chip(device)

    def costs(self, name: str) -> Array:
        """The seconds and the error of a one-qubit instruction, by qubit."""
        if name not in self._costs:
            places, cost = self.target[name], self.calibration.cost
            rows = [
                cost(name, (qubit,)) if None in places or (qubit,) in places else (np.inf, np.inf)
                for qubit in range(self.size)
            ]
            self._costs[name] = np.array(rows).T
        return self._costs[name]

    @cached_property
    def turns(self) -> Array:
        """`costs` of a quarter turn about X: those of √X, or else of the dearest gate."""
        names = ["sx"] if "sx" in self._gates[1] else self._gates[1]
        each = np.array([np.zeros((2, self.size)), *map(self.costs, names)])
        return np.where(np.isfinite(each), each, 0).max(0)

    @cached_property
    def pairs(self) -> Array:
        """The seconds and the error of the best two-qubit gate, by both qubits in either order."""
        best = np.full((2, self.size, self.size), np.inf)
        for name in self._gates[2]:
            for pair in self.target[name]:
                seconds, error = self.calibration.cost(name, pair or (0, 1))
                if pair is None:
                    best[:, error < best[1]] = [[seconds], [error]]
                elif error < best[1][pair]:
                    best[:, pair, pair[::-1]] = [[seconds], [error]]
        best[1] += _TINY_FAULTS
        best[:, range(self.size), range(self.size)] = np.inf
        return best

    @cached_property
    def waiting(self) -> Array:
        """Each qubit's faults in a second of waiting, as long as those are few."""
        decays = [self.calibration.relaxation(q, _SAMPLE_SECONDS) for q in range(self.size)]
        return np.array(decays) @ (2, 1) / _SAMPLE_SECONDS

    @cached_property
    def couples_all(self) -> bool:
        return np.isfinite(self.pairs[1]).sum() == self.size * (self.size - 1)

    @cached_property
    def most_connected(self) -> int:
        """The size of the largest part whose qubits can reach each other, and be measured."""
        usable = np.isfinite(self.costs("measure")[1])
        return _largest_part(np.isfinite(self.pairs[1])[usable][:, usable])

    @cached_property
    def most_sound(self) -> int:
        """The same for `sound_target`."""
        return _largest_part(self._is_sound)

    @cached_property
    def sound_target(self) -> Any:
        """The target without its broken couplings, which Qiskit's routing would use like others."""
        from qiskit.transpiler import Target

        target = self.target
        if (self._is_sound == np.isfinite(self.pairs[1])).all():
            return target
        sound = Target(num_qubits=self.size, dt=target.dt, qubit_properties=target.qubit_properties)
        for name in target.operation_names:
            operation, places = target.operation_from_name(name), dict(target[name])
            if name in self._gates[2] and None not in places:
                places = {pair: known for pair, known in places.items() if self._is_sound[pair]}
            sound.add_instruction(operation, None if isinstance(operation, type) else places, name)
        return sound

    @cached_property
    def _is_sound(self) -> Array:
        errors = self.pairs[1]
        works = np.maximum(self.turns[1], self.costs("measure")[1]) < _BROKEN_QUBIT_ERROR
        return (errors < _BROKEN_RATIO * typical(errors)) & works & works[:, None]


def _largest_part(couples: Array) -> int:
    from scipy.sparse.csgraph import connected_components

    return int(np.bincount(connected_components(couples)[1], minlength=1).max())


def typical(values: Array) -> float:
    """The median of the figures that exist."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else 0.0
