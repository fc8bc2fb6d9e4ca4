"""Stated limits. Each is checked before the memory or time that it guards is taken."""

from dataclasses import dataclass
from decimal import Decimal

from pbcexp.base.errors import PbcError

MEMORY_GIB = 8.0
"""The default for `backend.max_memory_gib`, and the bound on any other single array."""


@dataclass(frozen=True)
class Limit:
    what: str
    most: int
    advice: str

    def check(self, figure: float) -> None:
        if figure > self.most:
            raise PbcError(
                f"This needs {_show(figure)} {self.what}, and the limit is {self.most:,}. "
                f"{self.advice}"
            )


FILE_BYTES = Limit("bytes of input", 500_000_000, "Split the circuit.")
QUBITS = Limit("qubits", 20_000, "Declare only the qubits that the circuit uses.")
BITS = Limit("classical bits", 100_000, "Declare only the bits that the circuit uses.")
GATES = Limit(
    "gates after expanding definitions and loops", 10_000_000, "Shorten or split the circuit."
)
DEFINITIONS = Limit("distinct gate definitions", 500_000, "Write the circuit in standard gates.")
NESTING = Limit("levels of nested definitions or blocks", 100, "Flatten the circuit.")
T_GATES = Limit("T gates", 50_000, "Shorten the circuit, or raise synthesis.epsilon.")
MEASUREMENTS = Limit("measurements and resets", 100_000, "Shorten the circuit.")
SHOTS = Limit("shots", 1_000_000_000, "Ask for fewer, or sweep over seed and add the counts.")
OUTCOMES = Limit(
    "distinct outcomes", 20_000_000, "Ask for fewer shots, or use Program.sample_bits."
)
EXACT_TERMS = Limit(
    "outcomes or branches for an exact distribution", 1 << 22, "Sample the program instead."
)
HYBRID_SAMPLES = Limit(
    "hybrid samples in one job",
    1_000_000_000,
    "Lower k, raise epsilon, or split the job with task.shards.",
)


class TooLarge(PbcError):
    """More memory is needed than is allowed."""


def check_memory(what: str, n_bytes: int, *, advice: str, most_gib: float = MEMORY_GIB) -> None:
    if n_bytes > most_gib * 2**30:
        raise TooLarge(
            f"{what} needs {_show(Decimal(n_bytes) / 2**30)} GiB, "
            f"and the limit is {most_gib:g} GiB. {advice}"
        )


def _show(figure: float | Decimal) -> str:
    if 10 <= figure < 10**12:
        return f"{figure:,.0f}"
    return f"{Decimal(figure):.3g}"
