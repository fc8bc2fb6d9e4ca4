"""`circuit=file`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pbcexp.base.errors import require
from pbcexp.formats.qasm import qasm_text


@dataclass(frozen=True, kw_only=True)
class File:
    """An OpenQASM 2, OpenQASM 3 or QPY file."""

    path: str | None = None
    directory: str = "."
    """Where a relative path starts."""
    hadamards: bool = False
    """Put H on every qubit first. Many reversible benchmarks do nothing to |0..0>."""

    def __post_init__(self) -> None:
        require(self.path, "circuit=file needs a file. Add circuit.path=my_circuit.qasm.")

    @property
    def location(self) -> Path:
        return Path(self.directory).expanduser() / Path(str(self.path)).expanduser()

    def build(self, seed: int) -> Any:
        from pbcexp.formats.qasm.loaders import read_circuit

        circuit = read_circuit(self.location)
        if not self.hadamards:
            return circuit
        prepared = circuit.copy_empty_like()
        prepared.h(prepared.qubits)
        return prepared.compose(circuit)

    def content(self) -> bytes:
        """What the circuit depends on besides the settings: the file, and those it includes."""
        data = qasm_text.read_bytes(self.location)
        if data.startswith(qasm_text.QPY_MARK):
            return data
        return qasm_text.with_includes(qasm_text.decode(data), self.location.parent).encode()
