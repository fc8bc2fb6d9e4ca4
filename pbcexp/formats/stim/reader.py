"""Read Stim's text. Entry i of the measurement record becomes classical bit i."""

import logging
import math
import re
from itertools import islice
from pathlib import Path

from pbcexp.base import limits
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import LETTERS, Circuit, GateList, gathering_gates, inverse_gates
from pbcexp.circuits.gate_table import add_rotation, gate_text
from pbcexp.formats.stim import instructions as known
from pbcexp.formats.stim.parser import Block, Instruction, Parser, Product

log = logging.getLogger(__name__)

_CODE = re.compile(r"^[ \t]*([^#\s][^#\n]*)", re.MULTILINE)
_PAULIS = {"X": [op.X], "Y": [op.X, op.Z], "Z": [op.Z]}
_NAME = re.compile(r"\w*")
_TAG = re.compile(r"\[[^\[\]]*\]")


def is_stim(text: str) -> bool:
    """Whether one of the first lines is an instruction, and none is OpenQASM or a .qc header."""
    lines = [_TAG.sub("", found[1]) for found in islice(_CODE.finditer(text), 20)]
    if any(";" in line or line.startswith((".", "/", "OPENQASM")) for line in lines):
        return False
    return any(_NAME.findall(line)[0].upper() in known.NAMES for line in lines)


def read_stim(text: str, path: Path, rule: AngleRule) -> Circuit:
    """`text` still has its comments."""
    parsed = Parser(text)
    for name, lines in parsed.annotations.items():
        log.warning(
            f"{path}:{lines[0]}: {name} is left out, on {len(lines)} of the lines. It changes no "
            "measurement, and the outputs are the measurement record itself."
        )
    n_measured = parsed.main.n_measured
    lowerer = _Lowerer(max(n_measured, parsed.n_qubits), parsed.n_qubits, rule)
    lowerer.block(parsed.main)
    gates = lowerer.gates
    return Circuit(
        parsed.n_qubits + lowerer.n_helpers,
        (n_measured,) if n_measured else (),
        gates.n_bits,
        gates.to_array(),
        tuple(gates.angles),
        n_helpers=lowerer.n_helpers,
        measures=bool(n_measured),
    )


class _Lowerer:
    def __init__(self, n_bits: int, n_qubits: int, rule: AngleRule) -> None:
        self.gates = GateList(n_bits)
        self.n_helpers = self._n_measured = 0
        self._n_qubits, self._rule = n_qubits, rule

    def block(self, block: Block) -> None:
        for _ in range(block.repeats):
            for item in block.items:
                if isinstance(item, Block):
                    self.block(item)
                    continue
                for group in item.groups:
                    if isinstance(group, Product):
                        self._about_product(item, group)
                    else:
                        self._gate(item, group)
                    limits.GATES.check(len(self.gates))

    def _gate(self, instruction: Instruction, wires: list[int]) -> None:
        name, gates = instruction.name, self.gates
        if name == "U3":
            self._rotation("u3", instruction, wires[0])
        elif min(wires) >= 0:
            for code, *positions in known.GATES[name][1]:
                gates.add(code, *[wires[position] for position in positions])
        else:
            gates.guard = self._n_measured + min(wires)
            gates.add_each(_PAULIS[name[2 if wires[0] < 0 else 0]], max(wires))
            gates.guard = op.ALWAYS

    def _about_product(self, instruction: Instruction, product: Product) -> None:
        name, gates = instruction.name, self.gates
        if name.startswith("M"):
            self._measure(product)
        if name in known.RESETS:
            self._reset(product, measured=name.startswith("M"))
        elif product.factors and not name.startswith("M"):
            gates.add_product(product.factors, negative=product.negative)
            if name in known.PRODUCT_GATES:
                gates.add(known.PRODUCT_GATES[name], op.ON_PRODUCT)
            else:
                self._rotation("rz", instruction, op.ON_PRODUCT)

    def _measure(self, product: Product) -> None:
        factors, negative = product
        if not factors:  # a constant, which is Z on a qubit that stays in |0>
            factors, self.n_helpers = [(self._n_qubits, LETTERS["Z"])], 1
        if negative or factors != [(factors[0][0], LETTERS["Z"])]:
            self.gates.add_product(factors, negative=negative)
            self.gates.add(op.MEASURE, op.ON_PRODUCT, self._n_measured)
        else:
            self.gates.add(op.MEASURE, factors[0][0], self._n_measured)
        self._n_measured += 1

    def _reset(self, product: Product, *, measured: bool) -> None:
        gates, qubit, onto_z = self.gates, product.factors[0][0], gathering_gates(product.factors)
        gates.add_all(onto_z)
        if measured:
            gates.add_each([op.X] * product.negative, qubit)
            gates.guard = self._n_measured - 1
            gates.add(op.X, qubit)
            gates.guard = op.ALWAYS
        else:
            gates.add(op.RESET, qubit, gates.scratch_bit())
        gates.add_all(inverse_gates(onto_z))

    def _rotation(self, gate: str, instruction: Instruction, qubit: int) -> None:
        angles = [math.fmod(half_turns, 2) * math.pi for half_turns in instruction.arguments]
        origin = gate_text(instruction.name, instruction.arguments)
        add_rotation(self.gates, gate, angles, qubit, origin=origin, rule=self._rule)
