"""The `noise=` options of the Aer backend."""

import difflib
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

from pbcexp.base.errors import PbcError, require, require_fraction


class Noise(Protocol):
    def model(self) -> Any:
        """An Aer `NoiseModel`."""


@dataclass(frozen=True, kw_only=True)
class Depolarizing:
    """Depolarizing noise after each gate, and a symmetric readout error. Resets are perfect."""

    p1: float = 0.0001
    """After a one-qubit Clifford gate."""
    p2: float = 0.001
    readout: float = 0.001
    magic: float = 0.001
    """After T, T† or Rz, which in a compiled circuit means after each magic state."""
    scale: float = 1.0
    """Multiplies all four."""

    def __post_init__(self) -> None:
        require(self.scale >= 0, f"noise.scale={self.scale} is not allowed; give 0 or more.")
        for name in ("p1", "p2", "readout", "magic"):
            require_fraction(f"noise.{name}", getattr(self, name), closed=True)
            scaled = self.scale * getattr(self, name)
            require_fraction(f"noise.scale * noise.{name}", scaled, closed=True)

    def model(self) -> Any:
        return _depolarizing_model(self)


@dataclass(frozen=True, kw_only=True)
class Device:
    """The coupling map and the errors of one of Qiskit's fake backends. No device is contacted."""

    name: str = "FakeHanoiV2"
    errors: bool = True
    """If false the circuit is routed, but runs without noise."""

    def __post_init__(self) -> None:
        _fake_backend(self.name)

    def model(self) -> Any:
        return _device_model(self.name) if self.errors else None

    def route(self, circuit: Any) -> Any:
        from qiskit import transpile

        backend = _fake_backend(self.name)
        require(
            circuit.num_qubits <= backend.num_qubits,
            f"The circuit needs {circuit.num_qubits} qubits, and {self.name} has "
            f"{backend.num_qubits}. Choose a larger noise.name, optimize=full, or compiler=narrow.",
        )
        return transpile(circuit, backend, optimization_level=2, seed_transpiler=0)


@cache
def _depolarizing_model(noise: Depolarizing) -> Any:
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


@cache
def _device_model(name: str) -> Any:
    from qiskit_aer.noise import NoiseModel

    return NoiseModel.from_backend(_fake_backend(name))


@cache
def _fake_backend(name: str) -> Any:
    try:
        from qiskit_ibm_runtime import fake_provider
    except ImportError:
        raise PbcError(
            'noise=device needs an extra. In the checkout, run: pip install ".[device]"'
        ) from None
    known = [n for n in dir(fake_provider) if n.startswith("Fake") and "Provider" not in n]
    near = ", ".join(difflib.get_close_matches(name, known, cutoff=0))
    require(name in known, f"noise.name={name} is not a fake backend. The nearest are {near}.")
    backend = getattr(fake_provider, name)()
    require(
        {"if_else", "reset"} <= set(backend.target.operation_names),
        f"{name} does not support dynamic circuits. Choose one that does, such as FakeFez.",
    )
    return backend
