"""A narrow program's part of `program.json`. `docs/reference/formats.md` describes it."""

import math
from typing import Any

from pbcexp.base import limits
from pbcexp.base.gf2 import mask_of, ones
from pbcexp.compilers.narrow.program import Measure, NarrowProgram, Operation, Prepare, Rotate, Toss
from pbcexp.compilers.program import Parity
from pbcexp.compilers.static.decompile import BrokenProgram
from pbcexp.compilers.stored_values import signed_pauli, whole


def narrow_fields(program: NarrowProgram) -> dict[str, Any]:
    def parity(mask: Parity) -> dict[str, Any]:
        return {"bits": ones(mask >> 1), "flip": mask & 1}

    def entry(operation: Operation) -> list[Any]:
        if isinstance(operation, Prepare):
            return ["prepare", operation.qubit, float(operation.turns)]
        if isinstance(operation, Toss):
            return ["toss"]
        label = operation.axis.label(program.width)[1:]
        if isinstance(operation, Measure):
            return ["measure", label, operation.qubit]
        return ["rotate", label, float(operation.turns), parity(operation.sign)]

    return {
        "t": program.t,
        "width": program.width,
        "operations": list(map(entry, program.operations)),
        "outputs": list(map(parity, program.outputs)),
    }


def read_narrow(document: dict[str, Any], registers: tuple[int, ...]) -> NarrowProgram:
    t = whole(document["t"], limits.GATES.most)
    width = whole(document["width"], limits.QUBITS.most + 1)
    operations: list[Operation] = []
    alive = n_bits = 0

    def parity(entry: dict[str, Any]) -> Parity:
        return mask_of(whole(bit, n_bits) for bit in entry["bits"]) << 1 | whole(entry["flip"], 2)

    for kind, *values in document["operations"]:
        operation: Operation
        if kind == "toss":
            operation, fits = Toss(), not values
        elif kind == "prepare":
            operation = Prepare(whole(values[0], width), stored_turns(values[1]))
            fits = not alive >> operation.qubit & 1
            alive |= 1 << operation.qubit
        else:
            axis = signed_pauli("+" + values[0], width)
            fits = 0 < axis.support == axis.support & alive
            if kind == "measure":
                operation = Measure(axis, whole(values[1], width))
                fits &= bool(axis.anticommutes(operation.partner))
                alive &= ~(1 << operation.qubit)
            else:
                operation = Rotate(axis, stored_turns(values[1]), parity(values[2]))
                fits &= kind == "rotate"
        if not fits:
            raise BrokenProgram(f"operation {len(operations)} does not fit those before it")
        operations.append(operation)
        n_bits += isinstance(operation, Measure | Toss)
    outputs = tuple(map(parity, document["outputs"]))
    program = NarrowProgram(t, tuple(operations), outputs, registers)
    if alive or program.width != width:
        raise BrokenProgram("its qubits do not match its width, or are not all measured")
    if len(outputs) != sum(registers):
        raise BrokenProgram("its outputs do not fill its registers")
    return program


def stored_turns(value: object) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value) or abs(value) > 1e6:
        raise BrokenProgram(f"{value!r:.30} is not a number of turns")
    return value
