"""What circuits are to run on, and the pipeline's settings that suit it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from pbcexp.base.errors import PbcError
from pbcexp.base.seeds import derive
from pbcexp.circuits.circuit import Circuit
from pbcexp.compilers.compiled import Compiled, Compiler
from pbcexp.compilers.direct.compiler import narrow_schedule
from pbcexp.compilers.direct.network import network_of
from pbcexp.devices.chip import Chip
from pbcexp.devices.named import target_of
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.rotations.form import RotationForm
from pbcexp.schemes.ancilla import Ancilla

SIMULATOR_ROOM = 16
"""A simulator gets plain circuits up to this size. Past it, a narrow one is usually quicker."""
SEARCHED_WITH_CARE = 8
"""So many of a job's circuits get the whole search for few faults, which can take seconds each."""


class Needs(NamedTuple):
    """The qubits of a direct program."""

    least: int
    """With measurements midway."""
    plain: int

    @staticmethod
    def of(pipeline: Pipeline, form: RotationForm) -> "Needs":
        effort = pipeline.optimize.effort * pipeline.optimize.lean
        narrow = narrow_schedule(form, effort=effort, seed=derive(pipeline.seed, "compile"))
        return Needs(narrow.width, network_of(narrow, tosses=False).n_qubits)


@dataclass(frozen=True, kw_only=True)
class Machine:
    """The defaults stand for one that is not known, and may be a simulator."""

    name: str = "the device"
    size: int | None = None
    room: int = SIMULATOR_ROOM
    """The most qubits that a plain circuit takes, unless there is no other kind."""
    is_dynamic: bool = True
    prefers_plain: bool = False
    """Whether it is given conditions only where no plain circuit fits."""
    has_measure_2: bool = True
    """False for a simulator of a device, which lacks that instruction even if the device has it."""
    target: Any = None
    """Qiskit's, if the circuits are to be on its qubits and gates."""

    @staticmethod
    def of(device: Any) -> "Machine":
        """From a backend, a target or a fake backend's name; or for None, the defaults."""
        if device is None:
            return Machine()
        target, is_real = target_of(device), not (isinstance(device, str) or is_simulator(device))
        room = target.num_qubits or SIMULATOR_ROOM
        return Machine(
            name=device if isinstance(device, str) else getattr(device, "name", "the device"),
            size=target.num_qubits,
            room=room if is_real else min(room, SIMULATOR_ROOM),
            is_dynamic="if_else" in target.operation_names,
            has_measure_2=is_real,
            target=target,
        )

    def behind(self, pass_manager: Any) -> "Machine":
        """The same, if the user's pass manager fits the circuits to a device."""
        if pass_manager is None:
            return self
        if (target := _target_in(pass_manager)) is None:
            return replace(self, target=None)
        own = Machine.of(target)
        return replace(
            self,
            size=min(filter(None, (self.size, own.size)), default=None),
            room=min(self.room, own.room),
            is_dynamic=self.is_dynamic and own.is_dynamic,
            target=None,
        )

    def check_size(self, n_qubits: int, what: str) -> None:
        if self.size and n_qubits > self.size:
            raise PbcError(
                f"The device is too small: {self.name} has {self.size} qubits, and {what} "
                f"{n_qubits}. Set max_qubits={self.size}."
            )

    def qubits(self, needs: Needs) -> int:
        """The fewest that will do here."""
        return needs.least if self.is_dynamic else needs.plain

    def compile(
        self,
        pipeline: Pipeline,
        form: RotationForm,
        circuit: Circuit | None = None,
        *,
        needs: Needs | None = None,
    ) -> Compiled:
        """A direct program; or on a device's map the best form, which may be `circuit` itself."""
        needs = needs or Needs.of(pipeline, form)
        most = pipeline.max_qubits or self.room
        plain = not self.is_dynamic or (self.prefers_plain and needs.plain <= most)
        if pipeline.max_qubits is None and needs.plain > most:
            # A device is used in full. A simulator takes each shot anew, and so gets the fewest.
            most = max(self.qubits(needs), most if self.room == self.size else 0)
        fits = self.size is None or self.qubits(needs) <= self.size
        if circuit is not None and not fits:  # a cone may yet be split, but not a whole circuit
            raise PbcError(
                f"The device is too small: {self.name} has {self.size} qubits. This circuit needs "
                f"{needs.plain} as a plain one, and {needs.least} with dynamic circuits. The mean "
                "of an observable can be found on fewer, with Estimator or expect."
            )
        is_routed = fits and self._chip is not None
        return replace(
            pipeline,
            compiler=pipeline.compiler if is_routed else Compiler(name="direct"),
            device=self._chip if is_routed else None,
            max_qubits=max(1, most),
            plain=plain,
        ).compile(form, circuit)

    def fitted(self, circuits: list[Any]) -> list[Any]:
        """The circuits, with those that are not yet on the target transpiled for it."""
        if self.target is None:
            return circuits
        from qiskit import generate_preset_pass_manager

        self.check_size(max(circuit.num_qubits for circuit in circuits), "the circuits need")
        used = {name for circuit in circuits for name in circuit.count_ops()}
        if lacking := used & {"if_else", "reset"} - set(self.target.operation_names):
            raise PbcError(
                f"The device, {self.name}, cannot run dynamic circuits: it has no {min(lacking)}. "
                "Leave compiler= and scheme= out, and the circuits will be plain."
            )
        if all(map(self._takes, circuits)):
            return circuits
        manager = generate_preset_pass_manager(2, target=self.target, seed_transpiler=0)
        return [circuit if self._takes(circuit) else manager.run(circuit) for circuit in circuits]

    @cached_property
    def _chip(self) -> Chip | None:
        """None if any pair of qubits is as good as any other, as on an ideal simulator."""
        if self.target is None or self.target.build_coupling_map() is None:
            return None
        return Chip(self.target, measure_2=self.has_measure_2)

    def _takes(self, circuit: Any) -> bool:
        def is_offered(item: Any, wires: dict[Any, int]) -> bool:
            qubits = tuple(wires[qubit] for qubit in item.qubits)
            if not item.is_control_flow():
                return bool(self.target.instruction_supported(item.name, qubits))
            return all(
                is_offered(inner, dict(zip(block.qubits, qubits, strict=True)))
                for block in item.operation.blocks
                for inner in block.data
            )

        wires = {qubit: index for index, qubit in enumerate(circuit.qubits)}
        return all(is_offered(item, wires) for item in circuit.data)


def is_simulator(backend: Any) -> bool:
    """Whether this is one of the simulators of Qiskit, Aer or IBM."""
    words = "qiskit_aer", "fake_provider", "basic_provider"
    return any(word in kind.__module__ for kind in type(backend).__mro__ for word in words)


def wants_direct(pipeline: Pipeline) -> bool:
    """False if a compiler, a scheme or a cap on the weight asks for Pauli measurements."""
    is_open = isinstance(pipeline.scheme, Ancilla) and pipeline.max_weight is None
    return pipeline.compiler.name == "direct" or (pipeline.compiler.name == "auto" and is_open)


def _target_in(task: Any) -> Any:
    """Qiskit's pass managers do not show their target, but their passes hold it."""
    if hasattr(task, "to_flow_controller"):
        task = task.to_flow_controller()
    if getattr(target := getattr(task, "target", None), "num_qubits", None):
        return target
    inner = map(_target_in, getattr(task, "tasks", ()))
    return next((target for target in inner if target is not None), None)
