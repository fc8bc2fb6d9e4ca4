"""From the keywords of a public function to the pipeline that the tasks take too."""

from dataclasses import dataclass, fields
from typing import Any

from pbcexp.base.errors import choose
from pbcexp.circuits.lowering import Lowering
from pbcexp.compilers.compiled import Compiler
from pbcexp.passes.optimize import Optimize
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.schemes.named import SCHEMES

ROUNDING = 1e-12
"""The default `angle_tolerance` for a circuit in memory, whose angles no printing has rounded.

An optimiser takes steps of 1e-8 to find a gradient, and they must not vanish.
"""


@dataclass(frozen=True)
class _Given:
    circuit: Any

    def build(self, seed: int) -> Any:
        return self.circuit


def pipeline_for(
    circuit: Any, *, optimize: str, compiler: str = "auto", scheme: Any = "ancilla", **keywords: Any
) -> Pipeline:
    """Each keyword goes to the stage that has a field of its name.

    A public function hands over all of its arguments, so the others are that function's own.
    """

    def own(stage: type) -> dict[str, Any]:
        return {f.name: keywords[f.name] for f in fields(stage) if f.name in keywords}

    return Pipeline(
        source=_Given(circuit),
        lowering=Lowering(**own(Lowering)),
        optimize=Optimize(level=optimize, **own(Optimize)),
        compiler=Compiler(name=compiler),
        scheme=choose("scheme", scheme, SCHEMES),
        **own(Pipeline),
    )
