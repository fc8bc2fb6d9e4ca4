"""Compile a circuit, and use the result."""

import os
from collections import deque
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pbcexp.api.results import measured_bits
from pbcexp.backends.exact.adaptive.runner import AdaptiveRunner
from pbcexp.backends.exact.backend import Exact, draw
from pbcexp.backends.exact.static.distribution import Distribution
from pbcexp.base import limits
from pbcexp.base.bitstrings import tally, to_counts, to_key, to_rows
from pbcexp.base.errors import choose, require, require_integer
from pbcexp.base.files import to_json, write_atomically
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.circuits.lowering import Lowering
from pbcexp.compilers.compiled import Compiled, Compiler
from pbcexp.compilers.listing import listing
from pbcexp.compilers.storage import to_document
from pbcexp.cores.named import named_core
from pbcexp.formats.readers import read
from pbcexp.passes.optimize import Optimize
from pbcexp.rotations.from_circuit import rotation_form
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit, register_name
from pbcexp.schemes.named import SCHEMES


def compile(
    circuit: Any,
    optimize: str = "weight",
    *,
    compiler: str = "auto",
    toffoli: str = "unitary",
    synthesis_epsilon: float | None = None,
    angle_tolerance: float | None = None,
    core: str = "packed",
    effort: int = 1,
    seed: int = 0,
) -> "Program":
    """Compile a `QuantumCircuit`, or an OpenQASM or QPY file, into Pauli measurements.

    The options are those of the command line. `seed` seeds the search for light measurements.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(1, 1)
    >>> _ = circuit.h(0), circuit.t(0), circuit.h(0), circuit.measure(0, 0)
    >>> program = compile(circuit)
    >>> program.t, round(program.probabilities()["1"], 4)
    (1, 0.1464)
    """
    require_integer("seed", seed, least=0)
    passes, chosen = Optimize(level=optimize, effort=effort), Compiler(name=compiler)
    lowering = Lowering(
        toffoli=toffoli, synthesis_epsilon=synthesis_epsilon, angle_tolerance=angle_tolerance
    )
    lowered = read(circuit, lowering)
    form = rotation_form(lowered)
    algebra = named_core(core, form.size)
    form = passes.apply(form, core=algebra, seed=derive(seed, "optimize"))
    compiled = chosen.compile(form, passes, seed=derive(seed, "compile"), core=algebra)
    return Program(compiled, lowered.error_bound)


class Program:
    """A compiled circuit. Get one from `pbcexp.compile` or `pbcexp.load`."""

    def __init__(self, compiled: Compiled, error_bound: float) -> None:
        self._compiled, self._error_bound = compiled, error_bound
        self._exported: dict[str, Scheme] = {}
        """Register name -> scheme, for each circuit handed out, the latest last."""

    def __repr__(self) -> str:
        return f"<{self.compiler} PBC program on {self.t} magic qubits>"

    @property
    def t(self) -> int:
        """The number of magic qubits."""
        return self._compiled.program.t

    @property
    def compiler(self) -> str:
        """The compiler that was used: "static" or "adaptive"."""
        return self._compiled.compiler

    @property
    def error_bound(self) -> float:
        """The most that synthesis changed the distribution by, in total variation."""
        return self._error_bound

    def sample(self, shots: int = 1024, seed: int = 0) -> dict[str, int]:
        """Exact samples, keyed as Qiskit's `get_counts()` is."""
        _check_shots(shots, seed)
        batches = draw(self._simulator, shots=shots, seed=seed)
        return to_counts(batches, self._compiled.program.registers)

    def sample_bits(self, shots: int = 1024, seed: int = 0) -> Array:
        """The same samples as a uint8 array: a row a shot, and classical bit i in column i."""
        _check_shots(shots, seed)
        n_bits = sum(self._compiled.program.registers)
        limits.check_memory("The array of shots", shots * n_bits, advice="Use Program.sample.")
        simulator, out = self._simulator, np.empty((shots, n_bits), np.uint8)
        deque(draw(simulator, shots=shots, seed=seed, out=out), maxlen=0)
        return out

    def probabilities(self) -> dict[str, float]:
        """The exact distribution, keyed as `sample` is."""
        outcomes = sorted(self._simulator.probabilities().items())
        return {to_key(outcome, self._compiled.program.registers): p for outcome, p in outcomes}

    def listing(self) -> str:
        """A static program's measurements, corrections and outputs, as text."""
        return listing(self._compiled.final)

    def to_qiskit(self, scheme: str | Scheme = "ancilla") -> Any:
        """A static program as one dynamic `QuantumCircuit`. `decode` reads its results."""
        chosen = choose("scheme", scheme, SCHEMES)
        dynamic = DynamicCircuit.of(self._compiled, chosen)
        self._exported.pop(dynamic.register, None)
        self._exported[dynamic.register] = chosen
        return dynamic.to_qiskit()

    def decode(self, result: Any, scheme: str | Scheme | None = None) -> dict[str, int]:
        """Turn the result of running `to_qiskit()` into the input circuit's counts.

        A result names its scheme. Bare counts do not: they are read as those of `scheme`, which
        defaults to the one last given to `to_qiskit`, or else to "ancilla".
        """
        measured = measured_bits(result)
        known = {register_name(option): option for option in SCHEMES.values()} | self._exported
        latest = next(reversed(self._exported.values()), "ancilla")
        chosen = choose("scheme", scheme or known.get(str(measured.register), latest), SCHEMES)
        dynamic = DynamicCircuit.of(self._compiled, chosen)
        require(
            measured.n_bits in (None, dynamic.n_bits),
            f"The result has {measured.n_bits} bits, and this program's circuit has "
            f"{dynamic.n_bits}. Check the program, and give decode the scheme that was run.",
        )
        rows = dynamic.decode(to_rows(list(measured.counts), dynamic.n_bits))
        totals = sorted(tally(rows, np.array(list(measured.counts.values()), float)).items())
        return {
            to_key(outcome, self._compiled.program.registers): round(n) for outcome, n in totals
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the program as JSON, for `pbcexp.load`."""
        document = to_document(self._compiled, error_bound=self._error_bound)
        write_atomically(Path(path), to_json(document))

    @cached_property
    def _simulator(self) -> Distribution | AdaptiveRunner:
        return Exact().simulator(self._compiled)


def _check_shots(shots: int, seed: int) -> None:
    require_integer("shots", shots, least=1)
    require_integer("seed", seed, least=0)
    limits.SHOTS.check(shots)
