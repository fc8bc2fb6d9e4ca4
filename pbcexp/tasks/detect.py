"""`task=detect`."""

import logging
import math
from dataclasses import asdict, dataclass
from typing import Any

from pbcexp.backends.exact.backend import Exact
from pbcexp.backends.exact.noisy.counts import ErrorCounts
from pbcexp.backends.exact.noisy.detection import COUNTED_SHOTS, Detection
from pbcexp.backends.gates import noise_of
from pbcexp.base.errors import require, require_integer
from pbcexp.base.seeds import derive
from pbcexp.base.warmup import timed
from pbcexp.circuits.faults import scaled
from pbcexp.passes.search.interrupts import current_watch
from pbcexp.pipeline.metrics import Metrics
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result
from pbcexp.pipeline.shards import all_shards, check_shards, shard_sizes, summed_times

log = logging.getLogger(__name__)

_WORDS = {"all": True, "none": False}


@dataclass(frozen=True, kw_only=True)
class Detect:
    """Count the shots of a noisy circuit that detectors discard, and the kept ones that err."""

    postselect: Any = True
    """Discard a shot if one of these detectors is 1: all (true), none (false), or a list."""
    observable: int | None = None
    """The one observable that counts as an error. By default, any does."""
    max_errors: int | None = None
    scale: float = 1.0
    """Multiplies the chance of each of the circuit's faults."""
    shards: int = 1
    shard: int | None = None

    most_shots = COUNTED_SHOTS

    def __post_init__(self) -> None:
        check_shards(self.shards, self.shard)
        given = self.postselect
        require(
            isinstance(given, bool | list) or given in tuple(_WORDS),
            f"task.postselect={given} is not allowed; give true, false, or a list of detectors "
            "such as [0,3].",
        )
        require(
            0 <= self.scale < math.inf, f"task.scale={self.scale} is not allowed; give 0 or more."
        )
        if self.max_errors is not None:
            require_integer("task.max_errors", self.max_errors, least=1)

    def check(self, pipeline: Pipeline) -> None:
        require(
            isinstance(pipeline.backend, Exact) and not noise_of(pipeline.backend),
            "task=detect simulates the circuit's own noise, on backend=exact. Leave backend= and "
            "noise= out; task.scale makes that noise stronger or weaker.",
        )
        require(
            self.shards <= pipeline.shots,
            f"task.shards={self.shards} exceeds the {pipeline.shots} shots. Use fewer shards.",
        )

    def run(self, pipeline: Pipeline) -> Result:
        assert isinstance(pipeline.backend, Exact)
        times: Metrics = {}
        with timed(times, "compile_seconds"):
            circuit = pipeline.circuit(noisy=True)
            require(
                circuit.detectors or circuit.observables,
                "The circuit has no DETECTOR and no OBSERVABLE_INCLUDE, so task=detect has nothing "
                "to count. Give a Stim file that has them, or use task=sample.",
            )
            compiled = pipeline.program(circuit if self.scale == 1 else scaled(circuit, self.scale))
            detection = Detection(compiled, most_gib=pipeline.backend.max_memory_gib)
        with timed(times, "run_seconds"):
            counts = self._counted(pipeline, detection)
        metrics: Metrics = {"n": circuit.n_qubits, "t_input": circuit.t, "t": compiled.program.t}
        metrics |= {"detectors": detection.n_detectors, "observables": detection.n_observables}
        result = _rates(counts, pipeline.p_fail, metrics | times)
        if self.shard is not None:
            part = {"index": self.shard, "of": self.shards, "p_fail": pipeline.p_fail}
            result.fields["shard"] = part | {"counts": asdict(counts)}
        return result

    def _counted(self, pipeline: Pipeline, detection: Detection) -> ErrorCounts:
        sizes = shard_sizes(pipeline.shots, self.shards, self.shard)
        given = self.postselect
        options: dict[str, Any] = {
            "postselect": _WORDS[given] if isinstance(given, str) else given,
            "observable": self.observable,
            "max_errors": self.max_errors and math.ceil(self.max_errors / self.shards),
        }
        total = ErrorCounts()
        try:
            with pipeline.bar(sum(sizes.values()), "shots") as bar:
                for shard, shots in sizes.items():
                    seed = derive(pipeline.seed, "shard", shard) if shard else pipeline.seed
                    for batch in detection.batches(shots, seed, **options):
                        total += batch
                        bar.set_postfix_str(f"{total.errors:,} errors", refresh=False)
                        bar.update(batch.shots)
        except KeyboardInterrupt:
            if not total.shots:
                raise
            current_watch().interrupted = True
            log.warning(f"The run was interrupted. These are the counts of {total.shots:,} shots.")
        return total


def merge_shards(results: list[dict[str, Any]]) -> Result:
    """Take the `result.json` of every shard of one job."""
    shards, total = all_shards(results), ErrorCounts()
    for counts in (shard["counts"] for shard in shards):
        total += ErrorCounts(**counts | {"observable_errors": tuple(counts["observable_errors"])})
    sizes = {name: n for name, n in results[0]["metrics"].items() if name != "error_rate"}
    return _rates(total, shards[0]["p_fail"], sizes | summed_times(results))


def _rates(counts: ErrorCounts, p_fail: float, others: Metrics) -> Result:
    """With no kept shot there is no error rate, and its interval is 0 to 1."""

    def row(name: str, events: int, shots: int) -> dict[str, Any]:
        low, high = ErrorCounts(shots, 0, events).interval(p_fail)
        rate = events / shots if shots else None
        return {"event": name, "count": events, "of": shots, "rate": rate, "low": low, "high": high}

    rows = [row("discard", counts.discards, counts.shots), row("error", counts.errors, counts.kept)]
    metrics = others | {"shots": counts.shots, "discards": counts.discards, "errors": counts.errors}
    for one in rows:
        figures = (name for name in ("rate", "low", "high") if one[name] is not None)
        metrics |= {f"{one['event']}_{name}": one[name] for name in figures}
    if len(each := counts.observable_errors) > 1:
        rows += [row(f"observable {at}", errors, counts.kept) for at, errors in enumerate(each)]
    return Result(metrics, {"rates": rows})
