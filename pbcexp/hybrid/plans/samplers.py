"""Run circuits on any of Qiskit's `SamplerV2`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from pbcexp.base.errors import PbcError, require
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.hybrid.plans.results import measured_rows
from pbcexp.hybrid.plans.shots import into_pubs

_DYNAMIC_ADVICE = (
    "Use one that can, such as qiskit_aer.primitives.SamplerV2, pbcexp.Sampler, or a device whose "
    "target has if_else and reset."
)
_JOB_SHOTS = 5_000_000
"""IBM's service takes ten million shots in a job at most."""


class Pub(NamedTuple):
    """A tuple, as every sampler takes it, with the attributes of Qiskit's `SamplerPub`."""

    circuit: Any
    parameter_values: None
    shots: int


def transpiled(circuits: list[Any], pass_manager: Any) -> list[Any]:
    if pass_manager is None:
        return circuits
    from qiskit.exceptions import QiskitError

    require(
        hasattr(pass_manager, "run"),
        f"pass_manager cannot be of type {type(pass_manager).__name__}. Give what Qiskit's "
        "generate_preset_pass_manager returns.",
    )
    try:
        return [pass_manager.run(circuit) for circuit in circuits]
    except QiskitError as error:
        widest = max(circuit.num_qubits for circuit in circuits)
        raise PbcError(
            f"The pass manager cannot fit the circuits to its device ({_cause(error)}). They are "
            f"dynamic circuits on up to {widest} qubits: the device needs if_else and reset, and "
            "max_qubits must not exceed its size."
        ) from error


@dataclass(frozen=True)
class Runner:
    sampler: Any
    pass_manager: Any = None

    def __post_init__(self) -> None:
        from qiskit.primitives import BaseEstimatorV2, BaseSamplerV1
        from qiskit.providers import Backend

        is_other = isinstance(self.sampler, type | Backend | BaseSamplerV1 | BaseEstimatorV2)
        require(
            hasattr(self.sampler, "run") and not is_other,
            f"sampler={self.sampler!r:.60} is not a SamplerV2. Give one, such as "
            "qiskit_aer.primitives.SamplerV2() or pbcexp.Sampler().",
        )

    @property
    def device(self) -> Any:
        """The sampler's backend, if it shows one."""
        backend = getattr(self.sampler, "backend", None)
        backend = backend() if callable(backend) else backend
        return backend if getattr(backend, "target", None) is not None else None

    @property
    def size(self) -> int | None:
        return getattr(self.device, "num_qubits", None)

    def check_size(self, n_qubits: int, what: str) -> None:
        if (size := self.size) and n_qubits > size:
            raise PbcError(
                f"The device is too small: {self.device.name} has {size} qubits, and {what} "
                f"{n_qubits}. Set max_qubits={size}."
            )

    def prepared(self, circuits: list[Any]) -> list[Any]:
        """The circuits as the sampler takes them, or a refusal before anything is submitted."""
        self.check_size(max(circuit.num_qubits for circuit in circuits), "the circuits need")
        if (device := self.device) is None:
            return transpiled(circuits, self.pass_manager)
        offered = {*device.target.operation_names, "barrier"}
        lacking = {name for circuit in circuits for name in circuit.count_ops()} - offered
        require(
            not lacking & {"if_else", "reset"},
            f"The sampler's device, {device.name}, cannot run dynamic circuits: it has no "
            f"{min(lacking & {'if_else', 'reset'}, default='')}. {_DYNAMIC_ADVICE}",
        )
        if self.pass_manager is None and lacking:
            from qiskit import generate_preset_pass_manager

            return transpiled(circuits, generate_preset_pass_manager(1, device, seed_transpiler=0))
        return transpiled(circuits, self.pass_manager)

    def run(self, pubs: Sequence[Pub], seed: int) -> list[Any]:
        """The pubs' results. No two pubs, nor calls with different `seed`, share random numbers."""
        holder, name = self._seed_setting()
        # IBM's local mode gives each pub of a job the job's seed, so there each pub is a job.
        is_shared = holder is not None and holder is getattr(
            getattr(self.sampler, "options", None), "simulator", None
        )
        size = 1 if is_shared else max(1, _JOB_SHOTS // pubs[0].shots)
        results = []
        for first in range(0, len(pubs), size):
            with _reseeded(holder, name, seed, first):
                results += self._job(list(pubs[first : first + size]))
        return results

    def sample(self, circuits: list[Any], shots: list[int], seed: int) -> list[Array]:
        """So many shots of each circuit's one register, as rows of bits."""
        needed = np.array(shots, float)
        size, counts = into_pubs(needed, lambda pubs: int(np.ceil(needed / pubs).max()))
        pairs = zip(self.prepared(circuits), counts, strict=True)
        results = iter(self.run([Pub(c, None, size) for c, n in pairs for _ in range(n)], seed))
        samples = []
        for circuit, count, wanted in zip(circuits, counts, shots, strict=True):
            parts = [next(results).data[circuit.cregs[0].name] for _ in range(count)]
            samples.append(np.concatenate(list(map(measured_rows, parts)))[:wanted])
            require(len(samples[-1]) == wanted, "The sampler cut its shots short. Try another.")
        return samples

    def _job(self, pubs: list[Pub]) -> list[Any]:
        from qiskit.exceptions import QiskitError

        try:
            results = list(self.sampler.run(pubs).result())
        except QiskitError as error:
            words = ("controlflow", "control flow", "mid-circuit", "if_else", "reset", "dynamic")
            if any(word in str(error).lower() for word in words):
                raise PbcError(
                    f"{type(self.sampler).__name__} cannot run dynamic circuits, which measure "
                    f"midway and act on the outcome ({_cause(error)}). {_DYNAMIC_ADVICE}"
                ) from error
            raise
        require(
            len(results) == len(pubs),
            f"The sampler's results are cut short: {len(results)} for {len(pubs)} pubs.",
        )
        return results

    def _seed_setting(self) -> tuple[Any, str]:
        """Where the samplers of IBM, Qiskit and Aer keep a seed, if this one has been given one."""
        options = getattr(self.sampler, "options", None)
        places = (
            (getattr(options, "simulator", None), "seed_simulator"),
            (options, "seed_simulator"),
        )
        for holder, name in (*places, (self.sampler, "_seed")):
            if isinstance(getattr(holder, name, None), Integral):
                return holder, name
        return None, ""


def runner_for(sampler: Any, pass_manager: Any, max_qubits: int | None) -> Runner | None:
    if sampler is None:
        require(pass_manager is None, "pass_manager needs a sampler. Give sampler= as well.")
        return None
    runner = Runner(sampler, pass_manager)
    runner.check_size(max_qubits or 0, "max_qubits is")
    return runner


@contextmanager
def _reseeded(holder: Any, name: str, *stream: object) -> Iterator[None]:
    """Aer seeds each shot with the next integer, so seeds that lie close give the same shots."""
    if holder is None:
        yield
        return
    own = getattr(holder, name)
    setattr(holder, name, derive(int(own), *stream))
    try:
        yield
    finally:
        setattr(holder, name, own)


def _cause(error: Exception) -> str:
    return " ".join(str(error).strip("'\"").split())[:120].rstrip(".")
