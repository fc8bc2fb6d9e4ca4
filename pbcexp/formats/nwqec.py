"""NWQEC's text: OpenQASM 2 whose statements are Pauli products, with qubit 0 leftmost.

`t_pauli P`, `s_pauli P` and `z_pauli P` are exp(-i a P / 2) for a = pi/4, pi/2 and pi. `m_pauli P`
names no bit, so the first one is read into bit 0, and so on.

In NWQEC 0.1.2, `to_pbc` moves S and SX past a Pauli with the wrong hand, so that every Y it prints
stands for -Y. Its `fuse_t` and its manual mean the usual Y, and so does all that is written here.
"""

import logging
import re
from pathlib import Path

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import LETTERS, Circuit, GateList
from pbcexp.formats.refusals import Mistake
from pbcexp.rotations.form import PAULI_TURN, S_TURN, T_TURN, Measurement
from pbcexp.subroutines.export.record import recorded_bits, refusal, unconditioned
from pbcexp.subroutines.subroutine import Subroutine

log = logging.getLogger(__name__)

_CODES = {"t": op.T, "s": op.S, "z": op.Z, "m": op.MEASURE}
_NAMES: dict[float, str] = {T_TURN: "t", S_TURN: "s", PAULI_TURN: "z"}
_KEYWORD = re.compile(r"(?:\A|[;\n])[ \t]*[tszm]_pauli\b")
_OWN_GATE = re.compile(r"\b(?:gate|opaque|def)\s+[tszm]_pauli\b")
_STATEMENT = re.compile(r"([^;\s][^;]*)(;?)")
_PRODUCT = re.compile(r"([tszm])_pauli\b\s*([+-]?)\s*([IXYZ]+)")
_QREG = re.compile(r"qreg\s+\w+\s*\[\s*([0-9]{1,18})\s*\]")
_AS_PRINTED = re.compile(r'OPENQASM 2\.0;\ninclude "qelib1\.inc";\n\nqreg q\[([0-9]{1,9})\];\n\n')
_NO_EFFECT = re.compile(
    r'OPENQASM\s+2(\.0)?|include\s*"qelib1\.inc"|creg\s+\w+\s*\[\s*[0-9]+\s*\]'
    r"|barrier\s+\w+(\[[0-9]+\])?(\s*,\s*\w+(\[[0-9]+\])?)*"
)


def is_nwqec(code: str) -> bool:
    """`code` is a text without its OpenQASM comments."""
    return "_pauli" in code and bool(_KEYWORD.search(code)) and not _OWN_GATE.search(code)


def read_nwqec(code: str, path: Path) -> Circuit:
    gates, n_qubits, n_measured = GateList(), 0, 0
    mirrored, n_flipped = _is_from_to_pbc(code), 0
    for found in _STATEMENT.finditer(code):
        statement = found[1].rstrip()
        try:
            product, register = _PRODUCT.fullmatch(statement), _QREG.fullmatch(statement)
            require(
                product or register or _NO_EFFECT.fullmatch(statement),
                f"{statement[:60]!r} is not like 't_pauli +XIZ;', or s_pauli, z_pauli or m_pauli",
            )
            require(found[2], "the statement does not end with ';'")
            if register:
                require(not len(gates), "a qreg must come before the Pauli products")
                n_qubits += int(register[1])
            elif product:
                kind, sign, letters = product.groups()
                n_qubits = n_qubits or len(letters)
                limits.QUBITS.check(n_qubits)
                flip = mirrored and letters.count("Y") % 2 == 1
                _add(gates, _CODES[kind], (sign == "-") != flip, letters, n_qubits, n_measured)
                n_measured += kind == "m"
                n_flipped += flip
                limits.BITS.check(n_measured)
            limits.QUBITS.check(n_qubits)
        except PbcError as error:
            line = code.count("\n", 0, found.start()) + 1
            raise Mistake(*str(error).split(". ", 1), line=line) from None
    if n_flipped:
        log.warning(
            f"{path} looks like the output of NWQEC's to_pbc, which prints -Y as Y, so the signs "
            f"of {n_flipped} Paulis are corrected. To take them as they stand, start the file with "
            "a line of comment."
        )
    registers = (n_measured,) if n_measured else ()
    n_bits = max(n_measured, n_qubits)
    return Circuit(n_qubits, registers, n_bits, gates.to_array(), measures=bool(n_measured))


def _is_from_to_pbc(code: str) -> bool:
    """NWQEC's own layout, then T rotations alone, and then a measurement for each qubit."""
    head, rest = _AS_PRINTED.match(code), code.partition("m_pauli")[2]
    others = "s_pauli" in code or "z_pauli" in code or "t_pauli" in rest
    return head is not None and not others and code.count("m_pauli") == int(head[1])


def _add(gates: GateList, code: int, negative: bool, letters: str, n_qubits: int, bit: int) -> None:
    if len(letters) != n_qubits:
        raise PbcError(f"the Pauli has {len(letters)} letters, and there are {n_qubits} qubits")
    factors = [(found.start(), LETTERS[found[0]]) for found in re.finditer("[XYZ]", letters)]
    require(factors or code != op.MEASURE, "the identity cannot be measured")
    if factors:
        gates.add_product(factors, negative=negative)
        gates.add(code, op.ON_PRODUCT, bit if code == op.MEASURE else 0)


def write_nwqec(subroutine: Subroutine) -> str:
    n_qubits = subroutine.form.n_qubits
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{n_qubits}];"]
    if (bits := recorded_bits(subroutine)) != list(range(len(bits))):
        lines.append(f"// The measurements give the bits {' '.join(map(str, bits))}.")
    for operation in unconditioned(subroutine, "nwqec"):
        name = "m" if isinstance(operation, Measurement) else _NAMES.get(operation.turns)
        if name is None:
            advice = "Set synthesis.epsilon=1e-3 to approximate it, or use another format."
            raise refusal("nwqec", operation, "(it has multiples of pi/4 only)", advice)
        axis = operation.axis
        lines.append(f"{name}_pauli {'+-'[axis.sign]}{axis.letters().ljust(n_qubits, 'I')};")
    return "\n".join(lines) + "\n"
