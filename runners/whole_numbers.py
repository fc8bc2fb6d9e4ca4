"""Let a whole-number setting be written as `1e4`, which Hydra and YAML read as a float."""

import contextlib
import typing
from decimal import Decimal
from typing import Any

from hydra.utils import get_class
from omegaconf import DictConfig, ListConfig

from pbcexp.pipeline.pipeline import Pipeline


def convert_whole_numbers(config: DictConfig) -> None:
    """Rewrite them in place, so that `shots=1e4` and `shots=10000` are one job.

    What is no whole number stays as it is, for the checks that follow to refuse.
    """
    _convert(config, Pipeline)
    for group in config:
        with contextlib.suppress(Exception):  # building the option explains what is wrong with it
            node = config[group]
            if isinstance(node, DictConfig) and "_target_" in node:
                _convert(node, get_class(node._target_))


def _convert(node: DictConfig, cls: Any) -> None:
    for name, kind in typing.get_type_hints(cls.__init__).items():
        if _leaves(kind) - {type(None), ...} == {int} and name in node:
            node[name] = _whole(node[name])


def _leaves(kind: Any) -> set[Any]:
    """The plain types inside an annotation such as `list[int] | None`."""
    return {leaf for inner in typing.get_args(kind) for leaf in _leaves(inner)} or {kind}


def _whole(value: Any) -> Any:
    if isinstance(value, ListConfig):
        return [_whole(item) for item in value]
    if isinstance(value, float | str):  # an environment variable gives text
        with contextlib.suppress(ValueError):
            if float(value).is_integer() and (exact := Decimal(str(value))) == int(exact):
                return int(exact)
    return value
