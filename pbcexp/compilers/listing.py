"""A static program as text for people."""

from collections.abc import Callable

from pbcexp.base.gf2 import ones
from pbcexp.compilers.program import Parity, StaticProgram


def written_parity(parity: Parity, name: Callable[[int], str]) -> str:
    return " ^ ".join([*map(name, ones(parity >> 1)), *["1"] * (parity & 1)]) or "0"


def listing(program: StaticProgram) -> str:
    n_measured = len(program.measurements)

    def written(parity: Parity) -> str:
        return written_parity(
            parity, lambda i: f"m{i}" if i < n_measured else f"coin{i - n_measured}"
        )

    lines = [f"prepare {program.t} qubits in |A>", f"toss {program.n_coins} coins"]
    for index, step in enumerate(program.steps()):
        lines += [f"if {written(parity)}: sdg {qubit}" for qubit, parity in step.corrections]
        factors = (f"{p}{qubit}" for qubit, p in enumerate(step.pauli.letters()) if p != "I")
        lines.append(f"m{index} = measure {' '.join(factors)}")
    lines += [f"output{bit} = {written(parity)}" for bit, parity in enumerate(program.outputs)]
    return "\n".join(lines) + "\n"
