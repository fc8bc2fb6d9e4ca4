"""The `.qc` format of T-count benchmarks: named qubits, and one gate on each line.

`.v` lists the qubits, and the gates stand between BEGIN and END. A gate's last qubit is its
target, and the others are controls. `BEGIN name(a b)` ... `END name` defines a subcircuit.
"""

import math
import re
from dataclasses import dataclass, field

from pbcexp.base import limits
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.exact.controls import Writer
from pbcexp.circuits.gate_kernels import CX, SDG, H, S, X
from pbcexp.formats.refusals import Lacking, Mistake, Refusal

_START = re.compile(r"(?:\s|#[^\n]*+)*+\.[a-z]+\s")
_PHASES = {"z": 4, "zd": 4, "cz": 4, "ccz": 4, "s": 2, "p": 2, "t": 1}  # in units of pi/4
_FLIP = re.compile(r"tof|x|not|cnot|cx|ccx|t\d+")
_SWAP = re.compile(r"swap|fred|f\d+")
_N_QUBITS = {"h": 1, "cz": 2, "cx": 2, "ccz": 3, "ccx": 3}


@dataclass
class _Block:
    qubits: dict[str, int]
    calls: list[tuple["str | _Block", int, list[int], list[int]]] = field(default_factory=list)
    """A gate, its power, its qubits, and those of them that are controls on 0."""
    size: int = 0
    depth: int = 0


def is_qc(text: str) -> bool:
    return _START.match(text) is not None


def read_qc(text: str, toffoli: str) -> Circuit:
    """Every qubit starts in |0>, whether or not `.i` lists it as an input."""
    main = _Block({})
    blocks: dict[str, _Block] = {}
    block, name, ended = None, "", False
    for number, line in enumerate(text.split("\n"), 1):
        if not (words := re.sub(r"[,;()]", " ", line.partition("#")[0]).split()):
            continue
        keyword, *rest = words
        try:
            if block is not None and keyword.upper() == "END":
                blocks[name], ended, block = block, block is main, None
            elif block is not None:
                _add_call(block, keyword, rest, blocks)
            elif keyword.upper() == "BEGIN" and not ended:
                name = rest[0] if rest else ""
                block = _Block(_numbered(rest[1:]) or main.qubits) if rest else main
            elif keyword == ".v":
                main.qubits |= _numbered([*main.qubits, *rest])
                limits.QUBITS.check(len(main.qubits))
            elif keyword == ".c" and set(rest) - {"0"}:
                raise Lacking("constant inputs other than 0", "Put an X gate on those qubits.")
            elif not keyword.startswith("."):
                raise Mistake(f"'{keyword[:40]}' stands outside BEGIN and END")
        except Refusal as refusal:
            refusal.line = number
            raise
    if not ended:
        raise Mistake("the gates have no BEGIN, or no END")
    n = len(main.qubits)
    gates = Writer(n, n, AngleRule(), toffoli)
    _write(gates, main, list(range(n)), 1)
    return gates.circuit((), measures=False)


def _numbered(names: list[str]) -> dict[str, int]:
    if len(set(names)) < len(names):
        raise Mistake("a qubit is named twice")
    return {name: i for i, name in enumerate(names)}


def _add_call(block: _Block, word: str, operands: list[str], blocks: dict[str, _Block]) -> None:
    parts = re.fullmatch(r"(.+?)(\*?)(?:\^(\d{1,18}))?", word)
    assert parts is not None
    power = int(parts[3] or 1) * (-1 if parts[2] else 1)
    gate = blocks.get(parts[1], parts[1].lower())
    if isinstance(gate, str) and not (
        gate in (*_PHASES, "h", "y") or _FLIP.fullmatch(gate) or _SWAP.fullmatch(gate)
    ):
        raise Lacking(f"the .qc gate '{word[:40]}'", "Check its name, or write it in OpenQASM.")
    names = [name if name in block.qubits else name.removesuffix("'") for name in operands]
    for name in _numbered(names):
        if name not in block.qubits:
            raise Mistake(f"the qubit '{name[:40]}' is not declared")
    qubits = [block.qubits[name] for name in names]
    negated = [qubit for qubit, a, b in zip(qubits, names, operands, strict=True) if a != b]
    if isinstance(gate, _Block):
        qubits = qubits or list(range(len(block.qubits)))
        expected, n_targets = len(gate.qubits), len(qubits)
        block.size += abs(power) * max(gate.size, 1)
        block.depth = max(block.depth, gate.depth + 1)
    else:
        n_targets = 2 if _SWAP.fullmatch(gate) else 1
        counted = int(gate[1:9]) if gate[1:].isdecimal() else len(qubits)
        expected = max(_N_QUBITS.get(gate, counted), n_targets)
        block.size += len(qubits)
    if gate == "h" and len(qubits) > 1:
        raise Lacking("H on several qubits in a .qc file", "Write one H on each line.")
    if len(qubits) != expected:
        raise Mistake(f"'{word[:40]}' takes {expected} qubits, not {len(qubits)}")
    if set(negated) & set(qubits[-n_targets:]):
        raise Mistake("only a control can be negated")
    limits.GATES.check(block.size)
    limits.NESTING.check(block.depth)
    block.calls.append((gate, power, qubits, negated))


def _write(gates: Writer, block: _Block, wires: list[int], sign: int) -> None:
    for gate, power, qubits, negated in block.calls[::sign]:
        *controls, target = [wires[qubit] for qubit in qubits] or [0]
        limits.GATES.check(len(gates))
        for qubit in negated:
            gates.add(X, wires[qubit])
        if isinstance(gate, _Block):
            for _ in range(abs(power)):
                _write(gates, gate, [*controls, target], sign if power > 0 else -sign)
        elif gate in _PHASES:
            gates.phase([*controls, target], sign * power * _PHASES[gate] % 8 * math.pi / 4, gate)
        elif power % 2:
            _self_inverse(gates, gate, controls, target)
        for qubit in negated:
            gates.add(X, wires[qubit])


def _self_inverse(gates: Writer, gate: str, controls: list[int], target: int) -> None:
    if gate == "h":
        gates.add(H, target)
    elif _SWAP.fullmatch(gate):
        gates.add(CX, target, controls[-1])
        gates.flip(controls, target)
        gates.add(CX, target, controls[-1])
    else:
        gates.add_each([SDG] * (gate == "y"), target)
        gates.flip(controls, target)
        gates.add_each([S] * (gate == "y"), target)
