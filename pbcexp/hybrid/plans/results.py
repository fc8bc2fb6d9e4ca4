"""Check that a sampler's results are a plan's own and complete, and read their shots."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from pbcexp.base.errors import PbcError, require
from pbcexp.base.gf2 import ones
from pbcexp.base.jit import Array
from pbcexp.hybrid.plans.plan import Experiment, Plan


def readout_rows(plan: Plan, results: Any) -> list[list[Array]]:
    """For each experiment and each of its pubs, a row a shot and a column a readout.

    A result says in its register's name where it belongs, so the order does not matter.
    """
    numbers = {plan.register(number): number for number in range(len(plan.experiments))}
    rows: list[list[Array]] = [[] for _ in plan.experiments]
    seen: set[int] = set()
    for at, result in enumerate(list(_pub_results(results))):
        require(id(result) not in seen, f"Result {at} is given twice. Give each result once.")
        seen.add(id(result))
        register = next((name for name in result.data if name in numbers), None)
        if register is None:
            raise _foreign(plan, at, list(result.data))
        experiment, bits = plan.experiments[numbers[register]], result.data[register]
        require(
            getattr(bits, "num_bits", None) == experiment.n_bits,
            f"Result {at} does not hold the {experiment.n_bits} bits that its circuit measures. "
            "Run plan.pubs with their registers unchanged, and with classified measurements.",
        )
        measured = measured_rows(bits)
        require(
            len(measured) >= plan.shots,
            f"The results are cut short: result {at} has {len(measured):,} shots, and the plan "
            f"needs {plan.shots:,}. Run each of plan.pubs with its own shots.",
        )
        rows[numbers[register]].append(_readouts(experiment, measured))
    missing = sum(max(0, e.pubs - len(own)) for e, own in zip(plan.experiments, rows, strict=True))
    require(
        not missing,
        f"The results are cut short: they lack {missing:,} of the plan's "
        f"{sum(e.pubs for e in plan.experiments):,} pubs. Run all of plan.pubs; the results of "
        "several jobs can be given as a list.",
    )
    return rows


def measured_rows(bits: Any) -> Array:
    """A `BitArray` with a row a shot, and bit i in column i."""
    return bits.to_bool_array(order="little").reshape(-1, bits.num_bits).astype(np.uint8)


def _readouts(experiment: Experiment, measured: Array) -> Array:
    rows = np.empty((len(measured), len(experiment.readouts)), np.uint8)
    for column, parity in enumerate(experiment.readouts):
        rows[:, column] = measured[:, ones(parity >> 1)].sum(1) + (parity & 1) & 1
    return rows


def _pub_results(results: Any) -> Iterator[Any]:
    from qiskit.primitives import PrimitiveResult, PubResult

    if isinstance(results, PubResult):
        yield results
    elif isinstance(results, PrimitiveResult | list | tuple):
        for part in results:
            yield from _pub_results(part)
    else:
        raise PbcError(
            f"combine cannot read a {type(results).__name__}. Give it what a SamplerV2 returns: "
            "sampler.run(plan.pubs).result()."
        )


def _foreign(plan: Plan, at: int, registers: list[str]) -> PbcError:
    others = [found[1] for name in registers if (found := re.fullmatch(r"plan_(\w+)_\d+", name))]
    owner = f"another plan, {others[0]}" if others else "another circuit"
    return PbcError(
        f"Result {at} belongs to {owner}, and not to this plan, {plan.name}. Combine results with "
        "the plan whose pubs were run; plan.save keeps it."
    )
