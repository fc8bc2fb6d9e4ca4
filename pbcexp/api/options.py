"""From the keywords that `estimate`, `expect` and `plan` share, to a pipeline."""

from dataclasses import dataclass
from typing import Any

from pbcexp.base.errors import choose, require
from pbcexp.circuits.lowering import Lowering
from pbcexp.compilers.compiled import Compiler
from pbcexp.hybrid.plans.samplers import Runner
from pbcexp.passes.optimize import Optimize
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.schemes.named import SCHEMES


@dataclass(frozen=True)
class _Given:
    circuit: Any

    def build(self, seed: int) -> Any:
        return self.circuit


def pipeline_for(
    circuit: Any,
    *,
    optimize: str,
    compiler: str = "auto",
    scheme: Any,
    toffoli: str,
    synthesis_epsilon: float | None = None,
    angle_tolerance: float | None,
    **settings: Any,
) -> Pipeline:
    return Pipeline(
        source=_Given(circuit),
        lowering=Lowering(
            toffoli=toffoli, synthesis_epsilon=synthesis_epsilon, angle_tolerance=angle_tolerance
        ),
        optimize=Optimize(level=optimize),
        compiler=Compiler(name=compiler),
        scheme=choose("scheme", scheme, SCHEMES),
        **settings,
    )


def runner_for(sampler: Any, pass_manager: Any, max_qubits: int | None) -> Runner | None:
    if sampler is None:
        require(pass_manager is None, "pass_manager needs a sampler. Give sampler= as well.")
        return None
    runner = Runner(sampler, pass_manager)
    runner.check_size(max_qubits or 0, "max_qubits is")
    return runner
