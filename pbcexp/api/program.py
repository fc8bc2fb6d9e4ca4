"""Compile a circuit, and use the result."""

import logging
import math
import os
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pbcexp.api.options import pipeline_for
from pbcexp.api.results import measured_bits
from pbcexp.backends.backend import Shots
from pbcexp.backends.exact.backend import Exact, Simulator, draw
from pbcexp.backends.exact.noisy.counts import ErrorCounts
from pbcexp.backends.exact.noisy.detection import Detection, Postselect
from pbcexp.base import limits
from pbcexp.base.bitstrings import to_counts, to_key
from pbcexp.base.errors import choose, require, require_integer
from pbcexp.base.files import to_json, write_atomically
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.storage import to_document
from pbcexp.observables.probability import Probability
from pbcexp.pipeline.metrics import counted
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit, register_name
from pbcexp.schemes.listing import any_listing
from pbcexp.schemes.named import SCHEMES

log = logging.getLogger(__name__)


def compile(
    circuit: Any,
    optimize: str = "weight",
    *,
    compiler: str = "auto",
    toffoli: str = "unitary",
    synthesis_epsilon: float | None = None,
    angle_tolerance: float | None = None,
    u_phase: str | None = None,
    core: str = "packed",
    device: Any = None,
    max_qubits: int | None = None,
    max_weight: int | None = None,
    effort: int = 1,
    gadgets: bool = False,
    seconds: float | None = None,
    seed: int = 0,
) -> "Program":
    """Compile a `QuantumCircuit`, a file or a program's text, into Pauli measurements.

    The options are those of the command line. `seed` seeds the search for light measurements.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(1, 1)
    >>> _ = circuit.h(0), circuit.t(0), circuit.h(0), circuit.measure(0, 0)
    >>> program = compile(circuit)
    >>> program.t, round(program.probabilities()["1"], 4)
    (1, 0.1464)
    """
    pipeline = pipeline_for(**locals())
    lowered = pipeline.circuit(noisy=True)
    return Program(pipeline.program(lowered), lowered.error_bound)


