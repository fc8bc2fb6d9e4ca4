"""From a question to a plan, and from a plan to values."""

import hashlib
import logging
import math
from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np

from pbcexp.base.jit import Array
from pbcexp.base.seeds import derive
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.devices.choice import NOISE_FAULTS
from pbcexp.devices.routing import faults_of
from pbcexp.hybrid.fitting.branches import settled
from pbcexp.hybrid.fitting.device import Device, Program, device_for
from pbcexp.hybrid.fitting.machine import Machine
from pbcexp.hybrid.fitting.sharing import groups
from pbcexp.hybrid.fitting.tree import Tree, Weights
from pbcexp.hybrid.intervals import hoeffding_factor
from pbcexp.hybrid.plans import shots
from pbcexp.hybrid.plans.jobs import Pub
from pbcexp.hybrid.plans.plan import Experiment, Plan, Quantity, Value
from pbcexp.hybrid.plans.results import readout_rows
from pbcexp.hybrid.plans.samplers import Runner
from pbcexp.observables.question import Question
from pbcexp.passes.search.interrupts import watching
from pbcexp.pipeline.pipeline import Pipeline

log = logging.getLogger(__name__)

_IDLE = Experiment(1, 1, (), (), (), 1)
"""Stands in where the values need no device, since IBM's sampler refuses an empty job."""
_IDLE_SHOTS = 16


@dataclass(frozen=True)
class Planned:
    plan: Plan
    programs: tuple[Program, ...]
    """One for each experiment, and none if the values need no device."""

    def circuits(self) -> list[Any]:
        from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

        if not self.programs:
            idle = QuantumCircuit(
                QuantumRegister(1, "q"), ClassicalRegister(1, self.plan.register(0))
            )
            idle.measure(0, 0)
            return [idle]
        return [
            replace(program.dynamic, register=self.plan.register(number)).to_qiskit(portable=False)
            for number, program in enumerate(self.programs)
        ]

    def run(self, pipeline: Pipeline, runner: Runner | None = None) -> list[Value]:
        """On the sampler if there is one, and else on the pipeline's backend."""
        plan = self.plan
        if not self.programs:
            return plan.values([np.zeros(0)], [1])
        if runner:
            return run_together([self], runner, derive(pipeline.seed, "plan"))[0]
        totals = [plan.shots * experiment.pubs for experiment in plan.experiments]
        counts = [np.zeros(len(experiment.readouts), np.int64) for experiment in plan.experiments]
        with pipeline.bar(plan.samples, "samples") as bar:
            for number, (compiled, scheme, _) in enumerate(self.programs):
                options = {"shots": totals[number], "seed": derive(pipeline.seed, "plan", number)}
                for rows in pipeline.backend.run(compiled, scheme, **options):
                    counts[number] += rows.sum(0, dtype=np.int64)
                    bar.update(len(rows))
        return plan.values(counts, totals)


def run_together(plans: list[Planned], runner: Runner, seed: int) -> list[list[Value]]:
    """The values of each plan. Their pubs share jobs, so that a device is queued for but once."""
    pubs = [
        as_pubs(one.plan, runner.prepared(one.circuits())) if one.programs else [] for one in plans
    ]
    results = iter(runner.run(list(chain(*pubs)), seed) if any(pubs) else ())
    return [
        one.plan.values_from_rows(readout_rows(one.plan, list(islice(results, len(own)))))
        if own
        else one.plan.values([np.zeros(0)], [1])
        for one, own in zip(plans, pubs, strict=True)
    ]


def as_pubs(plan: Plan, circuits: list[Any]) -> list[Pub]:
    pairs = zip(circuits, plan.experiments, strict=True)
    return [pub for c, experiment in pairs for pub in [Pub(c, None, plan.shots)] * experiment.pubs]


def make_plan(pipeline: Pipeline, question: Question, machine: Machine | None = None) -> Planned:
    """Fit `pipeline.max_qubits`; or else make `pipeline.k` states of each experiment virtual.

    With neither, as many states become virtual as the machine's size calls for.
    """
    machine = machine or Machine.of(pipeline.device)
    planned = _plan(pipeline, question, device_for(pipeline, machine))
    if not pipeline.k and machine.size and planned.plan.n_qubits > machine.size:
        pipeline = replace(pipeline, max_qubits=machine.size)
        planned = _plan(pipeline, question, device_for(pipeline, machine))
    machine.check_size(planned.plan.n_qubits, "the circuits need")
    _warn_of_noise(planned.programs)
    return planned


