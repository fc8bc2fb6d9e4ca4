"""Open what pbcexp saved."""

import os
from pathlib import Path

from pbcexp.api.program import Program
from pbcexp.compilers.storage import read_program


def load(path: str | os.PathLike[str]) -> Program:
    """Read a `program.json` that `task=export` or `Program.save` wrote."""
    return Program(*read_program(Path(path)))
