"""What a noise model is."""

from typing import Any, Protocol, runtime_checkable


@runtime_checkable
class AerNoise(Protocol):
    """A `noise=` option for Aer alone."""

    def model(self) -> Any:
        """An Aer `NoiseModel`."""


@runtime_checkable
class Noise(Protocol):
    """A `noise=` option for both backends."""

    def noisy(self, circuit: Any, *, is_routed: bool) -> Any:
        """A Qiskit circuit with the channels of `noise.writing` among its gates."""

    def metrics(self, circuit: Any, *, is_routed: bool) -> dict[str, float]:
        """The expected `faults` in a shot of a Qiskit circuit, and whatever else it can tell."""
