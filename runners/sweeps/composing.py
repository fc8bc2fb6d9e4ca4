"""Compose a sweep's config once for all the jobs that differ in plain values only.

Hydra reads and merges every YAML file for each job, and does so twice, which takes longer than a
small job does. It has no hook for this, so its loader is wrapped while a sweep is launched.
"""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig

MOST_KEPT = 256
"""Composed configs, of about 0.3 MiB each."""


@contextmanager
def composed_once() -> Iterator[None]:
    compose = ConfigLoaderImpl.load_sweep_config
    composed: dict[tuple[Any, ...], DictConfig] = {}

    def load(loader: Any, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        overrides = OverridesParser.create().parse_overrides(sweep_overrides)
        values = _plain_values(overrides, loader.repository)
        shape = tuple(o.key_or_group if o in values else (o.input_line,) for o in overrides)
        if shape not in composed:
            config = compose(loader, master_config, sweep_overrides)
            if len(composed) < MOST_KEPT:
                composed[shape] = copy.deepcopy(config)
            return config
        config = copy.deepcopy(composed[shape])
        loader._apply_overrides_to_config(values, config)
        of_task = [override for override in overrides if not override.is_hydra_override()]
        config.hydra.overrides.task = [override.input_line for override in of_task]
        naming: Any = config.hydra.job.config.override_dirname
        config.hydra.job.override_dirname = get_overrides_dirname(of_task, **naming)
        return config

    ConfigLoaderImpl.load_sweep_config = load  # type: ignore[method-assign, assignment]
    try:
        yield
    finally:
        ConfigLoaderImpl.load_sweep_config = compose  # type: ignore[method-assign]


def _plain_values(overrides: list[Any], repository: Any) -> list[Any]:
    """Those that set one number or text, which no other override touches."""
    settings = [
        override
        for override in overrides
        if isinstance(override.value(), dict) or not repository.group_exists(override.key_or_group)
    ]
    paths = [f"{override.key_or_group}." for override in settings]
    return [
        override
        for override, path in zip(settings, paths, strict=True)
        if override.input_line.startswith(f"{override.key_or_group}=")
        and not override.is_hydra_override()
        and isinstance(override.value(), int | float | str)
        and "${" not in override.input_line
        and sum(path.startswith(other) or other.startswith(path) for other in paths) == 1
    ]
