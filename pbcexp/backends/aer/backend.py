"""`backend=aer`: run a scheme's real gates, measurements, resets and feed-forward."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pbcexp.backends.backend import Shots, batches
from pbcexp.backends.gates import run_gates
from pbcexp.base import limits
from pbcexp.base.bitstrings import to_rows
from pbcexp.base.errors import PbcError, require_choice
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.compiled import Compiled
from pbcexp.noise.depolarizing import Depolarizing
from pbcexp.noise.device import Device
from pbcexp.noise.model import AerNoise, Noise
from pbcexp.schemes.block import Scheme

_BATCH = 512
_DENSE_UP_TO = 14


@dataclass(frozen=True, kw_only=True)
class Aer:
    method: str = "auto"
    """"auto" is a state vector for few qubits, and an untruncated matrix product state for more."""
    max_memory_gib: float = limits.MEMORY_GIB
    noise: Noise | AerNoise | None = None

    def __post_init__(self) -> None:
        methods = "auto", "statevector", "matrix_product_state"
        require_choice("backend.method", self.method, methods)

    def run(self, compiled: Compiled, scheme: Scheme, *, shots: int, seed: int) -> Iterator[Array]:
        return Shots(lambda chosen: self._run(chosen, scheme, shots, seed), compiled)

    def _run(self, compiled: Compiled, scheme: Scheme, shots: int, seed: int) -> Iterator[Array]:
        if not isinstance(compiled.program, AdaptiveProgram) or isinstance(self.noise, Device):
            return run_gates(self, compiled, scheme, shots=shots, seed=seed)
        from pbcexp.backends.aer.adaptive import run_adaptive

        execute = partial(self._execute, self._model())
        return run_adaptive(execute, compiled, scheme, shots, seed, self.noise is not None)

    def run_circuit(
        self, circuit: Any, *, shots: int, seed: int, is_routed: bool = False
    ) -> Iterator[Array]:
        """All the classical bits of any Qiskit circuit, in batches."""
        # Even without noise, a routed circuit must shed its idle qubits and its device's names.
        noise = Depolarizing(scale=0) if is_routed and self.noise is None else self.noise
        if isinstance(noise, Noise):
            from pbcexp.backends.aer.channels import for_aer

            noisy = noise.noisy(circuit, is_routed=is_routed)
            circuit, model = for_aer(noisy, twirl=getattr(noise, "twirl", False))
        else:
            model = self._model()
        for first, size in batches(shots, _BATCH):
            memory = self._execute(model, [circuit], size, derive(seed, first))[0]["memory"]
            yield to_rows([int(word, 16) for word in memory], circuit.num_clbits)

    def _model(self) -> Any:
        return self.noise.model() if isinstance(self.noise, AerNoise) else None

    def _execute(
        self, model: Any, circuits: list[Any], shots: int, seed: int
    ) -> list[dict[str, Any]]:
        first = circuits[0]
        carries_state = any(inner.name == "save_statevector" for inner in first.data[-1:])
        width = max(len({q for inner in c.data for q in inner.qubits}) for c in circuits)
        dense = carries_state or self.method == "statevector"
        dense |= self.method == "auto" and width <= _DENSE_UP_TO
        # A matrix product state may be as large as a vector, so the one limit serves for both.
        if dense or self.method == "auto":
            limits.check_memory(
                f"Aer's state of {width} qubits",
                16 << width,
                most_gib=self.max_memory_gib,
                advice="Use backend=exact; or, for a static program with little entanglement, "
                "backend.method=matrix_product_state.",
            )
        from qiskit_aer import AerSimulator

        simulator = AerSimulator(
            method="statevector" if dense else "matrix_product_state",
            noise_model=model,
            max_memory_mb=int(np.ceil(1024 * self.max_memory_gib)),
            fusion_enable=False,
        )
        result = simulator.run(circuits, shots=shots, memory=True, seed_simulator=seed).result()
        if not result.success:
            raise PbcError(f"Aer failed: {result.status}. Try backend=exact.")
        return [result.data(index) for index in range(len(circuits))]
