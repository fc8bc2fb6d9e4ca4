"""Any fixed program as text for people."""

from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.listing import listing
from pbcexp.schemes.direct.listing import direct_listing
from pbcexp.schemes.narrow.listing import narrow_listing


def any_listing(compiled: Compiled) -> str:
    if isinstance(compiled.program, DirectProgram):
        return direct_listing(compiled.program)
    return narrow_listing(compiled) if compiled.compiler == "narrow" else listing(compiled.final)
