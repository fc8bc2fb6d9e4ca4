"""The state of a program while it is unrolled: its names, its wires and its guard."""

import logging
from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pbcexp.base import limits
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.exact.controls import Writer
from pbcexp.circuits.gate_kernels import ONE, ZERO
from pbcexp.circuits.qiskit.definitions import Definitions
from pbcexp.circuits.qiskit.from_qiskit import Lowerer
from pbcexp.formats.qasm.tree.classical.types import Type
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.refusals import Mistake

log = logging.getLogger(__name__)

IDLE_STEPS = limits.Limit(
    "steps of classical work that add no gate", 1_000_000, "Compute those values beforehand."
)

# A program may declare wires at any point, so helpers and scratch bits are numbered from here
# until it ends.
_FIRST_HELPER, _FIRST_SCRATCH = limits.QUBITS.most, limits.BITS.most


def check_work(n_gates: int, n_steps: int) -> None:
    limits.GATES.check(n_gates)
    IDLE_STEPS.check(n_steps - 4 * n_gates)  # a gate may take a few steps of its own


@dataclass(frozen=True)
class Qubits:
    wires: tuple[int, ...]
    single: bool = False
    """A lone qubit, which a gate repeats beside a register."""


@dataclass
class Variable:
    type: Type
    value: Any = None
    const: bool = False
    outputs: tuple[int, ...] | None = None
    """The output bits that hold its value, if any do."""
    guard: int = ONE
    """The guard of its declaration. Under that one, an assignment is certain."""
    in_a_gate: bool = False
    """Whether a gate's definition has read it. That definition is kept, so it must not change."""


class Machine:
    def __init__(self, rule: AngleRule, toffoli: str, version: int) -> None:
        self.version = version
        """Of OpenQASM."""
        self.gates = Writer(_FIRST_HELPER, _FIRST_SCRATCH, rule, toffoli)
        self.lowerer = Lowerer(self.gates, Definitions())
        self.logic = self.lowerer.logic
        self.names: ChainMap[str, Variable] = ChainMap()
        self.n_qubits = 0
        self.registers: list[tuple[int, ...]] = []
        self.n_open_gates = 0
        """How many gates' definitions are being run."""
        self._noticed: set[str] = set()
        self._guard = ONE
        self._outputs: list[int] = []  # what each output bit holds: ZERO, ONE, or its own number
        self._depth = self._steps = 0

    @property
    def guard(self) -> int:
        """The bit that says whether the current statement runs, or ZERO or ONE."""
        return self._guard

    @guard.setter
    def guard(self, bit: int) -> None:
        self._guard, self.gates.guard = bit, max(bit, op.ALWAYS)

    def notice(self, text: str) -> None:
        """Warn once, however often a loop comes back to it."""
        if text not in self._noticed:
            self._noticed.add(text)
            log.warning(text)

    def spend(self, steps: int) -> None:
        """Count work, so that no program can run for long without adding gates."""
        self._steps += steps
        check_work(*self.work)

    @property
    def work(self) -> tuple[int, int]:
        """The gates and the steps so far."""
        return len(self.gates), self._steps

    @contextmanager
    def scope(self, *, isolated: bool = False) -> Iterator[None]:
        """A block's own names. An isolated block sees only the global ones besides."""
        outer = self.names
        self.names = ChainMap({}, outer.maps[-1]) if isolated else outer.new_child()
        self._depth += 1
        limits.NESTING.check(self._depth)
        yield
        self.names = outer
        self._depth -= 1

    @property
    def is_global(self) -> bool:
        return self._depth == 0

    def declare(self, name: str, variable: Variable) -> Variable:
        if name in self.names.maps[0]:
            raise Mistake(f"'{name}' is already declared")
        variable.guard = self.guard
        self.names[name] = variable
        return variable

    def new_qubits(self, n: int) -> tuple[int, ...]:
        self.n_qubits += n
        limits.QUBITS.check(self.n_qubits)
        return tuple(range(self.n_qubits - n, self.n_qubits))

    def new_outputs(self, n: int) -> tuple[int, ...]:
        first = len(self._outputs)
        limits.BITS.check(first + n)
        self._outputs += [ZERO] * n
        return tuple(range(first, first + n))

    def read(self, outputs: Sequence[int]) -> Word:
        return Word(tuple([self._outputs[bit] for bit in outputs]))

    def kept(self, bit: int) -> int:
        """A bit with this value that nothing will overwrite."""
        return self.gates.compute(op.XOR, bit, ZERO) if 0 <= bit < _FIRST_SCRATCH else bit

    def write(self, outputs: Sequence[int], bits: Sequence[int]) -> None:
        """Set output bits where the guard holds."""
        logic, guard = self.logic, self.guard
        for output, bit in zip(outputs, [self.kept(bit) for bit in bits], strict=True):
            old = self._outputs[output]
            if guard != ONE:
                bit = logic.xor(old, logic.both(guard, logic.xor(bit, old)))
            if bit != old:
                self.gates.guard = op.ALWAYS
                self.gates.add(op.XOR, output, bit, ZERO)
                self._outputs[output] = bit if bit < 0 else output
        self.guard = guard

    def measure(self, qubit: int, output: int | None = None) -> int:
        bit = self.gates.scratch_bit() if output is None else output
        self.gates.add(op.MEASURE, qubit, bit)
        if output is not None:
            self._outputs[output] = output
        return bit

    def circuit(self, *, measures: bool) -> Circuit:
        """The gate list, with helpers right after the qubits and scratch bits after the outputs."""
        n_outputs = len(self._outputs)
        registers = tuple(len(register) for register in self.registers if register)
        if [bit for register in self.registers for bit in register] != list(range(n_outputs)):
            registers = (n_outputs,)
        circuit = self.gates.circuit(registers, measures=measures and n_outputs > 0)
        ops, code = circuit.ops, circuit.ops[:, :1]
        is_logic = (code == op.XOR) | (code == op.AND)
        is_bit = is_logic | np.isin(code, (op.MEASURE, op.RESET)) & (np.arange(5) == 2)
        is_bit[:, 4] = True
        is_qubit = ~is_bit & ((code != op.RZ) | (np.arange(5) == 1))
        bit_gap = _FIRST_SCRATCH - max(n_outputs, self.n_qubits)
        qubit_gap = _FIRST_HELPER - self.n_qubits
        ops[is_bit & (ops >= _FIRST_SCRATCH)] -= bit_gap
        ops[is_qubit & (ops >= _FIRST_HELPER)] -= qubit_gap
        return replace(
            circuit, n_qubits=circuit.n_qubits - qubit_gap, n_bits=circuit.n_bits - bit_gap
        )
