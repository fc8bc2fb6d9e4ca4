"""Any fixed program as text for people."""

from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.listing import listing
from pbcexp.schemes.narrow.listing import narrow_listing


def any_listing(compiled: Compiled) -> str:
    return narrow_listing(compiled) if compiled.compiler == "narrow" else listing(compiled.final)
