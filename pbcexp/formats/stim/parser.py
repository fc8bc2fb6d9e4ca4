"""Check the lines of a Stim text, and size up its loops before any is unrolled."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.formats.refusals import Lacking, Mistake, Refusal
from pbcexp.formats.stim import channels
from pbcexp.formats.stim import instructions as known
from pbcexp.formats.stim.tags import NUMBER, tagged_gate
from pbcexp.formats.stim.targets import Product, Targets

_LINE = re.compile(r"([A-Za-z]\w*)(?:\[([^\]]*)\])?(?:\s*\(([^()#]*)\))?(\s[^#]*)?(?:#.*)?")
_REPEAT = re.compile(r"\s*([0-9]{1,30})\s*\{(.*)")
_NUMBER = re.compile(rf"\s*{NUMBER}\s*")


class Instruction(NamedTuple):
    name: str
    arguments: list[float]
    groups: list[Any]
    """As `Targets.groups` gives them."""
    line: int


@dataclass
class Block:
    line: int = 0
    repeats: int = 1
    items: list["Instruction | Block"] = field(default_factory=list)
    size: int = 1
    """Of one pass, in targets."""
    n_measured: int = 0
    """The entries that one pass adds to the record."""


class Parser:
    def __init__(self, text: str) -> None:
        self.n_qubits = 0
        self.unknown_tags: defaultdict[str, list[int]] = defaultdict(list)
        """An instruction with its tag -> the numbers of its lines."""
        self.expectation_lines: list[int] = []
        self._open = [Block()]
        for number, line in enumerate(text.split("\n"), 1):
            try:
                rest = line.strip()
                while rest and not rest.startswith("#"):
                    rest = self._take(rest, number).strip()
            except Refusal as refusal:
                refusal.line = number
                raise
            except PbcError as error:
                raise Mistake(*str(error).split(". ", 1), line=number) from None
        if len(self._open) > 1:
            raise Mistake("this REPEAT has no closing '}'", line=self._open[-1].line)
        self.main = self._open[0]

    def _take(self, text: str, number: int) -> str:
        """Take one instruction or brace, and return the rest of the line."""
        if text.startswith("}"):
            require(len(self._open) > 1, "this '}' closes no REPEAT")
            body = self._open.pop()
            self._add(body, body.repeats * body.size, body.repeats * body.n_measured)
            return text[1:]
        found = _LINE.fullmatch(text)
        if not found or found[1].upper() not in known.NAMES:
            raise PbcError(f"{text[:60]!r} is not an instruction of Stim or Clifft")
        written, tag, targets = found[1].upper(), found[2], found[4] or ""
        name = known.ALIASES.get(written, written)
        if name in channels.NOT_PAULI:
            raise Lacking(f"{name}, for leakage and loss are not Pauli noise", "Take it out.")
        arguments = _checked(name, written, _numbers(found[3]))
        if tag and (gate := tagged_gate(name, tag)):
            name, arguments = gate
            require(all(map(math.isfinite, arguments)), f"the angle in [{tag[:60]}] is too large")
        elif tag:
            self.unknown_tags[f"{written}[{tag[:60]}]"].append(number)
        if name == "REPEAT":
            if not (head := _REPEAT.fullmatch(targets)) or not int(head[1]):
                raise PbcError("a loop must start like 'REPEAT 3 {'")
            self._open.append(Block(number, int(head[1])))
            limits.NESTING.check(len(self._open) - 1)
            return head[2]
        # The first pass of each open loop has the fewest entries of the record behind it.
        reader = Targets(name, written, sum(block.n_measured for block in self._open))
        groups = reader.groups(targets)
        if name == "EXP_VAL":
            self.expectation_lines.append(number)
        elif groups:
            self.n_qubits = max(self.n_qubits, reader.n_qubits)
            instruction = Instruction(name, arguments, groups, number)
            self._add(instruction, _size(instruction), len(groups) * (name in known.RECORDING))
        return ""

    def _add(self, item: Instruction | Block, size: int, n_measured: int) -> None:
        block = self._open[-1]
        block.items.append(item)
        block.size += size
        block.n_measured += n_measured
        limits.GATES.check(block.size)
        limits.MEASUREMENTS.check(block.n_measured)


def _size(instruction: Instruction) -> int:
    if instruction.name in known.OF_RECORDS:
        return 1 + len(instruction.groups[0])
    return sum(len(g.factors) + 1 if isinstance(g, Product) else 1 for g in instruction.groups)


def _numbers(text: str | None) -> list[float]:
    words = text.split(",") if text and text.strip() else []
    numbers = [float(word) if _NUMBER.fullmatch(word) else math.nan for word in words]
    require(all(map(math.isfinite, numbers)), f"{str(text)[:60]!r} is not a list of numbers")
    return numbers


def _checked(name: str, written: str, arguments: list[float]) -> list[float]:
    counts = known.ARGUMENTS.get(name, (0,))
    require(
        counts is None or len(arguments) in counts,
        f"{written} takes {' or '.join(map(str, counts or ()))} numbers in brackets, "
        f"not {len(arguments)}",
    )
    if name == "OBSERVABLE_INCLUDE":
        require(
            arguments[0].is_integer() and 0 <= arguments[0] < limits.BITS.most,
            f"an observable's number must be whole, from 0 to {limits.BITS.most - 1}",
        )
    if name in channels.NOISE or name in known.RECORDING:
        return channels.checked_probabilities(written, arguments, exclusive=name != "READOUT_NOISE")
    return arguments
