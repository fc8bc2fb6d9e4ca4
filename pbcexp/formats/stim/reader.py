"""Read Stim's text. Entry i of the measurement record becomes classical bit i."""

import logging
import math
import re
from collections import defaultdict
from itertools import islice
from pathlib import Path

from pbcexp.base import limits
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import LETTERS, Circuit, GateList, gathering_gates, inverse_gates
from pbcexp.circuits.faults import add_correlated_error, add_flip, add_pauli_channel
from pbcexp.circuits.gate_table import add_idle, add_rotation, gate_text
from pbcexp.formats.refusals import Lacking
from pbcexp.formats.stim import instructions as known
from pbcexp.formats.stim.channels import CHANNELS, CORRELATED, NOISE, outcomes
from pbcexp.formats.stim.parser import Block, Instruction, Parser
from pbcexp.formats.stim.targets import Product

log = logging.getLogger(__name__)

_CODE = re.compile(r"^[ \t]*([^#\s][^#\n]*)", re.MULTILINE)
_PAULIS = {"X": [op.X], "Y": [op.X, op.Z], "Z": [op.Z]}
_MOST_TAGS_NAMED = 5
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
    _give_notices(parsed, path)
    n_measured = parsed.main.n_measured
    lowerer = _Lowerer(max(n_measured, parsed.n_qubits), parsed.n_qubits, rule)
    lowerer.block(parsed.main)
    gates, included = lowerer.gates, lowerer.observables
    return Circuit(
        parsed.n_qubits + lowerer.n_helpers,
        (n_measured,) if n_measured else (),
        gates.n_bits,
        gates.to_array(),
        tuple(gates.angles),
        n_helpers=lowerer.n_helpers,
        measures=bool(n_measured),
        noise=gates.noise,
        detectors=tuple(tuple(sorted(bits)) for bits in lowerer.detectors),
        observables=tuple(tuple(sorted(included[k])) for k in range(max(included, default=-1) + 1)),
    )


def _give_notices(parsed: Parser, path: Path) -> None:
    if lines := parsed.expectation_lines:
        log.warning(
            f"{path}:{lines[0]}: EXP_VAL is left out, on {len(lines)} of the lines. It changes no "
            "measurement; task=expect gives expectation values."
        )
    if tags := parsed.unknown_tags:
        lines = sorted(line for lines in tags.values() for line in lines)
        named = ", ".join(islice(tags, _MOST_TAGS_NAMED)) + ", ..." * (len(tags) > _MOST_TAGS_NAMED)
        log.warning(
            f"{path}:{lines[0]}: pbcexp does not know the tag in {named}. It reads each such "
            f"instruction as if it had no tag, as Stim does, on {len(lines)} of the lines."
        )


class _Lowerer:
    def __init__(self, n_bits: int, n_qubits: int, rule: AngleRule) -> None:
        self.gates = GateList(n_bits)
        self.n_helpers = self._n_measured = 0
        self.detectors: list[set[int]] = []
        self.observables: defaultdict[int, set[int]] = defaultdict(set)
        self._n_qubits, self._rule = n_qubits, rule
        self._in_parities: set[int] = set()

    def block(self, block: Block) -> None:
        for _ in range(block.repeats):
            for item in block.items:
                if isinstance(item, Block):
                    self.block(item)
                elif item.name in known.OF_RECORDS:
                    self._about_record(item)
                elif item.name in NOISE:
                    self._noise(item)
                else:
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
        elif name in ("I", "II"):
            add_idle(gates, wires, self._rule)
        elif min(wires) >= 0:
            for code, *positions in known.GATES[name][1]:
                gates.add(code, *[wires[position] for position in positions])
        elif max(wires) >= 0:  # CZ between two bits is a global phase
            gates.guard = self._n_measured + min(wires)
            gates.add_each(_PAULIS[name[2 if wires[0] < 0 else 0]], max(wires))
            gates.guard = op.ALWAYS

    def _noise(self, instruction: Instruction) -> None:
        name, arguments, groups, _ = instruction
        if name in CORRELATED:
            factors, otherwise = groups[0].factors, name.startswith("ELSE")
            add_correlated_error(self.gates, factors, arguments[0], name=name, otherwise=otherwise)
        elif name in CHANNELS:
            chances, is_heralded = outcomes(name, arguments), name in known.HERALDED
            for qubits in groups:
                herald = self._n_measured if is_heralded else None
                add_pauli_channel(self.gates, qubits, chances, name=name, herald=herald)
                self._n_measured += is_heralded
                limits.GATES.check(len(self.gates))

    def _about_record(self, instruction: Instruction) -> None:
        name, arguments, (offsets,), line = instruction
        bits = [self._n_measured + offset for offset in offsets]
        if name == "READOUT_NOISE":
            if self._in_parities.intersection(bits):
                cause = "READOUT_NOISE on an outcome that a detector or observable has read"
                raise Lacking(cause, "Move it before them.", line=line)
            for bit in bits:
                add_flip(self.gates, bit, arguments[0], name=name, if_one=arguments[-1])
            return
        if name == "DETECTOR":
            self.detectors.append(set())
        parity = self.detectors[-1] if name == "DETECTOR" else self.observables[int(arguments[0])]
        for bit in bits:
            parity ^= {bit}
        self._in_parities.update(bits)

    def _about_product(self, instruction: Instruction, product: Product) -> None:
        name, gates = instruction.name, self.gates
        measures = name in known.RECORDING
        if measures:
            self._measure(product)
        if name in known.RESETS:
            self._reset(product, measured=measures)
        elif product.factors and not measures:
            gates.add_product(product.factors, negative=product.negative)
            if name in known.PRODUCT_GATES:
                gates.add(known.PRODUCT_GATES[name], op.ON_PRODUCT)
            else:
                self._rotation("rz", instruction, op.ON_PRODUCT)
        if measures and instruction.arguments:  # only the record is wrong, so MR resets rightly
            add_flip(gates, self._n_measured - 1, instruction.arguments[0], name=name)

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
