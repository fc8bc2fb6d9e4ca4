"""The `.qc` format of T-count benchmarks: named qubits, and one gate on each line.

`.v` lists the qubits, and the gates stand between BEGIN and END. A gate's last qubit is its
target, and the others are controls. `BEGIN name(a b)` ... `END name` defines a subcircuit.
"""

import re

from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.exact.controls import Writer
from pbcexp.formats.netlists.blocks import Block, Call, code_lines, numbered
from pbcexp.formats.refusals import Lacking, Mistake, on_line

_START = re.compile(r"(?:\s|#[^\n]*+)*+\.[a-zA-Z]+\s")
_PHASES = {"z": 4, "zd": 4, "cz": 4, "ccz": 4, "s": 2, "p": 2, "t": 1}  # in units of pi/4
_FLIP = re.compile(r"tof|x|not|cnot|cx|ccx|t[0-9]+")
_SWAP = re.compile(r"swap|fred|f[0-9]+")
_N_QUBITS = {"h": 1, "cz": 2, "cx": 2, "ccz": 3, "ccx": 3}
_WITH_ANGLE = re.compile(r"[^\s(]+\s*\([^)]*\)[\s,]*[^\s,;]")
_LABELS = ".i", ".o", ".ol", ".il"  # they say which qubits matter, and change no gate


def is_qc(text: str) -> bool:
    return _START.match(text) is not None


def read_qc(text: str, toffoli: str) -> Circuit:
    """Every qubit starts in |0>, whether or not `.i` lists it as an input."""
    main = Block({})
    blocks: dict[str, Block] = {}
    block, name, ended = None, "", False
    for number, line in code_lines(text):
        if not (words := re.sub(r"[,;()]", " ", line).split()):
            continue
        keyword, *rest = words
        with on_line(number):
            if block is not None and keyword.upper() == "END":
                if rest[1:] or (rest and name and rest != [name]):
                    raise Mistake(f"END is followed by '{' '.join(rest)[:40]}'")
                blocks[name], ended, block = block, block is main, None
            elif block is not None:
                if _WITH_ANGLE.match(line):
                    raise Lacking("gates with angles in a .qc file", "Write it in OpenQASM.")
                block.add(_call(block, keyword, rest, blocks, main))
            elif keyword.upper() == "BEGIN" and not ended:
                if (name := rest[0] if rest else "") in blocks:
                    raise Mistake(f"the subcircuit '{name[:40]}' is already defined")
                block = Block(numbered(rest[1:]) or main.qubits) if rest else main
            elif keyword.lower() == ".v":
                main.qubits |= numbered([*main.qubits, *rest])
            elif keyword.lower() == ".c":
                if set(rest) - {"0"}:
                    raise Lacking("constant inputs other than 0", "Put an X gate on those qubits.")
            elif not keyword.startswith("."):
                raise Mistake(f"'{keyword[:40]}' stands outside BEGIN and END")
            elif keyword.lower() not in _LABELS:
                advice = "Remove that line if it changes no gate."
                raise Lacking(f"'{keyword[:40]}' in a .qc file", advice)
    if not ended:
        raise Mistake("the gates have no BEGIN, or no END")
    n = len(main.qubits)
    gates = Writer(n, n, AngleRule(), toffoli)
    main.write(gates, range(n))
    return gates.circuit((), measures=False)


def _call(
    block: Block, word: str, operands: list[str], blocks: dict[str, Block], main: Block
) -> Call:
    parts = re.fullmatch(r"(.+?)(\*?)(?:\^(\d{1,18}))?", word)
    assert parts is not None
    power = int(parts[3] or 1) * (-1 if parts[2] else 1)
    gate = blocks.get(parts[1], parts[1].lower())
    if isinstance(gate, str) and not (
        gate in (*_PHASES, "h", "y") or _FLIP.fullmatch(gate) or _SWAP.fullmatch(gate)
    ):
        raise Lacking(f"the .qc gate '{word[:40]}'", "Check its name, or write it in OpenQASM.")
    qubits, negated = block.operands(operands, [name.removesuffix("'") for name in operands])
    if isinstance(gate, Block):
        if not qubits and gate.qubits is block.qubits is main.qubits:
            qubits = list(range(len(block.qubits)))
        expected = n_targets = len(gate.qubits)
    else:
        if gate == "h" and len(qubits) > 1:
            raise Lacking("H on several qubits in a .qc file", "Write one H on each line.")
        n_targets = 2 if _SWAP.fullmatch(gate) else 1
        counted = int(gate[1:9]) if gate[1:].isdecimal() else len(qubits)
        expected = max(_N_QUBITS.get(gate, counted), n_targets)
        power *= _PHASES.get(gate, 1)
        is_flip = _FLIP.fullmatch(gate)
        gate = "pz" if gate in _PHASES else "x" if is_flip else "swap" if n_targets == 2 else gate
    if len(qubits) != expected:
        raise Mistake(f"'{word[:40]}' takes {expected} qubits, not {len(qubits)}")
    n_controls = len(qubits) - n_targets
    return Call(gate, power, qubits[n_controls:], qubits[:n_controls], negated)
