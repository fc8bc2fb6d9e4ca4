"""Run circuits on any of Qiskit's `SamplerV2`."""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from pbcexp.base.errors import PbcError, require
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.hybrid.fitting.machine import Machine, is_simulator
from pbcexp.hybrid.plans.jobs import Pub, into_jobs, is_dynamic
from pbcexp.hybrid.plans.results import measured_rows
from pbcexp.hybrid.plans.shots import ONLY_PUB_SHOTS, PUB_SHOTS, into_pubs
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit

Answer = TypeVar("Answer")

STATEVECTOR_QUBITS = 26
"""What `StatevectorSampler` is given at most. Its state then takes 1 GiB, several times over."""

_DYNAMIC_WORDS = "controlflow", "control flow", "mid-circuit", "if_else", "reset", "dynamic"
"""What a sampler says when it refuses a dynamic circuit."""
_PLAIN_OPTIONS = (
    ("dynamical_decoupling", "enable"),
    ("twirling", "enable_gates"),
    ("twirling", "enable_measure"),
)
"""With any of these on, IBM's sampler refuses a circuit with conditions."""
_SEED_PLACES = ("options", "simulator", "seed_simulator"), ("options", "seed_simulator"), ("_seed",)
"""Where the samplers of IBM, Qiskit and Aer keep a seed."""


class RefusesDynamic(PbcError):
    """A sampler has turned out to take plain circuits only."""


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
        raise PbcError(
            f"The pass manager cannot fit circuits of up to "
            f"{max(circuit.num_qubits for circuit in circuits)} qubits to its device "
            f"({_cause(error)}). Give max_qubits= the device's size, or give device= in its place."
        ) from error


