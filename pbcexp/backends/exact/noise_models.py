"""Simulate a Qiskit circuit under a noise model."""

from typing import Any

from pbcexp.backends.exact.noisy.simulator import NoisySimulator
from pbcexp.base.errors import require
from pbcexp.compilers.noisy.program import compile_noisy
from pbcexp.noise.model import Noise
from pbcexp.rotations.from_circuit import rotation_form


def under_noise(circuit: Any, noise: Any, *, is_routed: bool, most_gib: float) -> NoisySimulator:
    """Its outputs are all the bits of the circuit, whose idle qubits cost nothing."""
    from pbcexp.circuits.qiskit.from_qiskit import from_qiskit

    if noise is not None:
        require(isinstance(noise, Noise), "This noise is a model of Aer's. Use backend=aer.")
        circuit = noise.noisy(circuit, is_routed=is_routed)
    program = compile_noisy(rotation_form(from_qiskit(circuit)))
    return NoisySimulator(program.for_record, program.channels, most_gib=most_gib)
