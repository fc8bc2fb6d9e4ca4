"""`program.json`: a compiled program on disk. `docs/reference/formats.md` describes it."""

from pathlib import Path
from typing import Any

from pbcexp.base import limits
from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.errors import PbcError
from pbcexp.base.files import read_versioned_json
from pbcexp.base.gf2 import Basis, mask_of, ones
from pbcexp.circuits.gate_kernels import ALWAYS, AND, ONE, XOR
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.direct.storage import direct_fields, read_direct
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.narrow.storage import narrow_fields, read_narrow
from pbcexp.compilers.noisy.storage import noisy_fields, read_noisy
from pbcexp.compilers.program import Parity, StaticProgram
from pbcexp.compilers.static.decompile import BrokenProgram, decompile
from pbcexp.compilers.stored_values import signed_pauli, whole
from pbcexp.passes.optimize import Optimize
from pbcexp.rotations import form as forms

FORMAT = 3
"""A program is written in the oldest format that holds it, which the most releases read."""
_OPERATIONS = {"xor": XOR, "and": AND}


def to_document(compiled: Compiled, *, error_bound: float) -> dict[str, Any]:
    program, optimize = compiled.program, compiled.optimize
    version = 2 if isinstance(program, NarrowProgram) or optimize.level == "max" else 1
    if compiled.is_noisy:
        fields = {}
    elif isinstance(program, DirectProgram):
        version, fields = 3, direct_fields(program)
    elif isinstance(program, NarrowProgram):
        fields = {"max_weight": compiled.max_weight} | narrow_fields(program)
    elif isinstance(program, AdaptiveProgram):
        fields = _form_fields(program.form)
    else:
        fields = _fields(compiled)
    if compiled.detecting:
        version, fields = 3, fields | {"noisy": noisy_fields(compiled.detecting)}
    return {
        "format": version,
        "compiler": "noisy" if compiled.is_noisy else compiled.compiler,
        "optimize": {name: getattr(optimize, name) for name in ("level", "effort", "spare_qubits")},
        "seed": compiled.seed,
        "error_bound": error_bound,
        "registers": list(program.registers),
        **fields,
    }


def read_program(path: Path) -> tuple[Compiled, float]:
    """The program in a file, checked, and its error bound."""
    document = read_versioned_json(path, what="a program.json", newest=FORMAT)
    try:
        registers = tuple(whole(size, limits.BITS.most + 1) for size in document["registers"])
        limits.BITS.check(sum(registers))
        readers: Any = {"static": _static, "adaptive": _adaptive, "narrow": read_narrow}
        readers["direct"] = read_direct
        detecting = read_noisy(document, registers) if "noisy" in document else None
        if detecting and detecting.channels:
            program: Any = detecting
        else:
            program = readers[document["compiler"]](document, registers)
        if (cap := document.get("max_weight")) is not None:
            whole(cap, 1 << 62, least=2)
        optimize, seed = Optimize(**document["optimize"]), whole(document["seed"], 1 << 62)
        form = _form_of(program)
        compiled = Compiled(
            program,
            optimize,
            seed,
            "stored",
            form,
            is_final=True,
            max_weight=cap,
            detecting=detecting,
        )
        return compiled, float(document["error_bound"])
    except PbcError as error:
        raise PbcError(f"{path}: {error}") from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = BrokenProgram(f"a field is missing or malformed ({error})")
        raise PbcError(f"{path}: {cause}") from None


def _form_of(program: Any) -> forms.RotationForm | None:
    """What a program that is too wide to sample is narrowed from. It checks a static one too."""
    if isinstance(program, StaticProgram):
        return decompile(program)
    return program.form if isinstance(program, AdaptiveProgram) else None


def _fields(compiled: Compiled) -> dict[str, Any]:
    program = compiled.final
    n_measured = len(program.measurements)

    def written(parity: Parity) -> dict[str, Any]:
        return {
            "measurements": ones(parity >> 1 & (1 << n_measured) - 1),
            "coins": ones(parity >> n_measured + 1),
            "flip": parity & 1,
        }

    return {
        "t": program.t,
        "coins": program.n_coins,
        "measurements": [pauli.label(program.t)[1:] for pauli in program.measurements],
        "corrections": [{"qubit": q, **written(p)} for q, p in sorted(program.corrections.items())],
        "outputs": [written(parity) for parity in program.outputs],
    }


def _static(document: dict[str, Any], registers: tuple[int, ...]) -> StaticProgram:
    t = whole(document["t"], limits.T_GATES.most + 1)
    n_coins = whole(document["coins"], limits.MEASUREMENTS.most + 1)
    paulis = tuple(signed_pauli("+" + label, t) for label in document["measurements"])

    def parity(entry: dict[str, Any]) -> Parity:
        outcomes = mask_of(whole(index, len(paulis)) for index in entry["measurements"])
        coins = mask_of(whole(index, n_coins) for index in entry["coins"])
        return (coins << len(paulis) | outcomes) << 1 | whole(entry["flip"], 2)

    corrections = {whole(entry["qubit"], t): parity(entry) for entry in document["corrections"]}
    outputs = tuple(map(parity, document["outputs"]))
    if len(outputs) != sum(registers):
        raise BrokenProgram("its outputs do not fill its registers")
    program = StaticProgram(t, paulis, corrections, n_coins, outputs, registers)
    earlier, span = CommutationIndex(), Basis()
    for index, (pauli, needed) in enumerate(zip(paulis, program.prerequisites(), strict=True)):
        if earlier.anticommuting(pauli) or not span.add(pauli.z << t | pauli.x):
            raise BrokenProgram(f"measurement {index} clashes with, or repeats, earlier ones")
        if needed >> index:
            raise BrokenProgram(f"measurement {index} waits for a later outcome")
        earlier.append(pauli)
    return program


def _form_fields(form: forms.RotationForm) -> dict[str, Any]:
    names = {code: name for name, code in _OPERATIONS.items()}
    events = [
        [names[event.code], *event[1:]]
        if isinstance(event, forms.Assignment)
        else [type(event).__name__.lower(), event.axis.label(form.n_qubits), *event[1:]]
        for event in form.events
    ]
    return {"qubits": form.n_qubits, "bits": form.n_bits, "events": events}


def _adaptive(document: dict[str, Any], registers: tuple[int, ...]) -> AdaptiveProgram:
    n = whole(document["qubits"], limits.QUBITS.most + 2)
    n_bits = whole(document["bits"], limits.GATES.most, least=sum(registers))
    events: list[forms.Event] = []
    for kind, first, second, third in document["events"]:
        if kind in _OPERATIONS:
            operands = (whole(bit, n_bits, least=ONE) for bit in (second, third))
            events.append(forms.Assignment(_OPERATIONS[kind], whole(first, n_bits), *operands))
            continue
        axis, guard = signed_pauli(first, n), whole(third, n_bits, least=ALWAYS)
        turns = (
            (forms.T_TURN,) if guard == ALWAYS else (forms.T_TURN, forms.S_TURN, forms.PAULI_TURN)
        )
        if kind == "measurement":
            events.append(forms.Measurement(axis, whole(second, n_bits), guard))
        elif kind == "rotation" and second in turns:
            events.append(forms.Rotation(axis, int(second), guard))
        else:
            raise BrokenProgram(f"event {len(events)} is of no known kind")
    form = forms.RotationForm(n, registers, n_bits, tuple(events))
    limits.T_GATES.check(form.t)
    return AdaptiveProgram(form)
