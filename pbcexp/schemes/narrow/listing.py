"""A narrow program as text for people."""

from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.listing import written_parity
from pbcexp.compilers.program import Parity
from pbcexp.schemes.narrow.instructions import Correct, Fresh, Readout, Turn
from pbcexp.schemes.narrow.layout import instructions


def narrow_listing(compiled: Compiled) -> str:
    n_coins, steps, outputs = instructions(compiled, None)

    def written(parity: Parity) -> str:
        return written_parity(parity, lambda i: f"coin{i}" if i < n_coins else f"m{i - n_coins}")

    lines, n_measured = [f"toss {n_coins} coins"], 0
    for step in steps:
        if isinstance(step, Fresh):
            state = {0: "|+>", 1: "|A>"}.get(step.turns) or f"rz({_angle(step.turns)})|+>"  # type: ignore[call-overload]
            lines.append(f"prepare {step.qubit} in {state}")
        elif isinstance(step, Readout):
            factors = sorted(zip(step.qubits, step.letters, strict=True))
            pauli = " ".join(f"{letter}{qubit}" for qubit, letter in factors)
            lines.append(f"m{n_measured} = measure {pauli}" + ", and free it" * step.frees)
            n_measured += 1
        elif isinstance(step, Correct):
            lines.append(f"if {written(step.parity)}: sdg {step.qubit}")
        elif isinstance(step, Turn):
            if step.parity:
                flip = "x" if step.letter == "Z" else "z"
                lines.append(f"if {written(step.parity)}: {flip} {step.qubit}")
            lines.append(f"r{step.letter.lower()}({_angle(step.turns)}) {step.qubit}")
    lines += [f"output{bit} = {written(parity)}" for bit, parity in enumerate(outputs)]
    return "\n".join(lines) + "\n"


def _angle(turns: float) -> str:
    return f"{turns / 4:.10g} pi"
