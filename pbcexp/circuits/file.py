"""`circuit=file`."""

from dataclasses import dataclass
from pathlib import Path

from pbcexp.base.errors import require


@dataclass(frozen=True, kw_only=True)
class File:
    """An OpenQASM 2, OpenQASM 3 or QPY file."""

    path: str | None = None

    def __post_init__(self) -> None:
        require(self.path, "circuit=file needs a file. Add circuit.path=my_circuit.qasm.")

    def build(self, seed: int) -> Path:
        return Path(str(self.path))
