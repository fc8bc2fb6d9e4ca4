"""Depth and gate counts of a direct program. No scheme has a say in them."""

from collections import defaultdict

from pbcexp.base.gf2 import ones
from pbcexp.compilers.direct.program import DirectProgram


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
        counts |= {
            f"faults_{cause}": getattr(chosen, cause) for cause in ("gates", "readout", "waiting")
        }
    return counts
