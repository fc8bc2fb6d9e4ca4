"""Turn a composed config into a checked pipeline and task."""

import dataclasses
from functools import cache
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import get_class, instantiate
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pbcexp.base import limits
from pbcexp.base.errors import PbcError, require
from pbcexp.circuits.lowering import Lowering
from pbcexp.noise.device import Device
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Task

_SCALARS = "shots", "seed", "k", "epsilon", "p_fail", "n_circuits", "count_shots"
_OPTIONAL = "observable", "max_qubits", "max_weight", "max_terms", "device", "format"
"""Keys that a config saved by an earlier release does not have."""


def build(config: DictConfig) -> tuple[Pipeline, Task]:
    backend = _option(config, "backend")
    if config.noise is not None:
        require(
            hasattr(backend, "noise"),
            "Noise acts on gates, and this backend runs none. Use backend=exact or aer.",
        )
        noise = _option(config, "noise")
        if isinstance(noise, Device):
            noise = noise.of_device(config.get("device"))
        backend = dataclasses.replace(backend, noise=noise)
    pipeline = Pipeline(
        source=_option(config, "circuit"),
        lowering=Lowering(
            toffoli=config.toffoli,
            synthesis_epsilon=config.synthesis.epsilon,
            angle_tolerance=config.get("angle_tolerance"),
            u_phase=config.get("u_phase"),
        ),
        backend=backend,
        core=_core(config),
        progress=True,
        **{g: _option(config, g) for g in ("optimize", "compiler", "scheme", "decomposition")},
        **{name: config[name] for name in _SCALARS},
        **{name: config.get(name) for name in _OPTIONAL},
    )
    task = _option(config, "task")
    getattr(task, "most_shots", limits.SHOTS).check(pipeline.shots)
    task.check(pipeline)
    return pipeline, task


def _core(config: DictConfig) -> Any:
    """A config from before there were cores has none, and `+core=` then gives it a bare name."""
    core = config.get("core")
    return _option(config, "core") if isinstance(core, DictConfig) else core or "packed"


def _option(config: DictConfig, group: str) -> Any:
    node = config[group]
    require(
        isinstance(node, DictConfig) and "_target_" in node,
        f"The option for {group} names no class. Give its YAML file a _target_.",
    )
    try:
        settings: Any = OmegaConf.to_container(node, resolve=True)
        cls = get_class(settings.pop("_target_"))
    except (ImportError, ValueError) as error:
        reason = str(error.__cause__ or error).splitlines()[0]
        raise PbcError(f"Cannot load {group} ({reason}). Check its _target_ and values.") from None
    if dataclasses.is_dataclass(cls):
        settings |= _typed(cls, settings, group)
    # Text is resolved by now, and is passed on directly so that it is not resolved again.
    text = {name: value for name, value in settings.items() if isinstance(value, str)}
    others = {name: value for name, value in settings.items() if name not in text}
    plain = all(isinstance(value, int | float | None) for value in others.values())
    try:
        if plain and not any(name.startswith("_") for name in settings):
            return cls(**settings)  # Hydra would take a tenth of a small job for this
        return instantiate({"_target_": node._target_, **others}, _partial_=True, _convert_="all")(
            **text
        )
    except (InstantiationException, TypeError) as error:
        raise PbcError(
            f"Cannot build {group} ({error.__cause__ or error}). Check its settings."
        ) from None


@cache
def _schema(name: str, kind: Any) -> Any:
    """Kept, since making a class for each setting of each job would slow a sweep."""
    return OmegaConf.structured(dataclasses.make_dataclass("S", [(name, kind)]))


def _typed(cls: Any, settings: dict[str, Any], group: str) -> dict[str, Any]:
    """Check settings by their annotations, and convert them: a shift may be read as a number."""
    converted = {}
    kinds: dict[str, Any] = {field.name: field.type for field in dataclasses.fields(cls)}
    for name, value in settings.items():
        known = ", ".join(kinds) or "no settings"
        require(name in kinds, f"{group}.{name} is unknown; this {group} takes {known}.")
        if isinstance(value, str) and "${" in value:
            continue
        try:
            schema = _schema(name, kinds[name])
        except (OmegaConfBaseException, NameError):
            continue  # a type that configs cannot express is left to the class
        try:
            schema[name] = value
        except OmegaConfBaseException:
            kind = kinds[name].__name__ if isinstance(kinds[name], type) else kinds[name]
            raise PbcError(f"{group}.{name}={value} has the wrong type; give {kind}.") from None
        converted[name] = schema[name]
    return converted
