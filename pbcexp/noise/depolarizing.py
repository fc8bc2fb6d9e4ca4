"""`noise=depolarizing`."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from pbcexp.base.errors import require, require_fraction
from pbcexp.circuits.angles import ANGLE_TOLERANCE
from pbcexp.devices.calibration import is_readout
from pbcexp.devices.timeline import inside


@dataclass(frozen=True, kw_only=True)
class Depolarizing:
    """Depolarizing noise after each gate, and a symmetric readout error.

    Resets are perfect, and waiting is free. A gate's parameter is the chance that its qubits
    become fully mixed, as in Aer's `depolarizing_error`.
    """

    p1: float = 0.0001
    """After a one-qubit Clifford gate."""
    p2: float = 0.001
    readout: float = 0.001
    magic: float = 0.001
    """After T, T† or another angle, which in a compiled circuit means after each magic state."""
    scale: float = 1.0
    """Multiplies all four."""

    def __post_init__(self) -> None:
        require(self.scale >= 0, f"noise.scale={self.scale} is not allowed; give 0 or more.")
        for name in ("p1", "p2", "readout", "magic"):
            require_fraction(f"noise.{name}", getattr(self, name), closed=True)
            scaled = self.scale * getattr(self, name)
            require_fraction(f"noise.scale * noise.{name}", scaled, closed=True)

    def noisy(self, circuit: Any, *, is_routed: bool = False) -> Any:
        from pbcexp.noise.writing import write

        result = circuit.copy_empty_like()
        for instruction, qubits in inside(circuit, range(circuit.num_qubits)):
            write(result, instruction, qubits, self._chance_of)
        return result

    def metrics(self, circuit: Any, *, is_routed: bool = False) -> dict[str, float]:
        return {"faults": self._faults(circuit)}

    def _faults(self, circuit: Any) -> float:
        """A conditioned block is taken to run in half of the shots."""
        return sum(
            sum(map(self._faults, instruction.operation.blocks)) / 2
            if instruction.is_control_flow()
            else self._chance_of(instruction, qubits)
            for instruction, qubits in inside(circuit, range(circuit.num_qubits))
        )

    def _chance_of(self, instruction: Any, qubits: tuple[int, ...]) -> float:
        if is_readout(instruction.name):
            return self.scale * self.readout * instruction.name.startswith("measure")
        mixing = (
            self.p2 if len(qubits) > 1 else self.p1 if _is_clifford(instruction) else self.magic
        )
        # Of the 4^n Paulis that mix the qubits, one is no fault.
        return self.scale * mixing * (1 - 4 ** -len(qubits))

    def model(self) -> Any:
        """The same as an Aer `NoiseModel`, for the gates of the adaptive compiler."""
        return _aer_model(self)


def _is_clifford(gate: Any) -> bool:
    """For the one-qubit gates of programs, which are Clifford but for T and rotations."""
    quarters = (float(angle) * 2 / math.pi for angle in gate.params)
    is_whole = all(abs(turns - round(turns)) < ANGLE_TOLERANCE for turns in quarters)
    return is_whole and gate.name not in ("t", "tdg")


@cache
def _aer_model(noise: Depolarizing) -> Any:
    from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

    model = NoiseModel()
    for chance, width, gates in (
        (noise.p1, 1, ["h", "s", "sdg", "x", "z"]),
        (noise.p2, 2, ["cx", "cz"]),
        (noise.magic, 1, ["t", "tdg", "rz"]),
    ):
        if chance * noise.scale:
            model.add_all_qubit_quantum_error(
                depolarizing_error(chance * noise.scale, width), gates
            )
    if flip := noise.readout * noise.scale:
        model.add_all_qubit_readout_error(ReadoutError([[1 - flip, flip], [flip, 1 - flip]]))
    return model
