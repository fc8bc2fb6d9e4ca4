"""Depth and gate counts of a direct program. No scheme has a say in them."""

from collections import defaultdict
from typing import Any

from pbcexp.base.gf2 import ones
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.direct.program import INPUT, DirectProgram

_CAUSES = "gates", "readout", "waiting"


def count_direct(program: DirectProgram) -> dict[str, float]:
    """Each instruction counts as one gate and one layer, and `cx` counts all two-qubit gates."""
    clocks, read_at = defaultdict[int, int](int), list[int]()
    for gate in program.gates:
        waits = [read_at[bit] for parity in gate.conditions for bit in ones(parity >> 1)]
        end = 1 + max(waits + [clocks[qubit] for qubit in gate.qubits])
        clocks.update(dict.fromkeys(gate.qubits, end))
        read_at += [end] * gate.measures
    depth = max(clocks.values(), default=0)
    unitary = [gate for gate in program.gates if not gate.measures and gate.name != "reset"]
    counts: dict[str, float] = {
        "depth": depth,
        "depth_scheduled": depth,
        "cx": program.two_qubit_gates,
        "gates_1q": len(unitary) - program.two_qubit_gates,
        "conditioned_gates": sum(bool(gate.conditions) for gate in program.gates),
        "qubits": program.width,
        "width": program.width,
        "measurements": program.n_bits,
        "mid_measurements": len(program.midway),
    }
    for chosen in program.candidates[:1]:
        counts |= {"faults": chosen.faults, "duration": chosen.duration}
        counts |= {f"faults_{cause}": getattr(chosen, cause) for cause in _CAUSES}
    for tried in program.candidates:
        if tried.form == INPUT:
            counts["input_faults"] = tried.faults
    return counts


def device_fields(compiled: Compiled) -> dict[str, Any]:
    """For a program on a device: the form that it has, and a row for each that was tried."""
    if not isinstance(compiled.program, DirectProgram) or not compiled.program.candidates:
        return {}
    rows = [
        {"form": tried.form, "faults": tried.faults}
        | {cause: getattr(tried, cause) for cause in _CAUSES}
        | {"qubits": tried.qubits, "cx": tried.two_qubit_gates}
        | {"mid_measurements": tried.mid_measurements, "duration": tried.duration}
        for tried in compiled.program.candidates
    ]
    return {"form": rows[0]["form"], "candidates": rows}
