"""Check the lines of a Stim text, and size up its loops before any is unrolled."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.circuit import LETTERS
from pbcexp.formats.refusals import Mistake
from pbcexp.formats.stim import instructions as known
from pbcexp.subroutines.weight.columns import factors_of, pauli_of

_LINE = re.compile(r"([A-Za-z]\w*)(?:\[[^\]]*\])?(?:\s*\(([^()#]*)\))?(\s[^#]*)?(?:#.*)?")
_QUBIT = re.compile(r"(!?)([0-9]{1,18})")
_FACTOR = re.compile(r"(!?)([XYZ])([0-9]{1,18})", re.IGNORECASE | re.ASCII)
_RECORD = re.compile(r"rec\[(-[0-9]{1,18})\]")
_REPEAT = re.compile(r"\s*([0-9]{1,30})\s*\{(.*)")


class Product(NamedTuple):
    factors: list[tuple[int, int]]
    negative: bool


class Instruction(NamedTuple):
    name: str
    arguments: list[float]
    groups: list[Any]
    """For each time that it acts: a `Product`, or a gate's qubits, where -k stands for rec[-k]."""


@dataclass
class Block:
    line: int = 0
    repeats: int = 1
    items: list["Instruction | Block"] = field(default_factory=list)
    size: int = 1
    """Of one pass, in targets."""
    n_measured: int = 0
    """In one pass."""


class Parser:
    def __init__(self, text: str) -> None:
        self.n_qubits = 0
        self.annotations: defaultdict[str, list[int]] = defaultdict(list)
        """Name -> the numbers of its lines."""
        self._open = [Block()]
        for number, line in enumerate(text.split("\n"), 1):
            try:
                rest = line.strip()
                while rest and not rest.startswith("#"):
                    rest = self._take(rest, number).strip()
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
        name, targets = found[1].upper(), found[3] or ""
        if name == "REPEAT":
            head = _REPEAT.fullmatch(targets)
            if not head or not int(head[1]) or found[2] is not None:
                raise PbcError("a loop must start like 'REPEAT 3 {'")
            self._open.append(Block(number, int(head[1])))
            limits.NESTING.check(len(self._open) - 1)
            return head[2]
        if name in known.ANNOTATIONS:
            self.annotations[name].append(number)
        elif name not in known.LAYOUT:
            self._instruction(name, _numbers(found[2]), targets)
        return ""

    def _instruction(self, written: str, arguments: list[float], targets: str) -> None:
        name = known.ALIASES.get(written, written)
        measures = name.startswith("M")
        require(
            name not in known.NOISE and not (measures and any(arguments)),
            f"{written if name in known.NOISE else f'the probability of {written}'} is noise, "
            "which a circuit for pbcexp cannot hold. Remove the noise; in Stim, "
            "circuit.without_noise() does that.",
        )
        wanted = 3 if name == "U3" else int(name.startswith("R_"))
        require(
            len(arguments) == wanted or (measures and len(arguments) == 1),
            f"{written} takes {wanted} numbers in brackets, not {len(arguments)}",
        )
        groups: list[Any]
        if name in known.PRODUCTS:
            words = "*".join(part.strip() for part in targets.split("*")).split()
            groups = [self._product(word) for word in words]
            require(name != "R_PAULI" or len(groups) == 1, "R_PAULI takes one Pauli product")
        elif name == "MPAD":
            require(set(targets.split()) <= {"0", "1"}, "MPAD takes only 0 and 1")
            groups = [Product([], word == "1") for word in targets.split()]
        else:
            groups = self._groups(name, written, targets.split())
        size = sum(len(g.factors) + 1 if isinstance(g, Product) else 1 for g in groups)
        self._add(Instruction(name, arguments, groups), max(1, size), len(groups) * measures)

    def _groups(self, name: str, written: str, words: list[str]) -> list[Any]:
        letters = known.ROTATIONS.get(name) or known.MEASUREMENTS.get(name, known.RESETS.get(name))
        size = len(letters) if letters else known.GATES[name][0] if name in known.GATES else 1
        require(not len(words) % size, f"{written} takes its targets {size} at a time")
        groups: list[Any] = []
        for start in range(0, len(words), size):
            group = words[start : start + size]
            wires = [self._wire(word, name, written, at) for at, word in enumerate(group)]
            require(
                len(set(wires)) == size and max(wires) >= 0,
                f"{written} {' '.join(group)} needs {size} different qubits",
            )
            if letters:
                factors = [(qubit, LETTERS[letters[0]]) for qubit in wires]
                groups.append(Product(factors, "".join(group).count("!") % 2 == 1))
            else:
                groups.append(wires)
        return groups

    def _wire(self, word: str, name: str, written: str, position: int) -> int:
        if (qubit := _QUBIT.fullmatch(word)) and (not qubit[1] or name in known.MEASUREMENTS):
            return self._qubit(qubit[2])
        if (record := _RECORD.fullmatch(word)) and name in known.CONTROLLED:
            require(name[2 * position] == "Z", f"{written} cannot act on the bit {word}")
            # The first pass of each open loop has the fewest records behind it.
            measured = sum(block.n_measured for block in self._open)
            require(-measured <= int(record[1]) < 0, f"{word} is not an earlier measurement")
            return int(record[1])
        raise PbcError(f"{written} cannot take the target {word[:60]!r}")

    def _product(self, word: str) -> Product:
        total = Pauli(0, 0)
        for part in word.split("*"):
            factor = _FACTOR.fullmatch(part)
            if not factor:
                raise PbcError(f"{word[:60]!r} is not a Pauli product like X0*Z1")
            single = pauli_of([(self._qubit(factor[3]), LETTERS[factor[2].upper()])])
            total = total.times(single.negated(len(factor[1])))
        require(not (total.phase - total.unsigned().phase) % 2, f"{word[:60]!r} is not Hermitian")
        return Product(factors_of(total), bool(total.sign))

    def _qubit(self, digits: str) -> int:
        if (qubit := int(digits)) >= self.n_qubits:
            self.n_qubits = qubit + 1
            limits.QUBITS.check(self.n_qubits)
        return qubit

    def _add(self, item: Instruction | Block, size: int, n_measured: int) -> None:
        block = self._open[-1]
        block.items.append(item)
        block.size += size
        block.n_measured += n_measured
        limits.GATES.check(block.size)
        limits.MEASUREMENTS.check(block.n_measured)


def _numbers(text: str | None) -> list[float]:
    try:
        numbers = [float(word) for word in text.split(",")] if text and text.strip() else []
    except ValueError:
        numbers = [math.nan]
    require(all(map(math.isfinite, numbers)), f"{str(text)[:60]!r} is not a list of numbers")
    return numbers
