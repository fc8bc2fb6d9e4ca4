"""A circuit under a noise model, as a program for the exact backend."""

from typing import Any

from pbcexp.base.errors import require
from pbcexp.compilers.compiled import Compiled, Compiler
from pbcexp.noise.model import Noise
from pbcexp.passes.optimize import Optimize
from pbcexp.rotations.from_circuit import rotation_form


def under_noise(circuit: Any, noise: Noise | None, *, is_routed: bool) -> Compiled:
    """Its outputs are all the bits of the Qiskit circuit, whose idle qubits cost nothing."""
    from pbcexp.circuits.qiskit.from_qiskit import from_qiskit

    if noise is not None:
        require(isinstance(noise, Noise), "This noise is a model of Aer's. Use backend=aer.")
        circuit = noise.noisy(circuit, is_routed=is_routed)
    return Compiler(name="narrow").compile(rotation_form(from_qiskit(circuit)), Optimize())
