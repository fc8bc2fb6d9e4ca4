"""`task=hybrid`."""

import logging
import math
from dataclasses import asdict, dataclass, field, replace

from pbcexp.backends.dummy import Dummy
from pbcexp.backends.gates import noise_of
from pbcexp.base import limits
from pbcexp.base.errors import require, require_choice
from pbcexp.base.warmup import timed
from pbcexp.circuits.circuit import Circuit
from pbcexp.hybrid.estimator import Estimator
from pbcexp.hybrid.fields import error_metrics, estimate_fields, plan_metrics
from pbcexp.hybrid.intervals import Interval, Tally
from pbcexp.hybrid.mixtures.naive import Naive
from pbcexp.hybrid.mixtures.optimal import Optimal
from pbcexp.hybrid.plans.planning import make_plan
from pbcexp.hybrid.plans.samplers import Runner
from pbcexp.hybrid.virtual import CHOICES, choose_virtual, typical_programs
from pbcexp.observables.question import about_parities
from pbcexp.pipeline.metrics import Metrics, compiler_fields, counts_if_small, input_metrics
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.reference import Reference
from pbcexp.pipeline.result import Result
from pbcexp.pipeline.shards import check_shards, shard_sizes
from pbcexp.rotations.form import RotationForm
from pbcexp.tasks.expect import exact_terms

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Hybrid:
    """Estimate each output bit's probability of 1, on t - k magic qubits or on `max_qubits`."""

    virtual: str = "first"
    parities: list[list[int]] = field(default_factory=list)
    early_stop: bool = False
    shards: int = 1
    shard: int | None = None
    """The one shard to run. By default, all of them."""
    compare: bool = False
    """Also compute the true values, which takes the whole circuit on the exact backend."""
    count_up_to_t: int | None = 100

    def __post_init__(self) -> None:
        require_choice("task.virtual", self.virtual, CHOICES)
        check_shards(self.shards, self.shard)
        require(
            not (self.early_stop and self.shards > 1),
            "task.early_stop needs all the samples in one job. Drop it, or task.shards.",
        )

    def check(self, pipeline: Pipeline) -> None:
        require(
            not isinstance(pipeline.backend, Dummy),
            "task=hybrid needs real outcomes, and backend=dummy tosses coins. Use backend=exact.",
        )
        require(
            noise_of(pipeline.backend) or not self.virtual.endswith("_faults"),
            f"task.virtual={self.virtual} counts the faults of a noise model. Add noise=device "
            "or noise=depolarizing.",
        )
        require(
            not (
                isinstance(pipeline.decomposition, Naive) and (self.early_stop or self.shards > 1)
            ),
            "decomposition=naive can neither stop early nor be split. Use decomposition=optimal.",
        )

    def run(self, pipeline: Pipeline, runner: Runner | None = None) -> Result:
        times: Metrics = {}
        pipeline = replace(pipeline, decomposition=pipeline.decomposition or Optimal())
        with timed(times, "compile_seconds"):
            circuit = pipeline.circuit()
            form = pipeline.form(circuit)
            self._check_parities(form)
        if pipeline.max_qubits is not None or form.has_angles:
            return self._by_plan(pipeline, circuit, form, runner, times)
        with timed(times, "compile_seconds"):
            k = _usable_k(pipeline.k, circuit, form)
            samples = self._samples(pipeline, k)
            mixture = pipeline.decomposition.mixture(k)
            virtual = choose_virtual(self.virtual, pipeline, form, k, mixture)
            programs = typical_programs(pipeline, form, virtual, mixture)
        fields = {**compiler_fields(programs[0]), "virtual_qubits": virtual}
        with timed(times, "run_seconds"), pipeline.bar(samples, "samples") as bar:
            estimator = Estimator(pipeline, form, virtual, mixture, self.parities, bar, runner)
            if isinstance(pipeline.decomposition, Naive):
                intervals = estimator.term_by_term(samples // 3**k)
            elif self.early_stop:
                intervals, samples = estimator.until_narrow(samples)
            else:
                tally = self._sharded(estimator, samples)
                intervals, samples = tally.hoeffding(pipeline.p_fail), tally.samples
                if self.shard is not None:
                    part = {"index": self.shard, "of": self.shards, "p_fail": pipeline.p_fail}
                    fields["shard"] = part | asdict(tally)
        metrics = input_metrics(circuit) | {"t": form.t, "k": k}
        metrics |= {"magic_qubits": max(compiled.program.t for compiled in programs)}
        metrics |= {"samples": samples, "l1_norm": mixture.l1_norm}
        if self.count_up_to_t is not None:
            with timed(times, "compile_seconds"):
                metrics |= counts_if_small(pipeline, programs, self.count_up_to_t)
        fields |= estimate_fields(intervals, self.parities, self._truth(pipeline, circuit, form))
        return Result(metrics | error_metrics(fields) | times, fields)

    def _by_plan(
        self,
        pipeline: Pipeline,
        circuit: Circuit,
        form: RotationForm,
        runner: Runner | None,
        times: Metrics,
    ) -> Result:
        """Treat each bit as an observable, with a light cone and virtual states of its own."""
        require(
            not (self.early_stop or self.shards > 1 or isinstance(pipeline.decomposition, Naive)),
            "With max_qubits, or angles other than multiples of pi/4, the shots are planned in "
            "advance for one job. Drop task.early_stop, task.shards and decomposition=naive.",
        )
        if self.virtual != "first":
            log.warning(f"task.virtual={self.virtual} is not used: a plan picks its own states.")
        with timed(times, "compile_seconds"):
            question = about_parities(form, self._wanted(form))
            planned = make_plan(pipeline, question, runner.machine if runner else None)
        with timed(times, "run_seconds"):
            intervals = [Interval(*value[1:]) for value in planned.run(pipeline, runner)]
        if self.compare:
            truth = question.sums(exact_terms(pipeline, question))
        else:
            truth = self._truth(pipeline, circuit, form)
        fields = estimate_fields(intervals, self.parities, truth)
        if planned.programs:
            fields |= compiler_fields(planned.programs[0].compiled)
        metrics = input_metrics(circuit) | {"t": form.t} | plan_metrics(planned)
        return Result(metrics | error_metrics(fields) | times, fields)

    def _wanted(self, form: RotationForm) -> list[list[int]]:
        return [[bit] for bit in range(form.n_outputs)] + self.parities

    def _check_parities(self, form: RotationForm) -> None:
        for bits in self.parities:
            require(
                bits and all(bit in range(form.n_outputs) for bit in bits),
                f"The parity {bits} must list output bits, from 0 to {form.n_outputs - 1}.",
            )

    def _samples(self, pipeline: Pipeline, k: int) -> int:
        decomposition, accuracy = pipeline.decomposition, (pipeline.epsilon, pipeline.p_fail)
        needed: float
        if isinstance(decomposition, Naive):
            needed = 3**k * decomposition.shots_for_each_term(k, *accuracy)
        else:
            needed = decomposition.mixture(k).hoeffding_samples(*accuracy)
        limits.HYBRID_SAMPLES.check(needed if self.shard is None else needed / self.shards)
        require(
            self.shards <= max(1, needed),
            f"task.shards={self.shards} exceeds the {needed:.0f} samples. Use fewer shards.",
        )
        return math.ceil(needed)

    def _sharded(self, estimator: Estimator, samples: int) -> Tally:
        sizes = shard_sizes(samples, self.shards, self.shard)
        estimator.bar.total = sum(sizes.values())
        return Tally.merged([estimator.tally(n, "shard", shard) for shard, n in sizes.items()])

    def _truth(self, pipeline: Pipeline, circuit: Circuit, form: RotationForm) -> list[float]:
        wanted = self._wanted(form)
        if self.compare:
            return Reference(form, pipeline.seed).chances_of_one(wanted)
        if (known := circuit.expected) is not None:
            return [sum(int(known[-1 - bit]) for bit in bits) % 2 for bits in wanted]
        return []


def _usable_k(k: int, circuit: Circuit, form: RotationForm) -> int:
    require(
        k <= max(1, circuit.t),  # the default k suits every circuit
        f"k={k} exceeds the circuit's {circuit.t} T gates. Choose k from 0 to {circuit.t}.",
    )
    if k > form.t:
        cause = f"optimize=full left {form.t}" if circuit.t else "The circuit needs no"
        log.warning(f"{cause} magic qubits, so k={k} becomes k={form.t}.")
    return min(k, form.t)
