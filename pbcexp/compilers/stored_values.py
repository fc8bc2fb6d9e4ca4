"""Check the values in a stored program."""

import re

from pbcexp.base.pauli import Pauli
from pbcexp.compilers.static.decompile import BrokenProgram


def whole(value: object, below: int, *, least: int = 0) -> int:
    if type(value) is not int or not least <= value < below:
        raise BrokenProgram(f"{value!r:.30} should be a whole number from {least} to {below - 1}")
    return value


def signed_pauli(label: str, n_qubits: int) -> Pauli:
    if len(label) != n_qubits + 1 or not re.fullmatch("[+-][IXYZ]*", label):
        raise BrokenProgram(f"{label!r:.30} is not a Pauli on {n_qubits} qubits")
    return Pauli.from_label(label)
