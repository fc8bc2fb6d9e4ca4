"""Changes to a program's text before it is parsed. None of them moves a line."""

import logging
import re

from pbcexp.formats.qasm.qasm_text import ARGUMENTS, KEYWORD, PRAGMA, blank, line_of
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
# It also joins arrays with ++ in an assignment, and the parser does so only after `let`.
_JOINED = re.compile(r"\blet\b[^;]*+;|=([^;=(){}]*+);")
JOIN = "_join"
_KEYWORD = re.compile(KEYWORD)
_KEYWORD_AS_REGISTER = re.compile(
    r"\b(?:[qc]reg\s|(?:qu)?bit\s*\[[^][;]*\])\s*"
    r"(measure|reset|barrier|gate|opaque|include|if|[qc]reg)\b"
)
# Qiskit takes any gate with one of these names for an instruction of its own.
_TAKEN_IN_QISKIT = re.compile(
    r"\b(?:gate|opaque)\s+(pauli_product_(?:rotation|measurement)|store)\b"
)
_QASM2_NAMES = re.compile(r"\b(?:[qc]reg\s+(\w+)|gate\s([^{};]*+))")
_DEFINITION = re.compile(r"\bgate\s+(\w++)\s*+(\([^(){};]*+\))?([^{};]*+)\{([^{}]*+)\}")
_WORD = re.compile(r"\w+")
_DATA = re.compile(r"[\d.]j\b|^\([IXYZ]+\)$")  # a complex number, or a Pauli's label
# What drafts of OpenQASM 3 allowed, and exporters wrote
_DRAFTS = (
    (re.compile(r"\bgphase[ \t]+(?=[^\s(])([^;\n]*);"), r"gphase(\1);"),
    (re.compile(r"\bfor([ \t]+\w+\s+in\b)"), r"for int\1"),
    (re.compile(r"\b(qubit|bit)[ \t]+(\w+)[ \t]*(\[[^][;\n]*\])"), r"\1\3 \2"),
    (re.compile(r"\bconst([ \t]+\w+\s*=\s*\d+\s*;)"), r"const int\1"),
    (re.compile(r"\bconst([ \t]+\w+\s*=)"), r"const float\1"),
)
_DRAFT_CASE = re.compile(r"\b(case\s+\w+|default)\s*:(?=\s*(?:\{|case\b))")


def without_pragmas(text: str) -> str:
    """Drop annotations and the pragmas that leave the counts alone, and refuse the others."""
    if "pragma" not in text and not re.search(r"@[^\W\d]", text):
        return text
    ignored: dict[str, None] = {}

    def judged(pragma: re.Match[str]) -> str:
        content = pragma[1].strip()
        name = " ".join(re.findall(r"[\w.]+", content.partition("(")[0])[:3])[:80]
        feature = f"the pragma '{name}', which changes the result"
        if content.startswith("@"):
            ignored[content.split()[0][:80]] = None
            return " "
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
        kinds = {"annotations" if name[:1] == "@" else "pragmas": None for name in ignored}
        log.warning(f"These {' and '.join(kinds)} are ignored: {', '.join(list(ignored)[:5])}.")
    return text


def with_free_names(text: str) -> str:
    """Rename the registers that have a keyword's name, and the gates that Qiskit would misread."""
    # A register's name is followed by a sign, and a keyword by an operand or a bracket.
    uses = dict.fromkeys(_KEYWORD_AS_REGISTER.findall(text), r"(?=\s*[][;,=)-])")
    uses |= dict.fromkeys(_TAKEN_IN_QISKIT.findall(text), "")
    for name, followed in uses.items():
        free = name + "_" * max([0, *map(len, re.findall(rf"\b{name}(_+)", text))]) + "_"
        text = re.sub(rf"\b{name}\b{followed}", free, text)
    return text


def without_qiskits_breaches(text: str) -> str:
    """Qiskit's exporters write gates on no qubits, and labels and complex numbers as angles."""
    if "gate" not in text:
        return text
    unused = set()  # the gates whose definitions make no use of their parameters
    for found in _DEFINITION.finditer(text):
        name, parameters, qubits, body = found.groups("")
        if re.match(r"\s*reset\s", body):
            raise Lacking(
                "a reset in a gate's definition, which Qiskit writes for initialize",
                "Give the circuit as QPY, or call decompose() before the export.",
                line=line_of(found),
            )
        if not (qubits + body).strip():
            pattern = rf"\bgate\s+{name}\b[^{{]*\{{\s*\}}|\b{name}\s*{ARGUMENTS}\s*;"
            text = re.sub(pattern, blank, text)
        elif parameters and set(_WORD.findall(parameters)).isdisjoint(_WORD.findall(body)):
            unused.add(name)
    if not unused:
        return text

    def without_data(call: re.Match[str]) -> str:
        if call[1] or call[2] not in unused or not _DATA.search(call[3]):
            return call[0]
        return call[2] + "(" + ",".join("0" for _ in call[3].split(",")) + blank(call) + ")"

    return re.sub(rf"\b(gate\s+)?(\w++)\s*+({ARGUMENTS})", without_data, text)


def _as_join(assignment: re.Match[str]) -> str:
    parts = (assignment[1] or "").split("++")
    return f"= {JOIN}({','.join(parts)});" if len(parts) > 1 else assignment[0]


def in_todays_grammar(text: str, version: int) -> str:
    """Rewrite what the reference parser refuses, where it has only one possible meaning."""
    text = _OPAQUE.sub(blank, _VERSION.sub(blank, text))  # an opaque gate may have a known name
    if version == 2:
        text = _ANGLES.sub(lambda call: call[0].replace("^", "**"), text)
        declared = " ".join(map(" ".join, _QASM2_NAMES.findall(text)))
        if taken := set(_KEYWORD.findall(declared)):
            text = _KEYWORD.sub(lambda word: word[0] + "_" * (word[0] in taken), text)
    text = _POW_FUNCTION.sub(POW, text)
    if "++" in text:
        text = _JOINED.sub(_as_join, text)
    for pattern, replacement in _DRAFTS:
        text = pattern.sub(replacement, text)
    if _DRAFT_CASE.search(text):  # case 0: case 1: { ... } break;
        text = re.sub(r"(?<=\})(\s*)break\s*;(?=\s*(?:case\b|default\b|\}))", r"\1", text)
        text = re.sub(r":(\s*)case\b", r",\1", _DRAFT_CASE.sub(r"\1:", text))
        text = re.sub(r"(?<=\w)[ \t]*:(?=\s*\{)", " ", text)
    return text