def _warn_of_noise(programs: tuple[Program, ...]) -> None:
    """Terms that share a circuit share its faults, so each is taken to meet its part of them."""
    routed = (p.compiled.program for p in programs if p.dynamic.is_routed)
    shares = [faults_of(p) / len(p.outputs) for p in routed if isinstance(p, DirectProgram)]
    if (faults := max(shares, default=0)) > NOISE_FAULTS:
        log.warning(
            f"A term's circuit has {faults:.3g} expected faults in a shot on this device, so its "
            "mean will be mostly noise. The interval covers the error of sampling alone."
        )


def _plan(pipeline: Pipeline, question: Question, device: Device) -> Planned:
    with watching():
        tree = _tree(pipeline, question, device)
        compiled = device.programs(tree.leaves)
    # A readout that holds a coin which the device does not toss has the mean 0.
    leaves = [
        (cone, program, own)
        for (cone, node), program in zip(tree.leaves.items(), compiled, strict=True)
        if (own := {key: w for key, w in node.weights.items() if w and _is_read(program, key[0])})
    ]
    programs = tuple(program for _, program, _ in leaves)
    spreads = [shots.spreads(cone, own) for cone, _, own in leaves]
    size, pubs = _allotted(pipeline, tree, spreads) if programs else (_IDLE_SHOTS, [])
    experiments = tuple(
        Experiment(
            program.n_qubits,
            program.dynamic.n_bits,
            tuple(parity % (2 << program.dynamic.n_bits) for parity in program.dynamic.outputs),
            tuple((*key, w) for key, w in own.items()),
            tuple(spread.items()),
            count,
        )
        for (_, program, own), spread, count in zip(leaves, spreads, pubs, strict=True)
    )
    quantities = tuple(map(Quantity, question.names, tree.constants, tree.biases))
    plan = Plan(
        "", quantities, experiments or (_IDLE,), size, pipeline.p_fail, tree.k, tree.l1_norm
    )
    made_from = question.events, question.terms, list(tree.leaves), pipeline.seed
    registers = [program.dynamic.register for program in programs]  # these name the scheme
    return Planned(replace(plan, name=_digest(plan, made_from, registers)), programs)


def _is_read(program: Program, readout: int) -> bool:
    return not program.dynamic.outputs[readout] >> program.dynamic.n_bits + 1


def _tree(pipeline: Pipeline, question: Question, device: Device) -> Tree:
    accuracy = {"epsilon": pipeline.epsilon, "p_fail": pipeline.p_fail}
    tree = Tree(device, len(question.names), k=pipeline.k, **accuracy)
    uses: list[dict[int, float]] = [{} for _ in question.terms]
    for quantity, row in enumerate(question.weights):
        for term, weight in row.items():
            uses[term][quantity] = weight

    def weights(terms: list[int]) -> Weights:
        return {(at, q): w for at, term in enumerate(terms) for q, w in uses[term].items()}

    alone, cones = [settled(question.history, [pauli]) for pauli in question.terms], {}
    for term, branches in enumerate(alone):
        (cone,) = branches
        if cone is not None:
            cones[term] = cone
        elif uses[term]:
            tree.add(branches, weights([term]))
    for terms in groups(question, cones, device):
        paulis = [question.terms[term] for term in terms]
        tree.add(
            settled(question.history, paulis) if terms[1:] else alone[terms[0]], weights(terms)
        )
    tree.grow()
    return tree


def _allotted(
    pipeline: Pipeline, tree: Tree, spreads: list[dict[int, float]]
) -> tuple[int, list[int]]:
    factor = math.sqrt(hoeffding_factor(pipeline.p_fail))
    allowed = [(pipeline.epsilon - bias) / factor for bias in tree.biases]
    needed = shots.needed_shots(spreads, allowed)
    tree.check_samples(math.log(min(max(1, needed.sum()), 1e300)))

    def enough(pubs: Array) -> int:
        loads = np.zeros(len(allowed))
        for own, count in zip(spreads, pubs, strict=True):
            for quantity, spread in own.items():
                loads[quantity] += (spread / allowed[quantity]) ** 2 / count
        return max(1, math.ceil(loads.max()))

    return shots.into_pubs(np.maximum(needed, 1), enough)


def _digest(*parts: object) -> str:
    return hashlib.sha256(_spelled(parts).encode()).hexdigest()[:12]


def _spelled(value: Any) -> str:
    """Like `repr`, which refuses integers as long as a wide Pauli's."""
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, tuple | list):
        return f"({','.join(map(_spelled, value))})"
    return hex(value) if isinstance(value, int) else str(value)
