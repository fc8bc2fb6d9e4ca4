"""One choice for each stage, and the numbers that the tasks share."""

import logging
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from pbcexp.backends.backend import Backend
from pbcexp.backends.exact.backend import Exact
from pbcexp.base import limits
from pbcexp.base.errors import require, require_fraction, require_integer
from pbcexp.base.jit import Array
from pbcexp.base.progress import bar
from pbcexp.base.seeds import derive
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.lowering import Lowering, Source
from pbcexp.compilers.compiled import Compiled, Compiler
from pbcexp.compilers.parts import compile_in_parts
from pbcexp.cores.core import Core
from pbcexp.cores.named import named_core
from pbcexp.devices.choice import for_device
from pbcexp.formats.readers import read
from pbcexp.passes.optimize import Optimize
from pbcexp.rotations.form import RotationForm
from pbcexp.rotations.from_circuit import rotation_form
from pbcexp.schemes.ancilla import Ancilla
from pbcexp.schemes.block import Scheme

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Pipeline:
    source: Source
    lowering: Lowering = field(default_factory=Lowering)
    optimize: Optimize = field(default_factory=Optimize)
    compiler: Compiler = field(default_factory=Compiler)
    scheme: Scheme = field(default_factory=Ancilla)
    backend: Backend = field(default_factory=Exact)
    decomposition: Any = None
    """A `decomposition=` option. Hybrid tasks take the optimal mixtures if there is none."""
    core: str | Core = "packed"
    shots: int = 1024
    seed: int = 0
    k: int = 1
    epsilon: float = 0.1
    p_fail: float = 0.01
    n_circuits: int = 1
    count_shots: int = 32
    observable: str | None = None
    max_qubits: int | None = None
    max_weight: int | None = None
    max_terms: int | None = None
    device: Any = None
    """A Qiskit backend or target, or the name of a fake backend."""
    plain: bool = False
    """Whether a direct program must do without measurements midway, and without conditions."""
    format: str | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        for name, least in (("shots", 1), ("seed", 0), ("k", 0), ("n_circuits", 1)):
            require_integer(name, getattr(self, name), least=least)
        require_integer("count_shots", self.count_shots, least=1)
        for name, least in (("max_qubits", 1), ("max_weight", 2), ("max_terms", 1)):
            if getattr(self, name) is not None:
                require_integer(name, getattr(self, name), least=least)
                object.__setattr__(self, name, int(getattr(self, name)))
        limits.SHOTS.check(self.count_shots * self.n_circuits)
        if self.observable is None:
            require_fraction("epsilon", self.epsilon)
        else:  # the error has the observable's units
            require(
                isinstance(self.epsilon, Real) and 0 < self.epsilon < math.inf,
                f"epsilon={self.epsilon!r} is not allowed; give a number above 0.",
            )
        require_fraction("p_fail", self.p_fail)
        # One core serves all of a job's programs, so that `auto` can weigh their total cost.
        object.__setattr__(self, "core", named_core(self.core))

    def circuit(
        self, instance: int = 0, *, measure_all: bool = True, noisy: bool = False
    ) -> Circuit:
        """A circuit with noise of its own is refused, unless the caller says that it is `noisy`."""
        seed = derive(self.seed, "circuit", instance) % 2**32
        return read(self.source.build(seed), self.lowering, measure_all=measure_all, noisy=noisy)

    def program(self, circuit: Circuit) -> Compiled:
        """The one way from a circuit to its program, for the tasks and for `pbcexp.compile`."""
        if self.device is not None:
            return self.compile(self.form(circuit), circuit)
        if self.max_qubits is not None and self.compiler.name == "auto":
            direct = replace(self, compiler=Compiler(name="direct")).program(circuit)
            return replace(direct, reason="max_qubits is set")
        if self.max_qubits is not None and self.compiler.name != "direct":
            log.warning(
                f"compiler={self.compiler.name} has no use for max_qubits={self.max_qubits}. "
                "compiler=direct keeps to it."
            )

        def compile_one(part: Circuit, compiler: Compiler) -> Compiled:
            own = self if compiler == self.compiler else replace(self, compiler=compiler)
            return own.compile(self.form(part))

        return compile_in_parts(circuit, self.compiler, compile_one)

    def form(self, circuit: Circuit) -> RotationForm:
        passes = self.compiler.passes(self.optimize, self.max_weight)
        return self.optimised(rotation_form(circuit), passes)

    def optimised(self, form: RotationForm, passes: Optimize | None = None) -> RotationForm:
        core, seed = named_core(self.core, form.size), derive(self.seed, "optimize")
        return (passes or self.optimize).apply(form, core=core, seed=seed, progress=self.progress)

    def compile(self, form: RotationForm, circuit: Circuit | None = None) -> Compiled:
        """On a device, `circuit` itself competes with the programs of its `form`."""
        core, seed = named_core(self.core, form.size), derive(self.seed, "compile")
        if self.device is not None:
            return for_device(
                form,
                self.device,
                optimize=self.optimize,
                circuit=circuit,
                compiler=self.compiler,
                scheme=self.scheme,
                max_qubits=self.max_qubits,
                max_weight=self.max_weight,
                plain=self.plain,
                warns=circuit is not None,
                seed=seed,
            )
        return self.compiler.compile(
            form,
            self.optimize,
            seed=seed,
            core=core,
            max_weight=self.max_weight,
            max_qubits=self.max_qubits,
            plain=self.plain,
        )

    def bar(self, total: int, unit: str) -> Any:
        return bar(total, unit, shown=self.progress)

    def counted(self, batches: Iterable[Array], total: int) -> Iterator[Array]:
        with self.bar(total, "shots") as bar:
            for rows in batches:
                yield rows
                bar.update(len(rows))
