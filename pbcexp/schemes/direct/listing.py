"""A direct program as text for people."""

import math

from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.listing import written_parity
from pbcexp.compilers.program import Parity


def direct_listing(program: DirectProgram) -> str:
    def written(parity: Parity) -> str:
        n_bits = program.n_bits
        return written_parity(parity, lambda i: f"m{i}" if i < n_bits else f"coin{i - n_bits}")

    lines, n_measured = [], 0
    for gate in program.gates:
        angles = ", ".join(f"{angle / math.pi:.10g} pi" for angle in gate.angles)
        line = " ".join([f"{gate.name}({angles})" if angles else gate.name, *map(str, gate.qubits)])
        if gate.measures:
            line, n_measured = f"m{n_measured} = {line}", n_measured + 1
        tests = " and ".join(map(written, gate.conditions))
        lines.append(f"if {tests}: {line}" if tests else line)
    lines.append(f"toss {program.n_coins} coins")
    lines += [f"output{bit} = {written(parity)}" for bit, parity in enumerate(program.outputs)]
    return "\n".join(lines) + "\n"
