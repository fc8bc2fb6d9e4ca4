"""A fixed program as one circuit, and the way back from its bits to the outputs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from pbcexp.base import limits
from pbcexp.base.bitstrings import tally, to_rows
from pbcexp.base.errors import require
from pbcexp.base.gf2 import combine, mask_of, ones
from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.direct.program import DirectProgram, Gate
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.program import Parity
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.device.layout import Layout, Placed
from pbcexp.schemes.narrow.layout import lay_out


def register_name(scheme: Scheme) -> str:
    """The name of the circuit's register. It tells `Program.decode` which scheme made a result."""
    options: Any = fields(scheme) if is_dataclass(scheme) else ()
    changed = [
        f"{f.name}_{getattr(scheme, f.name)}"
        for f in options
        if getattr(scheme, f.name) != f.default
    ]
    return re.sub(r"[^a-z0-9]+", "_", "_".join(["m", type(scheme).__name__, *changed]).lower())


@dataclass(frozen=True)
class DynamicCircuit:
    """Its first bits are coins. Parities are over its bits, with the constant 1 as bit 0."""

    n_qubits: int
    n_coins: int
    n_bits: int
    blocks: list[tuple[Placed, int, Parity]]
    """Each with its first bit and its condition."""
    outputs: tuple[Parity, ...]
    register: str
    gates: tuple[Gate, ...] = ()
    """A direct program has these in place of blocks."""
    n_tossed: int = 0
    """The coins that `decode` tosses. In parities they follow the circuit's bits."""
    is_routed: bool = False
    """Whether it is on a device's own qubits and gates already."""

    @staticmethod
    def of(compiled: Compiled, scheme: Scheme) -> "DynamicCircuit":
        if isinstance(compiled.program, DirectProgram):
            return DynamicCircuit.of_direct(compiled.program)
        if isinstance(compiled.program, NarrowProgram):
            n_qubits, n_coins, n_bits, blocks, outputs, _ = lay_out(compiled, scheme)
            limits.GATES.check(sum(len(b.block.ops) + 3 * c.bit_count() for b, _, c in blocks))
            bits = (n_coins, n_bits) if n_bits else (1, 1)  # never no bits
            return DynamicCircuit(max(1, n_qubits), *bits, blocks, outputs, register_name(scheme))
        program = compiled.final
        layout = Layout(scheme, program.t, compiled.optimize)
        n_coins = program.n_coins if program.measurements or program.n_coins else 1  # never no bits
        record = [1] + [0] * len(program.measurements) + [2 << coin for coin in range(n_coins)]
        blocks, n_bits, size = [], n_coins, 0
        for index, step in enumerate(program.steps(), 1):
            for placed in layout.place(step):
                condition = combine(placed.condition, record)
                blocks.append((placed, n_bits, condition))
                size += len(placed.block.ops) + 3 * condition.bit_count()
            record[index] = mask_of(placed.block.outcome) << n_bits + 1
            n_bits += placed.block.n_bits
            limits.GATES.check(size)
        outputs = tuple(combine(layout.physical(parity), record) for parity in program.outputs)
        n_qubits = max(1, layout.n_qubits)
        return DynamicCircuit(n_qubits, n_coins, n_bits, blocks, outputs, register_name(scheme))

    @staticmethod
    def of_direct(program: DirectProgram) -> "DynamicCircuit":
        program = program.measuring
        return DynamicCircuit(
            n_qubits=program.n_qubits,
            n_coins=0,
            n_bits=program.n_bits,
            blocks=[],
            outputs=program.outputs,
            register="m_direct",
            gates=program.gates,
            n_tossed=program.n_coins,
            is_routed=bool(program.candidates),
        )

    def to_qiskit(self, *, portable: bool = True, tidy: bool = True, measure_2: bool = True) -> Any:
        """`Writer` explains two options. Without `measure_2`, every measurement is `measure`."""
        from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

        from pbcexp.schemes.device.qiskit_writer import Writer
        from pbcexp.schemes.direct.qiskit_writer import write_gates

        circuit = QuantumCircuit(
            QuantumRegister(self.n_qubits, "q"), ClassicalRegister(self.n_bits, self.register)
        )
        for coin in range(self.n_coins):  # H makes a fair coin of |0> and of |1> alike
            circuit.h(0)
            circuit.measure(0, coin)
        if self.n_coins and self.blocks:
            circuit.reset(0)
        gates = [
            g._replace(name="measure") if g.measures and not measure_2 else g for g in self.gates
        ]
        write_gates(circuit, gates, portable=portable)
        writer = Writer(circuit, portable=portable, tidy=tidy)
        for placed, first_bit, condition in self.blocks:
            writer.write(placed, first_bit=first_bit, condition=condition)
        return circuit

    def decode(self, measured: Array, seed: int = 0) -> Array:
        """The output bits for rows of measured bits. If any coins are tossed, a row is one shot."""
        if self.n_tossed:
            shape = len(measured), self.n_tossed
            coins = np.random.default_rng(derive(seed, "coins")).integers(0, 2, shape, np.uint8)
            measured = np.hstack((measured, coins))
        rows = np.empty((len(measured), len(self.outputs)), np.uint8)
        for bit, parity in enumerate(self.outputs):
            rows[:, bit] = np.bitwise_xor.reduce(measured[:, ones(parity >> 1)], 1) ^ parity & 1
        return rows

    def decode_counts(self, counts: Mapping[int, float], seed: int = 0) -> dict[int, float]:
        """The same for counts, in whatever order. An outcome has bit i at place i."""
        outcomes = sorted(counts)
        rows, weights = (
            to_rows(outcomes, self.n_bits),
            np.array([counts[o] for o in outcomes], float),
        )
        if self.n_tossed:
            require(
                (weights >= 0).all() and (weights == weights.round()).all(),
                "Each shot gets coins of its own, so give decode whole counts, not probabilities.",
            )
            size = int(weights.sum()) * (self.n_bits + self.n_tossed + len(self.outputs))
            limits.check_memory("The array of shots", size, advice="Decode fewer at a time.")
            rows = np.repeat(rows, weights.astype(np.int64), 0)
            weights = np.ones(len(rows))
        return dict(tally(self.decode(rows, seed), weights))

    def output_map(self) -> dict[str, Any]:
        outputs = [
            {"bit": bit, "xor_of": ones(parity >> 1), "flip": parity & 1}
            for bit, parity in enumerate(self.outputs)
        ]
        if self.n_tossed:  # a reader of format 1 would not know to toss them
            coins = {"first_coin": self.n_bits, "coins": self.n_tossed}
            return {"format": 2, "register": self.register, **coins, "outputs": outputs}
        return {"format": 1, "register": self.register, "outputs": outputs}
