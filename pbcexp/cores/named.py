"""The cores, by name."""

from pbcexp.base.errors import require_choice
from pbcexp.cores.core import Core
from pbcexp.cores.packed import PACKED


def named_core(name: str, size: int) -> Core:
    """The core for matrices with about `size` rows and columns."""
    require_choice("core", name, ("packed",))
    return PACKED
