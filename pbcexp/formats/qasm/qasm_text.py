"""OpenQASM as text: decode it, and size it up before a parser takes memory for it."""

import codecs
import re
from collections import Counter
from pathlib import Path

from pbcexp.base import limits
from pbcexp.base.errors import PbcError

QPY_MARK = b"QISKIT"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRING_OR_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_INCLUDE = re.compile(r'include\s*"([^"\n]*)"\s*;')
_DEFINITION = re.compile(r"gate(?<!\wgate)\s+(\w+)[^{};]*\{([^{}]*)\}")
_DECLARATION = re.compile(r"(gate|opaque|qreg|creg)\s+(\w+)")
_QUBITS = re.compile(r"q(?<!\wq)(?:reg\s+\w+|ubit)\s*\[([^\]]*)\]")
_BITS = (re.compile(r"creg\s+\w+\s*\[([^\]]*)\]"), re.compile(r"bit(?<!\wbit)\s*\[([^\]]*)\]"))
_CALL = re.compile(r"(?:^|[;@{})])\s*([^\W\d]\w*)")
_BUILT_IN_INCLUDES = ("qelib1.inc", "stdgates.inc")


def read_bytes(path: Path) -> bytes:
    try:
        limits.FILE_BYTES.check(path.stat().st_size)
        with path.open("rb") as stream:
            data = bytearray()
            while chunk := stream.read(1 << 20):  # a pipe has no size to check beforehand
                data += chunk
                limits.FILE_BYTES.check(len(data))
        return bytes(data)
    except OSError as error:
        raise PbcError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def decode(data: bytes) -> str:
    """The program without its comments, with every line still at its number."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:64]:  # UTF-16 without a mark
        encoding = "utf-16-be" if data[:64:2].count(0) > data[1:64:2].count(0) else "utf-16-le"
    # A legacy code page can differ from UTF-8 only in comments, so its bytes need no meaning.
    text = data.decode(encoding, errors="replace").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    text = text.replace("\ufeff", "")
    if "/" not in text:
        return text
    return _STRING_OR_COMMENT.sub(lambda m: m[1] or " " + "\n" * m[0].count("\n"), text)


def with_includes(text: str, directory: Path, depth: int = 0) -> str:
    """Put each of the user's include files in place, on the line that includes it."""
    limits.NESTING.check(depth)

    def content(match: re.Match[str]) -> str:
        if match[1] in _BUILT_IN_INCLUDES:
            return match[0]
        path = directory / match[1]
        included = decode(read_bytes(path if path.exists() else Path(match[1])))
        return with_includes(included, directory, depth + 1).replace("\n", " ")

    text = _INCLUDE.sub(content, text)
    limits.FILE_BYTES.check(len(text))
    return text


def declarations(text: str) -> dict[str, str]:
    """Each name that the program declares -> gate, opaque, qreg or creg."""
    return {name: kind for kind, name in _DECLARATION.findall(text)}


def check_limits(text: str) -> None:
    widths = _widths(_QUBITS, text)
    limits.QUBITS.check(sum(widths))
    limits.BITS.check(sum(width for pattern in _BITS for width in _widths(pattern, text)))
    sizes: dict[str, int] = {}
    depths: dict[str, int] = {}
    for name, body in _DEFINITION.findall(text):
        calls = _calls(body, sizes)
        depths[name] = 1 + max((depths[call] for call in calls), default=0)
        limits.NESTING.check(depths[name])
        sizes[name] = max(1, _size(body, calls, sizes))
    main = _DEFINITION.sub("", text) if sizes else text
    limits.GATES.check(_size(main, _calls(main, sizes), sizes))
    if main.count(";") * max(widths, default=1) > limits.GATES.most:
        _check_broadcasts(main, sizes)


def _calls(code: str, sizes: dict[str, int]) -> Counter[str]:
    return Counter(name for name in _CALL.findall(code) if name in sizes) if sizes else Counter()


def _size(code: str, calls: Counter[str], sizes: dict[str, int]) -> int:
    return code.count(";") + sum(count * (sizes[name] - 1) for name, count in calls.items())


def _check_broadcasts(main: str, sizes: dict[str, int]) -> None:
    """A gate on a whole register counts once for each of its qubits."""
    widths = {name: int(n) for name, n in re.findall(r"qreg\s+(\w+)\s*\[\s*(\d+)", main)}
    widths |= {name: int(n) for n, name in re.findall(r"qubit\s*\[\s*(\d+)\s*\]\s*(\w+)", main)}
    total = 0
    for statement, count in Counter(main.split(";")).items():
        words = re.findall(r"\b\w+\b(?!\s*\[)", statement)
        width = max((widths.get(word, 1) for word in words), default=1)
        total += count * width * max((sizes.get(word, 1) for word in words), default=1)
    limits.GATES.check(total)


def _widths(pattern: re.Pattern[str], text: str) -> list[int]:
    """The sizes of registers. OpenQASM 3 allows sums and products, which get an upper bound."""
    widths = []
    for size in pattern.findall(text):
        if not re.fullmatch(r"[\d_\s+*/()-]*", size) or "**" in size or len(size) > 100:
            raise PbcError(f"The register size [{size[:30]}] is not plain. Write it as a number.")
        numbers = [int(number.replace("_", "")) for number in re.findall(r"\d[\d_]*", size)]
        width = numbers[0] if numbers else 0
        for number in numbers[1:]:
            width = max(width * number if "*" in size else 0, width + number)
        widths.append(width)
    return widths
