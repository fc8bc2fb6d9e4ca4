"""Changes to a program's text before it is parsed. None of them moves a line."""

import logging
import re

from pbcexp.formats.qasm.qasm_text import ARGUMENTS, PRAGMA, blank, line_of
from pbcexp.formats.refusals import Lacking

log = logging.getLogger(__name__)

_NOISE = re.compile(r"noise|error|kraus|depolari|damping|decoherence", re.IGNORECASE)
_OTHER_BASIS = re.compile(r"result\s+(?:sample|expectation|variance)\b.*\b(?:[xyh]|hermitian)\b")

_VERSION = re.compile(r"\A\s*OPENQASM\s+\d+(?:\.\d+)?\s*;")
_OPAQUE = re.compile(r"\bopaque\s[^;{}]*+;")
_ANGLES = re.compile(rf"\b(?!if\b)\w++\s*+{ARGUMENTS}")
# The specification has a function pow, and the parser knows only the modifier.
_POW_FUNCTION = re.compile(rf"\bpow(?=\s*+{ARGUMENTS}(?!\s*@))")
POW = "_pow"
# Names that are free in OpenQASM 2 and taken in 3
_KEYWORD = re.compile(
    r"\b(?:angle|array|bit|bool|box|break|cal|case|complex|const|continue|ctrl|def|defcal|default"
    r"|delay|duration|else|end|extern|false|float|for|gphase|im|in|input|int|inv|let|mutable"
    r"|negctrl|nop|output|pow|qubit|readonly|return|stretch|switch|true|uint|void|while)\b"
)
_QASM2_NAMES = re.compile(r"\b(?:[qc]reg\s+(\w+)|gate\s([^{};]*+))")
# What drafts of OpenQASM 3 allowed, and exporters wrote
_DRAFTS = (
    (re.compile(r"\bfor([ \t]+\w+\s+in\b)"), r"for int\1"),
    (re.compile(r"\b(qubit|bit)[ \t]+(\w+)[ \t]*(\[[^][;\n]*\])"), r"\1\3 \2"),
    (re.compile(r"\bconst([ \t]+\w+\s*=\s*\d+\s*;)"), r"const int\1"),
    (re.compile(r"\bconst([ \t]+\w+\s*=)"), r"const float\1"),
)
_DRAFT_CASE = re.compile(r"\b(case\s+\w+|default)\s*:(?=\s*(?:\{|case\b))")


def without_pragmas(text: str) -> str:
    """Drop the pragmas that leave the counts alone, and refuse the others."""
    if "pragma" not in text:
        return text
    ignored: dict[str, None] = {}

    def judged(pragma: re.Match[str]) -> str:
        content = pragma[1].strip()
        name = " ".join(re.findall(r"[\w.]+", content.partition("(")[0])[:3])[:80]
        feature = f"the pragma '{name}', which changes the result"
        if _NOISE.search(content):
            advice = "Remove it; backend=aer with a noise model simulates a noisy device."
        elif name.startswith("braket unitary"):
            advice = "Write that gate in standard gates."
        elif name.startswith("braket") and _OTHER_BASIS.search(content):
            advice = "Remove it, and give the observable to task=expect."
        else:
            if name != "braket verbatim":
                ignored[name] = None
            return " "
        raise Lacking(feature, advice, line=line_of(pragma))

    text = PRAGMA.sub(judged, text)
    if ignored:
        log.warning(f"These pragmas are ignored: {', '.join(list(ignored)[:5])}.")
    return text


def in_todays_grammar(text: str, version: int) -> str:
    """Rewrite what the reference parser refuses, where it has only one possible meaning."""
    text = _OPAQUE.sub(blank, _VERSION.sub(blank, text))  # an opaque gate may have a known name
    if version == 2:
        text = _ANGLES.sub(lambda call: call[0].replace("^", "**"), text)
        declared = " ".join(map(" ".join, _QASM2_NAMES.findall(text)))
        if taken := set(_KEYWORD.findall(declared)):
            text = _KEYWORD.sub(lambda word: word[0] + "_" * (word[0] in taken), text)
    text = _POW_FUNCTION.sub(POW, text)
    for pattern, replacement in _DRAFTS:
        text = pattern.sub(replacement, text)
    if _DRAFT_CASE.search(text):  # case 0: case 1: { ... } break;
        text = re.sub(r"(?<=\})(\s*)break\s*;(?=\s*(?:case\b|default\b|\}))", r"\1", text)
        text = re.sub(r":(\s*)case\b", r",\1", _DRAFT_CASE.sub(r"\1:", text))
        text = re.sub(r"(?<=\w)[ \t]*:(?=\s*\{)", " ", text)
    return text
