"""`run.json`: how a result came about. `result.json` beside it holds what came out."""

import hashlib
import json
import math
import platform
import time
import uuid
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from omegaconf import DictConfig, OmegaConf

import pbcexp
from pbcexp.base.errors import PbcError
from pbcexp.base.files import read_versioned_json, to_json, write_atomically
from pbcexp.pipeline import result

from .passwords import masked

FORMAT = 1
RUN, FAILURE, RESULT, PLOT = "run.json", "failure.json", "result.json", "plot.png"

_BOOKKEEPING = "tracking", "resume", "plot", "verbose", "report", "experiment", "method", "cluster"
_PACKAGES = "numpy", "numba", "scipy", "galois", "qiskit", "qiskit-aer", "hydra-core", "mlflow"


@dataclass
class Record:
    name: str
    params: dict[str, Any]
    """The flattened config, and the option chosen in each group."""
    overrides: dict[str, str]
    versions: dict[str, str]
    job: str = ""
    """A hash of all that the result depends on."""
    family: str = ""
    """The same without `task.shard` and the core: what the shards of one job share."""
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    started: float = field(default_factory=time.time)
    sweep: str | None = None
    number: int = 0
    files: list[str] = field(default_factory=list)
    error: str | None = None

    @staticmethod
    def of(config: DictConfig, hydra: Any) -> "Record":
        settings = {str(key): config[key] for key in config if key not in ("hydra", "report")}
        choices = {g: o for g, o in hydra.runtime.choices.items() if o and "hydra" not in g}
        for group in ("task", "circuit"):  # a config saved by --cfg names classes, not options
            if group not in choices and (target := OmegaConf.select(config, f"{group}._target_")):
                choices[group] = str(target).rpartition(".")[0].rpartition(".")[2]
        pairs = (masked(override).partition("=") for override in hydra.overrides.task)
        overrides = {key.lstrip("+"): value.strip("'") for key, _, value in pairs}
        shown = [
            f"{key}={Path(value).name if key == 'circuit.path' else value}"
            for key, value in overrides.items()
            if key.partition(".")[0] not in ("task", "circuit", *_BOOKKEEPING)
            or key == "method"
            or key.startswith(("task.", "circuit."))
        ]
        circuit = OmegaConf.select(config, "task.case") or choices.get("circuit")
        title = choices.get("experiment") or f"{choices.get('task')} {circuit}"
        versions = {"pbcexp": pbcexp.__version__} | _versions()
        return Record(
            " ".join([title, *shown]), _flattened(settings) | choices, overrides, versions
        )

    @property
    def settings(self) -> dict[str, Any]:
        """The params that the result depends on."""
        return {k: v for k, v in self.params.items() if k.partition(".")[0] not in _BOOKKEEPING}

    def identify(self, *inputs: bytes) -> None:
        """Set the hashes, given the content of each input file."""
        content = [hashlib.sha256(data).hexdigest() for data in inputs]
        relevant = self.settings | {"version": pbcexp.__version__, "content": content}
        self.job = digest(relevant)
        self.family = digest(relevant | dict.fromkeys(("task.shard", "core", "core._target_")))

    def write(self, path: Path) -> None:
        write_atomically(path, to_json({"format": FORMAT, **asdict(self)}))

    @staticmethod
    def read(path: Path) -> "Record":
        document = read_versioned_json(path, what=f"a {path.name}", newest=FORMAT)
        try:
            return Record(**{key: value for key, value in document.items() if key != "format"})
        except TypeError:
            raise PbcError(f"{path} is damaged. Run the job again.") from None


class Job(NamedTuple):
    directory: Path
    record: Record
    result: dict[str, Any]
    """Empty if the job failed."""


def swept_keys(jobs: list[Job]) -> list[str]:
    """The overridden keys whose values differ between jobs."""
    keys = dict.fromkeys(key for job in jobs for key in job.record.overrides)
    return [key for key in keys if len({job.record.overrides.get(key) for job in jobs}) > 1]


def read_result(directory: Path) -> dict[str, Any]:
    return read_versioned_json(directory / RESULT, what=f"a {RESULT}", newest=result.FORMAT)


def to_document(outcome: result.Result, record: Record, notices: list[str]) -> dict[str, Any]:
    head = {"format": result.FORMAT, "task": record.params["task"], "metrics": outcome.metrics}
    return head | outcome.fields | {"notices": notices, "job": record.job}


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


def _flattened(settings: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, Mapping):
            flat |= _flattened(value, f"{prefix}{key}.")
        elif OmegaConf.is_list(value):
            flat[f"{prefix}{key}"] = masked(str(OmegaConf.to_object(value)))
        else:
            is_plain = isinstance(value, int | None) or (
                isinstance(value, float) and math.isfinite(value)
            )
            flat[f"{prefix}{key}"] = value if is_plain else masked(str(value))
    return flat


@cache
def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return versions