class Program:
    """A compiled circuit. Get one from `pbcexp.compile` or `pbcexp.load`."""

    def __init__(self, compiled: Compiled, error_bound: float) -> None:
        self._compiled, self._error_bound = compiled, error_bound
        self._simulators: dict[str, Simulator] = {}
        """By compiler: a program that is too wide is sampled as a narrow one."""
        self._exported: dict[str, Scheme] = {}
        """Register name -> scheme, for each circuit handed out, the latest last."""

    def __repr__(self) -> str:
        if self.compiler == "direct":
            return f"<direct PBC program of {self.t} rotations on {self.width} qubits>"
        if self.compiler == "narrow":
            return f"<narrow PBC program on {self.t} magic qubits, {self.width} at once>"
        return f"<{self.compiler} PBC program on {self.t} magic qubits>"

    @property
    def t(self) -> int:
        """The number of magic qubits."""
        return self._compiled.program.t

    @property
    def compiler(self) -> str:
        """The compiler that was used: "static", "adaptive", "narrow" or "direct"."""
        return self._compiled.compiler

    @cached_property
    def width(self) -> int:
        """The most magic qubits that are alive at once; if adaptive, the mean over shots."""
        is_fixed = self.compiler != "adaptive"
        return self._compiled.width if is_fixed else math.ceil(self.resources()["width"])

    @property
    def error_bound(self) -> float:
        """The most that synthesis changed the distribution by, in total variation."""
        return self._error_bound

    def sample(self, shots: int = 1024, seed: int = 0) -> dict[str, int]:
        """Exact samples, keyed as Qiskit's `get_counts()` is."""
        _check_shots(shots, seed)
        return to_counts(self._draw(shots, seed), self._compiled.program.registers)

    def sample_bits(self, shots: int = 1024, seed: int = 0) -> Array:
        """The same samples as a uint8 array: a row a shot, and classical bit i in column i."""
        _check_shots(shots, seed)
        n_bits = sum(self._compiled.program.registers)
        limits.check_memory("The array of shots", shots * n_bits, advice="Use Program.sample.")
        out = np.empty((shots, n_bits), np.uint8)
        deque(self._draw(shots, seed, out), maxlen=0)
        return out

    def sample_detectors(self, shots: int = 1024, seed: int = 0) -> tuple[Array, Array]:
        """The detectors and the observables, as raw parities: uint8 arrays with a row a shot."""
        return self._detection.sample(shots, seed)

    def count_errors(
        self,
        shots: int,
        seed: int = 0,
        postselect: Postselect = True,
        *,
        observable: int | None = None,
        max_errors: int | None = None,
    ) -> ErrorCounts:
        """Count the shots that are discarded, and the errors among the rest, in constant memory.

        A shot is discarded if a detector that `postselect` names is 1: all, none, or those with
        the listed numbers. An error is a kept shot in which `observable` is 1, or by default any
        observable. With `max_errors`, counting stops soon after that many are seen.
        """
        batches = self._detection.batches(shots, seed, postselect, observable, max_errors)
        return sum(batches, ErrorCounts())

    def probabilities(self) -> dict[str, float]:
        """The exact distribution, keyed as `sample` is."""
        outcomes = sorted(self._exact.probabilities().items())
        return {to_key(outcome, self._compiled.program.registers): p for outcome, p in outcomes}

    def probability(self, outcome: str) -> float:
        """The exact probability of one outcome, keyed as `sample` is, without the others'."""
        return self._probability.of(outcome)

    def resources(self, scheme: str | Scheme = "ancilla") -> dict[str, float]:
        """Qubits, gates and depth on a device, named as the metrics of `task=resources` are."""
        self._compiled.require_noiseless("Program.resources")
        chosen, seed = choose("scheme", scheme, SCHEMES), derive(0, "counts", 0)
        counts = counted(
            self._compiled, chosen, shots=Pipeline.count_shots, seed=seed, tosses=False
        )
        return {"t": self.t} | counts

    def listing(self) -> str:
        """A fixed program's measurements, corrections and outputs, as text."""
        self._compiled.require_noiseless("Program.listing")
        return any_listing(self._compiled)

    def to_qiskit(
        self, scheme: str | Scheme = "ancilla", *, xor: bool = False, measure_2: bool | None = None
    ) -> Any:
        """A fixed program as one `QuantumCircuit`. `decode` reads its results.

        With `xor`, each parity is one condition. Aer, QPY and IBM's devices take that, but
        Qiskit's OpenQASM 3 loader does not, so by default it is a chain of one-bit conditions.
        `measure_2=False` writes `measure` for that instruction, which Aer and fake backends lack.
        """
        chosen = choose("scheme", scheme, SCHEMES)
        dynamic = DynamicCircuit.of(self._compiled, chosen)
        self._exported.pop(dynamic.register, None)
        self._exported[dynamic.register] = chosen
        if measure_2 is None and any(gate.name == "measure_2" for gate in dynamic.gates):
            log.warning(
                "The circuit measures midway with measure_2, as IBM advises for this device. Aer "
                "and the fake backends cannot run that; for them, use to_qiskit(measure_2=False)."
            )
        return dynamic.to_qiskit(portable=not xor, measure_2=measure_2 is not False)

    def decode(
        self, result: Any, scheme: str | Scheme | None = None, *, seed: int = 0
    ) -> dict[str, int]:
        """Turn the result of running `to_qiskit()` into the input circuit's counts.

        A result names its scheme. Bare counts do not: they are read as those of `scheme`, which
        defaults to the one last given to `to_qiskit`, or else to "ancilla". `seed` tosses the
        coins of a direct program.
        """
        require_integer("seed", seed, least=0)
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
        totals = sorted(dynamic.decode_counts(measured.counts, seed).items())
        return {
            to_key(outcome, self._compiled.program.registers): round(n) for outcome, n in totals
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the program as JSON, for `pbcexp.load`."""
        document = to_document(self._compiled, error_bound=self._error_bound)
        write_atomically(Path(path), to_json(document))

    def _draw(self, shots: int, seed: int, out: Array | None = None) -> Shots:
        def run(compiled: Compiled) -> Iterator[Array]:
            if compiled.compiler not in self._simulators:
                self._simulators[compiled.compiler] = Exact().own_simulator(compiled)
            return draw(self._simulators[compiled.compiler], shots=shots, seed=seed, out=out)

        return Shots(run, self._compiled)

    @cached_property
    def _detection(self) -> Detection:
        return Detection(self._compiled)

    @cached_property
    def _probability(self) -> Probability:
        return Probability(self._compiled.simulated)

    @cached_property
    def _exact(self) -> Simulator:
        return self._simulators.get(self.compiler) or Exact().simulator(self._compiled)


def _check_shots(shots: int, seed: int) -> None:
    require_integer("shots", shots, least=1)
    require_integer("seed", seed, least=0)
    limits.SHOTS.check(shots)
