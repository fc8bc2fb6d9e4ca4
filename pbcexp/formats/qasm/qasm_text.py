"""OpenQASM as text: drop comments, include files, and size it up before a parser takes memory."""

import logging
import os
import re
from collections import Counter
from pathlib import Path

from pbcexp.base import limits
from pbcexp.formats.document import decoded, read_bytes

log = logging.getLogger(__name__)

STANDARD_INCLUDES = "qelib1.inc", "stdgates.inc"
VENDOR_INCLUDES = "hqslib1.inc", "hqslib1_dev.inc", "braket_gates.inc"
ARGUMENTS = r"\((?:[^();]++|\((?:[^();]++|\([^();]*+\))*+\))*+\)"
"""A pattern for a list in parentheses, which may nest three deep."""
PRAGMA = re.compile(
    r"(?:#[ \t]*pragma|(?<![^\s;{}])pragma(?=[ \t]+[a-zA-Z][\w.]*+[^[,;])"
    r"|(?<![^\n\f;{}])[ \t]*(?=@[^\W\d]))([^\n\f]*)\f?"
)
"""Or an annotation. It ends with its line, or with the form feed that ends an included line."""
KEYWORD = (
    r"\b(?:angle|array|bit|bool|box|break|cal|case|complex|const|continue|ctrl|def|defcal|default"
    r"|delay|duration|else|end|extern|false|float|for|gphase|im|in|input|int|inv|let|mutable"
    r"|negctrl|nop|output|pow|qubit|readonly|return|stretch|switch|true|uint|void|while)\b"
)
"""A pattern for the names that are free in OpenQASM 2 and taken in 3."""

_STRING_OR_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?(?:\*/|(\Z))', re.DOTALL)
_INCLUDE = re.compile(r"""include\s*("[^"\n]*"|'[^'\n]*')\s*;""")
_DEFINITION = re.compile(r"gate(?<!\wgate)\s+(\w++)[^{};]*+\{([^{}]*+)\}")
_DECLARATION = re.compile(r"(gate|opaque|qreg|creg)\s+(\w+)")
_REGISTER = re.compile(r"([qc])reg\s+(\w+)\s*\[\s*(\d{1,100})")
_CALL = re.compile(r"(?:^|[;{})])\s*([^\W\d]\w*)")


def decode(data: bytes) -> str:
    return without_comments(decoded(data))


def without_comments(text: str) -> str:
    """The program without its comments, with every line still at its number.

    A comment that is never closed leaves its first two characters.
    """
    if "//" not in text and "/*" not in text:
        return text
    return _STRING_OR_COMMENT.sub(lambda m: m[1] or "/*" * (m[2] is not None) + blank(m), text)


def blank(match: re.Match[str]) -> str:
    """What replaces a match without moving any line."""
    return " " + "\n" * match[0].count("\n")


def line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def with_includes(text: str, directory: Path, depth: int = 0) -> str:
    """Put each of the user's include files in place, on the line that includes it."""
    limits.NESTING.check(depth)
    size = len(text)

    def content(match: re.Match[str]) -> str:
        nonlocal size
        name = match[1][1:-1]
        path = directory / name if os.path.exists(directory / name) else Path(name)
        if name in STANDARD_INCLUDES or (name in VENDOR_INCLUDES and not os.path.exists(path)):
            return match[0]
        included = decode(read_bytes(path))
        if name in VENDOR_INCLUDES and "opaque U1q" in included:  # the vendor's own copy
            return match[0]
        included = with_includes(included, directory, depth + 1)
        included = PRAGMA.sub(lambda pragma: f"#pragma{pragma[1]}\f", included).replace("\n", " ")
        size += len(included)
        limits.FILE_BYTES.check(size)
        return included + blank(match)[1:]

    return _INCLUDE.sub(content, text)


def notice_unread_includes(data: bytes, directory: Path) -> None:
    for name in STANDARD_INCLUDES:
        if os.path.isfile(directory / name) and name.encode() in data:
            log.warning(
                f"{directory / name} is not read, since the standard gates are built in. If you "
                "have changed it, include it under another name."
            )


def declarations(text: str) -> dict[str, str]:
    """Each name that the program declares -> gate, opaque, qreg or creg."""
    return {name: kind for kind, name in _DECLARATION.findall(text)}


def check_limits(text: str) -> None:
    """For OpenQASM 2, since Qiskit's loader has no limits of its own."""
    registers = _REGISTER.findall(text)
    widths = [(name, int(size)) for kind, name, size in registers if kind == "q"]
    limits.QUBITS.check(sum(width for _, width in widths))
    limits.BITS.check(sum(int(size) for kind, _, size in registers if kind == "c"))
    sizes: dict[str, int] = {}
    depths: dict[str, int] = {}
    for name, body in _DEFINITION.findall(text):
        calls = _calls(body, sizes)
        depths[name] = 1 + max((depths[call] for call in calls), default=0)
        limits.NESTING.check(depths[name])
        sizes[name] = max(1, _size(body, calls, sizes))
    main = _DEFINITION.sub("", text) if sizes else text
    limits.GATES.check(_size(main, _calls(main, sizes), sizes))
    widest = max((width for _, width in widths), default=1)
    if main.count(";") * widest * max(sizes.values(), default=1) > limits.GATES.most:
        _check_broadcasts(main, dict(widths), sizes)


def _calls(code: str, sizes: dict[str, int]) -> Counter[str]:
    return Counter(name for name in _CALL.findall(code) if name in sizes) if sizes else Counter()


def _size(code: str, calls: Counter[str], sizes: dict[str, int]) -> int:
    return code.count(";") + sum(count * (sizes[name] - 1) for name, count in calls.items())


def _check_broadcasts(main: str, widths: dict[str, int], sizes: dict[str, int]) -> None:
    """A gate on a whole register counts once for each of its qubits."""
    total = 0
    for statement, count in Counter(main.split(";")).items():
        words = re.findall(r"\b\w+\b(?!\s*\[)", statement)
        width = max((widths.get(word, 1) for word in words), default=1)
        total += count * width * max((sizes.get(word, 1) for word in words), default=1)
    limits.GATES.check(total)
