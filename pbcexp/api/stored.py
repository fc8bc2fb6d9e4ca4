"""Open what pbcexp saved."""

import os
from pathlib import Path
from typing import Any

from pbcexp.api.program import Program
from pbcexp.compilers.storage import read_program
from pbcexp.hybrid.plans.storage import is_plan, read_plan, stored_circuits


def load(path: str | os.PathLike[str]) -> Any:
    """The `Program` that `task=export` or `Program.save` wrote, or the plan of `plan.save`."""
    if not is_plan(Path(path)):
        return Program(*read_program(Path(path)))
    from pbcexp.api.observables import Plan

    plan, document = read_plan(Path(path))
    return Plan(plan, lambda: stored_circuits(document), bool(document.get("is_list")))
