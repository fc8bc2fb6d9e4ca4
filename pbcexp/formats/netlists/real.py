"""RevLib's `.real` format of reversible circuits, with the gates' meanings in RevKit.

`.variables` names the lines, and the gates stand between `.begin` and `.end`. A gate's targets
come last, and `-a` is a control on 0. `.define` and `.module` give subcircuits.
"""

import re
from collections.abc import Iterator

from pbcexp.base import limits
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.exact.controls import Writer
from pbcexp.circuits.gate_kernels import H, X
from pbcexp.formats.netlists.blocks import Block, Call, code_lines, numbered
from pbcexp.formats.netlists.qc import is_qc
from pbcexp.formats.refusals import Lacking, Mistake, on_line

_LINES = re.compile(r"^[ \t]*+\.(?:numvars|variables)\s", re.IGNORECASE | re.MULTILINE)
_GATE = re.compile(r"(t|f|p|pi|v|v\+|h|x|y|z)([0-9]{1,9})?")
# The letters of a gate -> its name in `add_controlled`, its power and its number of targets
_GATES = {"t": ("x", 1, 1), "f": ("swap", 1, 2), "v": ("px", 2, 1), "v+": ("px", -2, 1)}
_GATES |= {"h": ("h", 1, 1), "x": ("x", 1, 1), "y": ("y", 1, 1), "z": ("pz", 4, 1)}
# Peres's gate is t3 a b c and then t2 a b. These are its targets b and c, with a as a control.
_PERES = Block({"b": 0, "c": 1}, [Call("x", 1, [1], [0]), Call("x", 1, [0])], size=3)
# They name lines or say which ones matter, and change no gate.
_LABELS = ".version", ".inputs", ".outputs", ".garbage", ".inputbus", ".outputbus"

_Lines = Iterator[tuple[int, list[str]]]


def is_real(text: str) -> bool:
    return is_qc(text) and _LINES.search(text) is not None  # both formats start with a directive


def read_real(text: str, rule: AngleRule, toffoli: str, *, hadamards: bool) -> Circuit:
    """A line starts as `.constants` says, or else in |0>, or with `hadamards` in |+>."""
    lines = ((number, line.split()) for number, line in code_lines(text))
    main, constants = _circuit(lines, {}, 0)
    for number, words in lines:
        raise Mistake(f"'{words[0][:40]}' stands after .end", line=number)
    n = len(main.qubits)
    gates = Writer(n, n, rule, toffoli)
    for qubit, constant in enumerate(constants or "-" * n):
        gates.add_each({"0": [], "1": [X], "-": [H] * hadamards}[constant], qubit)
    main.write(gates, range(n))
    return gates.circuit((), measures=False)


def _circuit(lines: _Lines, blocks: dict[str, Block], depth: int) -> tuple[Block, str]:
    """Read a header and the gates after it, up to `.end`. The text is that of `.constants`."""
    limits.NESTING.check(depth)
    stated: dict[str, list[str]] = {}
    for number, (word, *rest) in lines:
        with on_line(number):
            keyword = word.lower()
            if keyword in (".numvars", ".variables", ".constants"):
                if stated.setdefault(keyword, rest) is not rest:
                    raise Mistake(f"{keyword} is given twice")
            elif keyword in (".define", ".module"):
                if not rest or rest[0] in blocks:
                    raise Mistake(f"{keyword} needs a name that is not taken yet")
                blocks[rest[0]] = _subcircuit(keyword, rest[1:], lines, blocks, depth)
            elif keyword == ".begin" and not rest:
                block, constants = _declared(stated)
                _add_gates(block, lines, blocks, ".end")
                return block, constants
            elif not keyword.startswith(".") or keyword in (".begin", ".end"):
                raise Mistake(f"'{' '.join([word, *rest])[:40]}' stands before .begin")
            elif keyword not in _LABELS:
                advice = "Remove that line if it changes no gate."
                raise Lacking(f"'{word[:40]}' in a .real file", advice)
    raise Mistake("the gates have no .begin")


def _subcircuit(
    keyword: str, rest: list[str], lines: _Lines, blocks: dict[str, Block], depth: int
) -> Block:
    if keyword == ".define":
        block = Block(numbered(rest))
        _add_gates(block, lines, blocks, ".enddefine")
        return block
    if rest:
        raise Lacking("a .module in another file", "Put that file's lines after '.module name'.")
    return _circuit(lines, dict(blocks), depth + 1)[0]


def _declared(stated: dict[str, list[str]]) -> tuple[Block, str]:
    names, constants = stated.get(".variables"), "".join(stated.get(".constants", ()))
    if not names:
        raise Mistake("no .variables come before .begin", "List the names of the lines there.")
    if (count := stated.get(".numvars")) not in (None, [str(len(names))]):
        cause = f".numvars is '{' '.join(count or ())[:40]}', and there are {len(names)} .variables"
        raise Mistake(cause, "Correct one of them.")
    if constants and (len(constants) != len(names) or set(constants) - set("01-")):
        raise Mistake(f".constants needs {len(names)} signs", "Give 0, 1 or - for each line.")
    return Block(numbered(names)), constants


def _add_gates(block: Block, lines: _Lines, blocks: dict[str, Block], end: str) -> None:
    for number, (word, *rest) in lines:
        with on_line(number):
            if word.lower() == end and not rest:
                return
            if (word.lower(), end) not in ((".description", ".enddefine"), (".cost", ".enddefine")):
                block.add(_call(block, word, rest, blocks))
    raise Mistake(f"the gates have no {end}")


def _call(block: Block, word: str, operands: list[str], blocks: dict[str, Block]) -> Call:
    gate: str | Block
    parts = _GATE.fullmatch(word.lower())
    if word in blocks or (parts and parts[1] in blocks):
        gate = blocks[word if word in blocks or not parts else parts[1]]
        power, n_targets = 1, len(gate.qubits)
    elif word.startswith("."):
        raise Mistake(f"'{' '.join([word, *operands])[:40]}' stands among the gates")
    elif not parts:
        raise Lacking(f"the .real gate '{word[:40]}'", "Check its name, or write it in OpenQASM.")
    elif parts[1] in ("p", "pi"):
        gate, power, n_targets = _PERES, 1 if parts[1] == "p" else -1, 2
    else:
        gate, power, n_targets = _GATES[parts[1]]
    qubits, negated = block.operands(operands, [name.removeprefix("-") for name in operands])
    if parts and parts[2] and word not in blocks and int(parts[2]) != len(qubits):
        raise Mistake(f"'{word}' takes {parts[2]} lines, not {len(qubits)}")
    if len(qubits) < (least := n_targets + (gate is _PERES)):
        raise Mistake(f"'{word[:40]}' takes {least} lines or more, not {len(qubits)}")
    n_controls = len(qubits) - n_targets
    return Call(gate, power, qubits[n_controls:], qubits[:n_controls], negated)
