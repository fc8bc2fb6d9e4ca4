"""The formats that a subroutine is written in, by name."""

from collections.abc import Callable
from typing import NamedTuple

from pbcexp.base.errors import require_choice
from pbcexp.formats.bicycle import write_bicycle
from pbcexp.formats.nwqec import write_nwqec
from pbcexp.formats.qasm.writer import write_qasm
from pbcexp.formats.qdk import write_qdk
from pbcexp.formats.stim.writer import write_stim
from pbcexp.subroutines.subroutine import Subroutine


class Format(NamedTuple):
    suffix: str
    write: Callable[[Subroutine], str | bytes]


def _write_qpy(subroutine: Subroutine) -> bytes:
    from pbcexp.formats.qiskit import write_qpy  # the other formats do not wait for Qiskit

    return write_qpy(subroutine)


FORMATS = {
    "qasm": Format(".qasm", write_qasm),
    "qpy": Format(".qpy", _write_qpy),
    "nwqec": Format(".nwqec", write_nwqec),
    "stim": Format(".stim", write_stim),
    "bicycle": Format(".jsonl", write_bicycle),
    "qdk": Format(".json", write_qdk),
}


def named_format(name: str) -> Format:
    require_choice("format", name, tuple(FORMATS))
    return FORMATS[name]
