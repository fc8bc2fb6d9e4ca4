"""Named qubits and subcircuits, as `.qc` and `.real` files have them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pbcexp.base import limits
from pbcexp.circuits.exact.controls import Writer
from pbcexp.formats.netlists.gates import add_controlled, eighths
from pbcexp.formats.refusals import Mistake


class Call(NamedTuple):
    gate: "str | Block"
    """A subcircuit, or a name that `add_controlled` knows."""
    power: int
    """For a phase gate, its angle in eighths of a turn."""
    targets: Sequence[int]
    controls: Sequence[int] = ()
    negated: Sequence[int] = ()


@dataclass(eq=False)
class Block:
    qubits: dict[str, int]
    calls: list[Call] = field(default_factory=list)
    size: int = 0
    """About how many gates it comes to."""
    depth: int = 0

    def operands(self, written: list[str], bare: list[str]) -> tuple[list[int], list[int]]:
        """All of a gate's qubits, and those that are written with the mark of a control on 0."""
        names = [a if a in self.qubits else b for a, b in zip(written, bare, strict=True)]
        for name in numbered(names):
            if name not in self.qubits:
                raise Mistake(f"the qubit '{name[:40]}' is not declared")
        qubits = [self.qubits[name] for name in names]
        return qubits, [
            q for q, name in zip(qubits, written, strict=True) if name not in self.qubits
        ]

    def add(self, call: Call) -> None:
        if not set(call.negated) <= set(call.controls):
            raise Mistake("only a control can be negated")
        if isinstance(call.gate, Block):
            self.size += abs(call.power) * max(call.gate.size, 1)
            self.depth = max(self.depth, call.gate.depth + 1)
        else:
            self.size += len(call.targets) + len(call.controls)
        limits.GATES.check(self.size)
        limits.NESTING.check(self.depth)
        self.calls.append(call)

    def write(
        self,
        gates: Writer,
        wires: Sequence[int],
        sign: int = 1,
        outer_controls: Sequence[int] = (),
        outer_negated: Sequence[int] = (),
    ) -> None:
        """Add the gates on `wires`, or their inverse if `sign` is -1."""
        for gate, power, *places in self.calls[::sign]:
            targets, controls, negated = ([wires[qubit] for qubit in part] for part in places)
            controls, negated = [*outer_controls, *controls], [*outer_negated, *negated]
            if isinstance(gate, Block):
                for _ in range(abs(power)):
                    gate.write(gates, targets, sign if power > 0 else -sign, controls, negated)
            elif gate[0] == "p" or power % 2:
                add_controlled(gates, gate, eighths(sign * power), targets, controls, negated, "t")


def numbered(names: list[str]) -> dict[str, int]:
    if len(set(names)) < len(names):
        raise Mistake("a qubit is named twice")
    limits.QUBITS.check(len(names))
    return {name: i for i, name in enumerate(names)}


def code_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that holds more than a comment, with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        if code := line.partition("#")[0].strip():
            yield number, code
