"""Pauli-based computation: compile, sample and estimate Clifford+T circuits."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pbcexp.base.errors import PbcError

if TYPE_CHECKING:
    from pbcexp.api.hybrid import estimate
    from pbcexp.api.program import Program, compile, load
    from pbcexp.schemes.block import Block

__version__ = "0.1.0"
__all__ = ["Block", "PbcError", "Program", "compile", "estimate", "load"]

# Imported on first use, so that `--help` does not wait for numba.
_HOMES = {"Block": "schemes.block", "estimate": "api.hybrid"}

# A checkout has conf/ and runners/ beside this package, where a wheel has them inside it.
if not Path(__path__[0], "runners").is_dir():
    __path__.append(str(Path(__path__[0]).parent))


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'pbcexp' has no attribute {name!r}")
    return getattr(import_module(f"pbcexp.{_HOMES.get(name, 'api.program')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
