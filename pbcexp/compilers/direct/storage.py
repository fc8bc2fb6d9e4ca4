"""A direct program's part of `program.json`. `docs/reference/formats.md` describes it."""

import math
import re
from functools import cache
from typing import Any

from pbcexp.base import limits
from pbcexp.base.gf2 import mask_of, ones
from pbcexp.compilers.direct.program import Candidate, DirectProgram, Gate
from pbcexp.compilers.program import Parity
from pbcexp.compilers.static.decompile import BrokenProgram
from pbcexp.compilers.stored_values import whole

_OWN_SHAPES = dict.fromkeys(["h", "sx", "x", "y", "z", "reset"], (1, 0)) | {
    "rz": (1, 1),
    "cz": (2, 0),
}


def direct_fields(program: DirectProgram) -> dict[str, Any]:
    def parity(mask: Parity) -> dict[str, Any]:
        return {"bits": ones(mask >> 1), "flip": mask & 1}

    return {
        "t": program.t,
        "qubits": program.n_qubits,
        "coins": program.n_coins,
        "gates": [
            [name, list(qubits), list(angles), list(map(parity, conditions))]
            for name, qubits, angles, conditions in program.gates
        ],
        "outputs": list(map(parity, program.outputs)),
        "candidates": [candidate._asdict() for candidate in program.candidates],
    }


def read_direct(document: dict[str, Any], registers: tuple[int, ...]) -> DirectProgram:
    n_qubits = whole(document["qubits"], limits.GATES.most)
    n_coins, n_bits, gates = whole(document["coins"], limits.GATES.most), 0, list[Gate]()

    def parity(entry: dict[str, Any], known: int) -> Parity:
        return mask_of(whole(bit, known) for bit in entry["bits"]) << 1 | whole(entry["flip"], 2)

    for name, qubits, angles, conditions in document["gates"]:
        gate = Gate(
            name,
            tuple(whole(qubit, n_qubits) for qubit in qubits),
            tuple(map(_number, angles)),
            tuple(parity(entry, n_bits) for entry in conditions),
        )
        fits = _shape(name) == (len(qubits), len(angles)) and len(set(qubits)) == len(qubits)
        if not fits or min(gate.conditions, default=2) < 2:
            raise BrokenProgram(f"gate {len(gates)} is of no known kind")
        gates.append(gate)
        n_bits += gate.measures
    outputs = tuple(parity(entry, n_bits + n_coins) for entry in document["outputs"])
    if len(outputs) != sum(registers):
        raise BrokenProgram("its outputs do not fill its registers")
    candidates = tuple(
        Candidate(str(entry["form"]), *(_number(entry[name]) for name in Candidate._fields[1:]))
        for entry in document["candidates"]
    )
    t = whole(document["t"], limits.GATES.most)
    return DirectProgram(t, n_qubits, tuple(gates), n_coins, outputs, registers, candidates)


@cache
def _shape(name: str) -> tuple[int, int] | None:
    """How many qubits and angles an instruction takes."""
    if name in _OWN_SHAPES or re.fullmatch(r"measure(_\d+)?", name):
        return _OWN_SHAPES.get(name, (1, 0))
    from qiskit.circuit.library import get_standard_gate_name_mapping

    gate = get_standard_gate_name_mapping().get(name)
    return None if gate is None or name == "delay" else (gate.num_qubits, len(gate.params))


def _number(value: Any) -> Any:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise BrokenProgram(f"{value!r:.30} is not a number")
    return value
