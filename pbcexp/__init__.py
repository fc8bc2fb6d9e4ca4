"""Pauli-based computation: compile, sample and estimate quantum circuits."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pbcexp.base.errors import PbcError
from pbcexp.released import keep_old_paths

if TYPE_CHECKING:
    from pbcexp.api.collecting import SinterSampler as SinterSampler
    from pbcexp.api.hybrid import estimate
    from pbcexp.api.objective import objective
    from pbcexp.api.observables import expect, plan
    from pbcexp.api.primitives import Estimator, Sampler
    from pbcexp.api.program import Program, compile
    from pbcexp.api.stored import load
    from pbcexp.api.subroutine import subroutine
    from pbcexp.schemes.block import Block

__version__ = "0.3.0"

# Imported on first use, so that `--help` does not wait for numba.
_HOMES = {
    "Block": "schemes.block",
    "Estimator": "api.primitives",
    "Program": "api.program",
    "Sampler": "api.primitives",
    "SinterSampler": "api.collecting",  # not in __all__, since it needs an extra
    "compile": "api.program",
    "estimate": "api.hybrid",
    "expect": "api.observables",
    "load": "api.stored",
    "objective": "api.objective",
    "plan": "api.observables",
    "subroutine": "api.subroutine",
}
__all__ = [
    "Block",
    "Estimator",
    "PbcError",
    "Program",
    "Sampler",
    "compile",
    "estimate",
    "expect",
    "load",
    "objective",
    "plan",
    "subroutine",
]

# A checkout has conf/ and runners/ beside this package, where a wheel has them inside it.
if not Path(__path__[0], "runners").is_dir():
    __path__.append(str(Path(__path__[0]).parent))

keep_old_paths()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pbcexp' has no attribute {name!r}")
    return getattr(import_module(f"pbcexp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
