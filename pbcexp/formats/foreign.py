"""Name the formats that pbcexp does not read, so that such a file is not taken for a faulty one."""

import re

from pbcexp.formats.refusals import Lacking

_EXPORT = "Export the circuit as OpenQASM"
_UNPACK = "Unpack it first, or pipe its content in with circuit.path=-"
_READS = "It reads OpenQASM 2 and 3, QPY, Stim, .qc, .real, Quipper's ASCII and NWQEC's text."

_BINARY = (
    ((b"BC\xc0\xde", b"\xde\xc0\x17\x0b"), "QIR bitcode", _EXPORT),
    ((b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"), "a compressed file", _UNPACK),
    ((b"PK\x03\x04",), "a zip archive", _UNPACK),
    ((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"), "a Python pickle", _EXPORT),
    ((b"HUGRiHJv",), "HUGR", _EXPORT),
    ((b"\x93NUMPY",), "a NumPy array", "Make it a UnitaryGate in a QuantumCircuit"),
    ((b"%PDF", b"\x89PNG", b"\xff\xd8\xff"), "a picture or a PDF", _EXPORT),
)
# A pattern for a text's first pages, its format, and the way out. The first that matches counts.
_JSON = r"\A\s*[\[{][\s\S]*"
_TEXTS = (
    (r"\Aversion https://git-lfs", "a Git LFS pointer", "Fetch the file with 'git lfs pull'"),
    (r"__quantum__|^; ModuleID|^%Qubit = type", "QIR", _EXPORT),
    (_JSON + r'"cirq_type"', "Cirq's JSON", f"{_EXPORT}, with cirq.qasm(circuit)"),
    (_JSON + r'"commands"\s*:', "pytket's JSON", f"{_EXPORT}, with pytket.qasm.circuit_to_qasm"),
    (
        _JSON + r'"braketSchemaHeader"',
        "Amazon Braket's JSON",
        'Give circuit.to_ir("OPENQASM").source',
    ),
    (_JSON + r'"cols"\s*:', "Quirk's JSON", _EXPORT),
    (_JSON + r'"nbformat"\s*:|\A\s*\{\s*"cells"', "a Jupyter notebook", _EXPORT),
    (
        _JSON + r'"format"\s*:\s*\d',
        "a saved program or plan as a circuit",
        "Open it with pbcexp.load",
    ),
    (r'\A\s*(?:\[\s*)?\{\s*"', "circuits in JSON", _EXPORT),
    (
        r"^[ \t]*(?:DECLARE\s+\w+\s+(?:BIT|REAL|OCTET|INTEGER)|DEF(?:GATE|CIRCUIT)\s"
        r"|MEASURE\s+\d|PRAGMA\s"
        r"|(?:R[XYZ]|C?PHASE|XY)\([^)\n]*\)\s+\d|CCNOT\s+\d|(?:DAGGER|CONTROLLED)\s)",
        "Quil",
        _EXPORT,
    ),
    (r"\A\s*+(?:version\s+\d|qubits\s+\d)", "cQASM", _EXPORT),
    (r"^[ \t]*(?:operation\s+\w+\s*\(|namespace\s+[\w.]+\s*\{|open\s+Microsoft\.)", "Q#", _EXPORT),
    (r"^[ \t]*(?:QINIT\s+\d+\s+CREG)", "OriginIR", _EXPORT),
    (r"^[ \t]*register\s+\w+\[|^[ \t]*prepare_all\b", "Jaqal", _EXPORT),
    (r"\A\s*name\s+\S+\s+version\s+\d", "Blackbird", _EXPORT),
    (r"\A\s*+\d++[ \t]*+\n\s*+\d+\s+[a-z]\w*\s+\d", "qsim's text", _EXPORT),
    (r"\bfunc\.func\b|^[ \t]*module\s*(?:@\w+\s*)?(?:attributes\s*)?\{", "MLIR", _EXPORT),
    (
        r"^[ \t]*(?:import\s+Quipper|module\s+\w+\s+where)",
        "Haskell",
        "Print the circuit in Quipper's ASCII format",
    ),
    (
        r"^[ \t]*(?:from\s+[\w.]+\s+import\s|import\s+[a-z])",
        "Python source",
        "Run it, and give pbcexp its QuantumCircuit or its OpenQASM",
    ),
    (
        r"^\.(?:model|names)\s",
        "BLIF, a format of classical logic",
        "Synthesise a circuit from it first",
    ),
    (
        r"\A\s*+\.[io] +\d+ *$[\s\S]*^[01-]+[ |]+[01~-]+ *$",
        "PLA, a truth table",
        "Synthesise a circuit from it first",
    ),
    (
        r"^\.begin\s+[01-]+\s*$",
        "RevLib's .spec, a truth table",
        "Give one of its realisations, a .real file",
    ),
    (r"\\begin\{quantikz\}|\\Qcircuit|[\u2500\u2524]{3}", "a drawing of a circuit", _EXPORT),
    (
        r"\A\s*<(?:!DOCTYPE|html|\?xml|svg)",
        "HTML or XML",
        "If you saved a web page, download the raw file",
    ),
)
_COMMENT = re.compile(r"^[ \t]*+(?:#|//).*|/\*[\s\S]*?(?:\*/|\Z)", re.MULTILINE)
_N_CHARACTERS = 100_000  # enough for any header, and few enough to search at once
_OPENQASM = re.compile(
    r"\bOPENQASM\b|\b[qc]reg\s|\b(?:qu)?bit\b.{0,200};|\binclude\s|\$\d.{0,200};|\bgate\s"
)


def check_not_binary(data: bytes) -> None:
    for marks, name, advice in _BINARY:
        if data.startswith(marks):
            raise Lacking(name, f"{advice}.")


def check_not_foreign(text: str) -> None:
    """For a text that a reader has refused."""
    head = _COMMENT.sub("", text[:_N_CHARACTERS])
    if re.match(r"\s*+OPENQASM\s", head):
        return
    for pattern, name, advice in _TEXTS:
        if re.search(pattern, head, re.MULTILINE):
            raise Lacking(name, f"{advice}.")


def check_like_openqasm(code: str) -> None:
    """For a text in none of the other formats, which the reader of OpenQASM has refused."""
    if code.strip() and not _OPENQASM.search(code):
        raise Lacking("the format of this file, and cannot tell which it is", _READS)
