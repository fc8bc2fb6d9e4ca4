"""Run a program's own gates, as a backend must where noise acts on them."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, Protocol, runtime_checkable

from pbcexp.base.errors import PbcError
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.static.compiler import NotStatic, compile_static
from pbcexp.noise.model import Noise
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit

log = logging.getLogger(__name__)


@runtime_checkable
class GateBackend(Protocol):
    def run_circuit(
        self, circuit: Any, *, shots: int, seed: int, is_routed: bool = False
    ) -> Iterator[Array]:
        """All the classical bits of any Qiskit circuit, in batches."""


def run_gates(
    backend: GateBackend, compiled: Compiled, scheme: Scheme, *, shots: int, seed: int
) -> Iterator[Array]:
    dynamic, circuit = _gates(compiled, scheme)
    batches = backend.run_circuit(circuit, shots=shots, seed=seed, is_routed=dynamic.is_routed)
    return (dynamic.decode(rows, derive(seed, "coins", at)) for at, rows in enumerate(batches))


def noise_of(backend: Any) -> Noise | None:
    """The backend's noise model, if it has one that can count faults."""
    noise = getattr(backend, "noise", None)
    return noise if isinstance(noise, Noise) else None


def noise_metrics(noise: Noise | None, compiled: Compiled, scheme: Scheme) -> dict[str, float]:
    """The program's expected `faults` under a model, and whatever else that can tell."""
    if noise is None:
        return {}
    dynamic, circuit = _gates(compiled, scheme)
    return noise.metrics(circuit, is_routed=dynamic.is_routed)


def _gates(compiled: Compiled, scheme: Scheme) -> tuple[DynamicCircuit, Any]:
    dynamic = DynamicCircuit.of(_as_one_circuit(compiled), scheme)
    return dynamic, dynamic.to_qiskit(portable=False, tidy=False)  # noise acts on what is counted


def _as_one_circuit(compiled: Compiled) -> Compiled:
    """The program, or for an adaptive one the static program of the same rotations."""
    if not isinstance(compiled.program, AdaptiveProgram):
        return compiled
    try:
        program = compile_static(compiled.program.form)
    except NotStatic as error:
        raise PbcError(
            f"This noise acts on one fixed circuit, and the input has {error.obstacle}. "
            "Use compiler=narrow, or backend=aer with noise=depolarizing."
        ) from None
    _give_notice()
    return replace(compiled, program=program)


@cache
def _give_notice() -> None:
    """Once, for a hybrid job has many programs."""
    log.warning(
        "This noise acts on one fixed circuit, which the adaptive compiler does not make. "
        "The static compiler's circuit for the same rotations runs in its place."
    )
