"""Run the adaptive compiler on Aer, carrying each shot's state from one measurement to the next."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer.library import SaveStatevector, SetStatevector

from pbcexp.backends.backend import batches
from pbcexp.base.gf2 import mask_of
from pbcexp.base.jit import Array
from pbcexp.compilers.adaptive.program import AdaptiveProgram, AdaptiveShot
from pbcexp.compilers.adaptive.steps import AdaptiveSteps
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.program import Step
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.device.layout import Layout, Placed
from pbcexp.schemes.device.qiskit_writer import Writer

Execute = Callable[[list[Any], int, int], list[dict[str, Any]]]

_STATE_BYTES = 1 << 28
_NO_QUBITS = np.ones(1, complex)


class _Shot:
    def __init__(self, compiled: Compiled, scheme: Scheme, draws: Array) -> None:
        assert isinstance(compiled.program, AdaptiveProgram)
        self.compiler = AdaptiveShot(compiled.program, draws)
        self.steps = AdaptiveSteps(compiled)
        self.layout = Layout(scheme, compiled.program.t, compiled.optimize)
        self.state: Array = _NO_QUBITS
        self.placed: Placed
        self._record, self._count = 1, 0
        self._waiting: list[Step] = []
        self._measured: list[int] = []

    def next_key(self) -> object:
        """Place the next measurement. Shots with equal keys run the same circuit; None ends."""
        if not self._waiting:
            if not (batch := self.compiler.next_batch()):
                return None
            self._waiting, self._measured = self.steps.steps(batch), []
        step = self._waiting.pop(0)
        (self.placed,) = self.layout.place(step)
        return id(self.state), step.pauli

    def take(self, bits: int, state: Array) -> None:
        self.state = state
        self._count += 1
        outcome = (bits & mask_of(self.placed.block.outcome)).bit_count() & 1
        self._record |= outcome << self._count
        parity = self.layout.physical(1 << self._count)
        self._measured.append((self._record & parity).bit_count() & 1)
        if not self._waiting:
            self.compiler.record(self.steps.outcomes(self._measured))

    def circuit(self) -> QuantumCircuit:
        width = self.layout.n_qubits
        circuit = QuantumCircuit(width, self.placed.block.n_bits)
        if len(self.state) > 1:
            padded = np.pad(self.state, (0, (1 << width) - len(self.state)))
            circuit.append(SetStatevector(padded), circuit.qubits)
        Writer(circuit, portable=False).write(self.placed, first_bit=0)
        circuit.append(SaveStatevector(width, label="state", conditional=True), circuit.qubits)
        return circuit


def run_adaptive(
    execute: Execute, compiled: Compiled, scheme: Scheme, shots: int, seed: int, noisy: bool
) -> Iterator[Array]:
    program, rng = compiled.program, np.random.default_rng(seed)
    assert isinstance(program, AdaptiveProgram)
    widest = program.t + scheme.measurement("Z" * max(1, program.t)).ancillas
    for _, size in batches(shots, min(1024, _STATE_BYTES >> widest + 4)):
        draws = rng.random((size, len(program.plan.events)))
        batch = running = [_Shot(compiled, scheme, row) for row in draws]
        while running:
            groups = defaultdict(list)
            for shot in running:
                if key := shot.next_key():
                    # Without noise the measured bits decide the state, so a group shares one run.
                    groups[shot if noisy else key].append(shot)
            _measure(execute, list(groups.values()), rng)
            running = [shot for group in groups.values() for shot in group]
        yield np.array([shot.compiler.output for shot in batch])


def _measure(execute: Execute, groups: list[list[_Shot]], rng: np.random.Generator) -> None:
    by_size = defaultdict(list)
    for group in groups:
        by_size[1 << (len(group) - 1).bit_length()].append(group)
    for size, alike in by_size.items():
        results = execute([group[0].circuit() for group in alike], size, int(rng.integers(1 << 62)))
        for group, data in zip(alike, results, strict=True):
            states = {bits: np.asarray(state) for bits, state in data["state"].items()}
            for shot, bits in zip(group, data["memory"], strict=False):
                shot.take(int(bits, 16), states[bits])
