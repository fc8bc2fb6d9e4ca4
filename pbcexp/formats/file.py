"""`circuit=file`."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from pbcexp.base.errors import require
from pbcexp.formats.document import QPY_MARK, Document, decoded, read_bytes, read_stream
from pbcexp.formats.netlists.qc import is_qc
from pbcexp.formats.netlists.quipper_text import is_quipper
from pbcexp.formats.qasm import qasm_text
from pbcexp.formats.stim.reader import is_stim

STANDARD_INPUT = "-"

_piped: dict[str, bytes] = {}
"""A pipe gives its bytes once, and a job, or each job of a sweep, asks for them again."""


@dataclass(frozen=True, kw_only=True)
class File:
    """A circuit in a file, in a pipe, or with the path `-` on standard input."""

    path: str | None = None
    directory: str = "."
    """Where a relative path starts."""
    hadamards: bool = False
    """Put H on every qubit first. Many reversible benchmarks do nothing to |0..0>."""

    def __post_init__(self) -> None:
        require(self.path, "circuit=file needs a file. Add circuit.path=my_circuit.qasm.")

    @property
    def location(self) -> Path:
        return Path(os.path.expanduser(self.directory), os.path.expanduser(str(self.path)))

    def build(self, seed: int) -> Document:
        location = self.location
        if self.path != STANDARD_INPUT and not _is_pipe(location):
            return Document(read_bytes(location), str(location), location.parent, self.hadamards)
        name = "standard input" if self.path == STANDARD_INPUT else str(location)
        if name not in _piped:
            _piped[name] = (
                _standard_input() if self.path == STANDARD_INPUT else read_bytes(location)
            )
        require(
            _piped[name],
            f"Nothing came from {name}. Check the command that feeds it. Jobs in other processes "
            "cannot share a pipe, so save the circuit in a file for those.",
        )
        return Document(_piped[name], name, Path(self.directory).expanduser(), self.hadamards)

    def content(self) -> bytes:
        """What the circuit depends on besides the settings: the file, and those it includes."""
        document = self.build(0)
        if document.data.startswith(QPY_MARK):
            return document.data
        text = decoded(document.data)
        # What is a comment in OpenQASM may count elsewhere. A .real file starts as .qc does.
        if is_qc(text) or is_quipper(text) or is_stim(text):
            return document.data
        return qasm_text.with_includes(
            qasm_text.without_comments(text), document.directory
        ).encode()


def _is_pipe(path: Path) -> bool:
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _standard_input() -> bytes:
    require(
        sys.stdin is not None and not sys.stdin.isatty(),
        "circuit.path=- reads standard input, and nothing is piped in. Add '< my_circuit.qasm'.",
    )
    return read_stream(sys.stdin.buffer)
