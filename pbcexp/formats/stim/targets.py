"""The targets of one Stim instruction, parted into a group for each time that it acts."""

import re
from typing import Any, NamedTuple

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.base.pauli import Pauli
from pbcexp.circuits.circuit import LETTERS
from pbcexp.formats.refusals import Lacking
from pbcexp.formats.stim import instructions as known
from pbcexp.formats.stim.channels import CHANNELS, CORRELATED, IDLE_CHANNELS
from pbcexp.subroutines.weight.columns import factors_of, pauli_of

_QUBIT = re.compile(r"(!?)([0-9]{1,18})")
_FACTOR = re.compile(r"(!?)([XYZ])([0-9]{1,18})", re.IGNORECASE | re.ASCII)
_RECORD = re.compile(r"rec\[(-[0-9]{1,18})\]")
_SWEEP = re.compile(r"sweep\[[0-9]+\]")

_LETTERS = known.ROTATIONS | known.RESETS | known.MEASUREMENTS
_SIZES = {name: size for name, (size, _) in (known.GATES | CHANNELS).items()}
_SIZES |= {name: len(letters) for name, letters in _LETTERS.items()} | IDLE_CHANNELS | {"U3": 1}


class Product(NamedTuple):
    factors: list[tuple[int, int]]
    negative: bool


class Targets:
    """Reads the targets of an instruction that has `n_measured` entries of the record behind it."""

    def __init__(self, name: str, written: str, n_measured: int) -> None:
        self._name, self._written, self._n_measured = name, written, n_measured
        self.n_qubits = 0

    def groups(self, text: str) -> list[Any]:
        """Each is a `Product`, or a list of qubits in which -k stands for rec[-k]."""
        name, words = self._name, text.split()
        if name in known.PRODUCTS or name in CORRELATED:
            words = "*".join(part.strip() for part in text.split("*")).split()
            if name in CORRELATED:  # one Pauli, whose phase has no effect
                return [Product(factors_of(self._pauli("*".join(words))) if words else [], False)]
            return [self._product(word) for word in words]
        if name == "MPAD":
            require(set(words) <= {"0", "1"}, "MPAD takes only 0 and 1")
            return [Product([], word == "1") for word in words]
        if name in known.OF_RECORDS:
            return [[self._record(word) for word in words]]
        if name in known.LAYOUT:
            for word in words:
                require(name == "QUBIT_COORDS" and word.isdecimal(), self._cannot_take(word))
            return []
        size = _SIZES[name]
        require(not len(words) % size, f"{self._written} takes its targets {size} at a time")
        return [self._group(words[start : start + size]) for start in range(0, len(words), size)]

    def _group(self, words: list[str]) -> Product | list[int]:
        wires = [self._wire(word, position) for position, word in enumerate(words)]
        if len(set(wires)) < len(wires):
            raise PbcError(f"{self._written} {' '.join(words)} needs {len(wires)} different qubits")
        if letters := _LETTERS.get(self._name):
            factors = [(qubit, LETTERS[letters[0]]) for qubit in wires]
            return Product(factors, "".join(words).count("!") % 2 == 1)
        return wires

    def _wire(self, word: str, position: int) -> int:
        name = self._name
        if (qubit := _QUBIT.fullmatch(word)) and (not qubit[1] or name in known.MEASUREMENTS):
            return self._qubit(qubit[2])
        require(name in known.CONTROLLED, self._cannot_take(word))
        if _SWEEP.fullmatch(word):
            raise Lacking("sweep bits", "Write the gates for one setting of them.")
        offset = self._record(word)
        require(name[2 * position] == "Z", f"{self._written} cannot act on the bit {word}")
        return offset

    def _record(self, word: str) -> int:
        if self._name == "OBSERVABLE_INCLUDE" and _FACTOR.fullmatch(word):
            raise Lacking(
                f"a Pauli such as {word} in OBSERVABLE_INCLUDE",
                "Measure it with MPP, and include that outcome.",
            )
        if not (record := _RECORD.fullmatch(word)):
            raise PbcError(self._cannot_take(word))
        require(
            -self._n_measured <= int(record[1]) < 0,
            f"{word} is not an earlier measurement, for the record holds {self._n_measured} here",
        )
        return int(record[1])

    def _product(self, word: str) -> Product:
        total = self._pauli(word)
        require(not (total.phase - total.unsigned().phase) % 2, f"{word[:60]!r} is not Hermitian")
        return Product(factors_of(total), bool(total.sign))

    def _pauli(self, word: str) -> Pauli:
        total = Pauli(0, 0)
        for part in word.split("*"):
            factor = _FACTOR.fullmatch(part)
            if not factor:
                raise PbcError(f"{word[:60]!r} is not a Pauli product like X0*Z1")
            single = pauli_of([(self._qubit(factor[3]), LETTERS[factor[2].upper()])])
            total = total.times(single.negated(len(factor[1])))
        return total

    def _qubit(self, digits: str) -> int:
        if (qubit := int(digits)) >= self.n_qubits:
            self.n_qubits = qubit + 1
            limits.QUBITS.check(self.n_qubits)
        return qubit

    def _cannot_take(self, word: str) -> str:
        return f"{self._written} cannot take the target {word[:60]!r}"
