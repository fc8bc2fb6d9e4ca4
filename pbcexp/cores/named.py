"""The cores, by name."""

from pbcexp.base.errors import choose, require
from pbcexp.cores.auto import Auto
from pbcexp.cores.core import Core
from pbcexp.cores.galois import Galois
from pbcexp.cores.packed import PACKED


def named_core(core: str | Core, size: int = 0) -> Core:
    """The core with this name, or this very core, for matrices of about `size` rows and columns."""
    options: dict[str, Core] = {"auto": Auto(), "galois": Galois(), "packed": PACKED}
    chosen = choose("core", core, options)
    require(
        hasattr(chosen, "eliminate"), f"core={core!r} is unknown; choose from {', '.join(options)}."
    )
    if isinstance(chosen, Auto):
        chosen.expect(size)
    return chosen
