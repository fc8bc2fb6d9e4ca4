"""The bytes of a circuit, wherever they came from."""

import codecs
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from pbcexp.base import limits
from pbcexp.base.errors import PbcError

QPY_MARK = b"QISKIT"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LIKE_A_PROGRAM = re.compile(r"[\r\n]\s*\S|;\s|;\Z|\A\s*(?:OPENQASM\s|\{\s*\x22)")


@dataclass(frozen=True)
class Document:
    data: bytes
    name: str
    """What messages call it."""
    directory: Path = Path()
    """Where its include files are."""
    hadamards: bool = False
    """Put H on every qubit first."""

    @classmethod
    def of(cls, source: str | bytes | os.PathLike[str]) -> "Document":
        """From a path, or from a program itself."""
        if (
            isinstance(source, str)
            and _LIKE_A_PROGRAM.search(source)
            and not os.path.exists(source)
        ):
            source = source.encode(errors="replace")
        if isinstance(source, bytes):
            limits.FILE_BYTES.check(len(source))
            return cls(source, "<text>")
        path = Path(os.path.expanduser(source))
        return cls(read_bytes(path), str(path), path.parent)


def read_bytes(path: Path) -> bytes:
    try:
        limits.FILE_BYTES.check(path.stat().st_size)
        with path.open("rb") as stream:
            return read_stream(stream)
    except PbcError:
        raise
    except (OSError, ValueError) as error:  # ValueError: a zero byte in the path
        cause = getattr(error, "strerror", error)
        raise PbcError(f"Cannot read {str(path)[:300]}: {cause}. Check the path.") from None


def read_stream(stream: BinaryIO) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 20):  # a pipe has no size to check beforehand
        chunks.append(chunk)
        size += len(chunk)
        limits.FILE_BYTES.check(size)
    return b"".join(chunks)


def decoded(data: bytes) -> str:
    """The text, from any common encoding and line ending."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    head = data[:1024]
    if encoding == "utf-8-sig" and 8 * head.count(0) > len(head):  # UTF-16 without a mark
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    # A legacy code page can differ from UTF-8 only in comments, so its bytes need no meaning.
    text = data.decode(encoding, errors="replace").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    return text.replace("\ufeff", "")
