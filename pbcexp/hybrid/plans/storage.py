"""A plan on disk. `docs/reference/formats.md` describes the file."""

import base64
import hashlib
import io
import json
import math
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.base.files import read_versioned_json
from pbcexp.base.gf2 import mask_of, ones
from pbcexp.hybrid.plans.plan import Experiment, Plan, Quantity

FORMAT = 1
KIND = "plan"


def plan_document(plan: Plan, circuits: list[Any], *, is_list: bool) -> dict[str, Any]:
    from qiskit import qpy

    # Every later Qiskit reads QPY, and its oldest version on offer suits the most earlier ones.
    qpy.dump(circuits, stream := io.BytesIO(), version=qpy.QPY_COMPATIBILITY_VERSION)
    document = {
        "format": FORMAT,
        "kind": KIND,
        "name": plan.name,
        "is_list": is_list,
        "shots": plan.shots,
        "p_fail": plan.p_fail,
        "k": plan.k,
        "l1_norm": plan.l1_norm,
        "quantities": [quantity._asdict() for quantity in plan.quantities],
        "experiments": [
            {
                "qubits": e.n_qubits,
                "bits": e.n_bits,
                "pubs": e.pubs,
                "readouts": [{"xor_of": ones(p >> 1), "flip": p & 1} for p in e.readouts],
                "weights": e.weights,
                "spreads": e.spreads,
            }
            for e in plan.experiments
        ],
        "circuits": base64.b64encode(stream.getvalue()).decode(),
    }
    return document | {"checksum": _checksum(document)}


def is_plan(path: Path) -> bool:
    """False also for a file that cannot be read, which the reader of programs then explains."""
    try:
        return path.is_file() and json.loads(path.read_bytes())["kind"] == KIND
    except (OSError, LookupError, TypeError, ValueError, RecursionError):
        return False


def read_plan(path: Path) -> tuple[Plan, dict[str, Any]]:
    """The plan in a file, and the file's other fields. Its circuits stay packed until needed."""
    document = read_versioned_json(path, what="a plan", newest=FORMAT)
    damaged = f"{path} is damaged: {{}}. Use another copy, or make the plan again."
    require(
        document.pop("checksum", None) == _checksum(document),
        damaged.replace("{}", "its content does not match its checksum"),
    )
    try:
        return _plan(document), document
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise PbcError(damaged.replace("{}", f"a field is malformed ({error!s:.60})")) from None


def stored_circuits(document: Mapping[str, Any]) -> list[Any]:
    from qiskit import qpy

    try:
        with warnings.catch_warnings(action="ignore"):  # about the version that wrote them
            circuits = qpy.load(io.BytesIO(base64.b64decode(document["circuits"])))
    except Exception as error:
        raise PbcError(
            f"Qiskit cannot read the plan's circuits ({error!s:.80}). Upgrade Qiskit; "
            "plan.combine works without them."
        ) from None
    require(
        len(circuits) == len(document["experiments"]),
        "The plan is damaged: it lacks circuits. Make it again.",
    )
    return circuits


def _plan(document: Mapping[str, Any]) -> Plan:
    quantities = tuple(
        Quantity(str(q["name"]), _real(q["constant"]), _real(q["bias"]))
        for q in document["quantities"]
    )
    experiments = []
    for entry in document["experiments"]:
        bits, asked = range(_count(entry["bits"], limits.GATES.most)), range(len(quantities))
        readouts = tuple(
            mask_of(map(bits.index, parity["xor_of"])) << 1 | (0, 1).index(parity["flip"])
            for parity in entry["readouts"]
        )
        own = range(len(readouts))
        experiments.append(
            Experiment(
                _count(entry["qubits"], limits.QUBITS.most),
                len(bits),
                readouts,
                tuple((own.index(r), asked.index(q), _real(w)) for r, q, w in entry["weights"]),
                tuple((asked.index(q), _real(spread)) for q, spread in entry["spreads"]),
                _count(entry["pubs"], limits.HYBRID_SAMPLES.most),
            )
        )
    shots, p_fail = _count(document["shots"], limits.SHOTS.most), _real(document["p_fail"])
    require(quantities and experiments and 0 < p_fail < 1, "it asks for nothing")
    figures = shots, p_fail, int(document["k"]), _real(document["l1_norm"])
    return Plan(str(document["name"]), quantities, tuple(experiments), *figures)


def _count(value: Any, most: int) -> int:
    require(type(value) is int and 1 <= value <= most, f"{value!r:.20} is no count")
    return value


def _real(value: Any) -> float:
    require(math.isfinite(value), f"{value} is not finite")
    return float(value)


def _checksum(document: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()