@dataclass(frozen=True)
class Runner:
    sampler: Any
    pass_manager: Any = None
    refuses_dynamic: bool = False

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
        backend = getattr(self.sampler, "backend", None) or getattr(self.sampler, "_backend", None)
        backend = backend() if callable(backend) else backend
        return backend if getattr(backend, "target", None) is not None else None

    @property
    def is_hardware(self) -> bool:
        return self.device is not None and not is_simulator(self.device)

    @cached_property
    def machine(self) -> Machine:
        """As far as can be told before anything is submitted."""
        from qiskit.primitives import StatevectorSampler

        machine = Machine.of(self.device)
        if isinstance(self.sampler, StatevectorSampler):
            machine = Machine(name="StatevectorSampler", size=STATEVECTOR_QUBITS, is_dynamic=False)
        return replace(
            machine,
            is_dynamic=machine.is_dynamic and not self.refuses_dynamic,
            prefers_plain=bool(self.plain_options),
        ).behind(self.pass_manager)

    @property
    def plain_options(self) -> list[str]:
        """The sampler's options that are on, and rule out conditions."""
        paths = (("options", *path) for path in _PLAIN_OPTIONS)
        return [".".join(path) for path in paths if _at(self.sampler, path) is True]

    def prepared(self, circuits: list[Any]) -> list[Any]:
        """The circuits as the sampler takes them, or a refusal before anything is submitted."""
        if (options := self.plain_options) and any(c.has_control_flow_op() for c in circuits):
            raise PbcError(
                f"The sampler's {options[0]} is on, which rules out circuits with conditions. "
                "Turn it off, or allow more qubits so that the circuits are plain."
            )
        self.machine.check_size(max(c.num_qubits for c in circuits), "the circuits need")
        return transpiled(self.machine.fitted(circuits), self.pass_manager)

    def adapting(self, work: Callable[["Runner"], Answer]) -> Answer:
        """Call `work` with this runner, and again for plain circuits if others are refused."""
        try:
            return work(self)
        except RefusesDynamic:
            if not self.machine.is_dynamic:
                raise
        return work(replace(self, refuses_dynamic=True))

    def run(self, pubs: Sequence[Pub], seed: int) -> list[Any]:
        """The pubs' results. No two pubs, nor calls with different `seed`, share random numbers."""
        place = next((p for p in _SEED_PLACES if isinstance(_at(self.sampler, p), Integral)), None)
        # A simulator may give each pub of a job the same seed, or seeds that lie close together.
        is_alone = place is not None and type(self.sampler).__module__.split(".")[0] != "qiskit_aer"
        is_alone |= not self.is_hardware and max(pub.shots for pub in pubs) > PUB_SHOTS
        jobs = [[pub] for pub in pubs] if is_alone else into_jobs(pubs)
        results: list[Any] = []
        # A device queues all the jobs at once. A simulator would run them all at once.
        together = len(jobs) if self.is_hardware else 1
        for first in range(0, len(jobs), together):
            own = jobs[first : first + together]
            results += self._results(_reseeded(self.sampler, place, seed, len(results)), own)
        return results

    def decoded(self, programs: list[DynamicCircuit], shots: list[int], seed: int) -> list[Array]:
        """So many shots of each program's output bits."""
        needed = np.array(shots, float)
        if len(set(shots)) == 1:
            counts = [math.ceil(shots[0] / ONLY_PUB_SHOTS)] * len(shots)
            size = math.ceil(shots[0] / counts[0])
        else:
            size, counts = into_pubs(needed, lambda pubs: int(np.ceil(needed / pubs).max()))
        circuits = self.prepared([program.to_qiskit(portable=False) for program in programs])
        pubs = [Pub(c, None, size) for c, n in zip(circuits, counts, strict=True) for _ in range(n)]
        results, samples = iter(self.run(pubs, seed)), list[Array]()
        for program, count, wanted in zip(programs, counts, shots, strict=True):
            parts = [next(results).data[program.register] for _ in range(count)]
            measured = np.concatenate(list(map(measured_rows, parts)))[:wanted]
            require(len(measured) == wanted, "The sampler cut its shots short. Try another.")
            samples.append(program.decode(measured, derive(seed, "coins", len(samples))))
        return samples

    def _results(self, sampler: Any, jobs: list[list[Pub]]) -> list[Any]:
        from qiskit.exceptions import QiskitError

        pubs = [pub for job in jobs for pub in job]
        try:
            submitted = [sampler.run(job) for job in jobs]
            results = [result for job in submitted for result in job.result()]
        except QiskitError as error:
            if not _is_about_dynamics(error, [pub.circuit for pub in pubs]):
                raise
            raise RefusesDynamic(
                f"{type(sampler).__name__} cannot run dynamic circuits, which measure midway and "
                f"act on the outcome ({_cause(error)}). Leave compiler= and scheme= out."
            ) from error
        require(
            len(results) == len(pubs),
            f"The sampler's results are cut short: {len(results)} for {len(pubs)} pubs.",
        )
        return results


def runner_for(sampler: Any, pass_manager: Any) -> Runner | None:
    require(
        sampler is not None or pass_manager is None,
        "pass_manager needs a sampler. Give sampler= as well.",
    )
    return None if sampler is None else Runner(sampler, pass_manager)


def _at(holder: Any, path: Sequence[str]) -> Any:
    for name in path:
        holder = getattr(holder, name, None)
    return holder


def _reseeded(sampler: Any, place: Sequence[str] | None, *stream: object) -> Any:
    """A copy with a seed of its own, since other threads may be using the sampler itself.

    Aer seeds each shot with the next integer, so seeds that lie close give the same shots.
    """
    if place is None:
        return sampler
    twin = copy.copy(sampler)
    if place[0] == "options":
        kept_as = "options" if "options" in vars(twin) else "_options"
        vars(twin)[kept_as] = copy.deepcopy(sampler.options)
    setattr(_at(twin, place[:-1]), place[-1], derive(int(_at(sampler, place)), *stream))
    return twin


def _is_about_dynamics(error: Exception, circuits: list[Any]) -> bool:
    said = str(error).lower()
    return any(word in said for word in _DYNAMIC_WORDS) and any(map(is_dynamic, circuits))


def _cause(error: Exception) -> str:
    return " ".join(str(error).strip("'\"").split())[:120].rstrip(".")
