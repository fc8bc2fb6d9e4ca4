"""Part pubs into jobs that IBM's devices accept.

The figures are from IBM's guides "Job limits" and "Execute dynamic circuits".
"""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

log = logging.getLogger(__name__)

MOST_EXECUTIONS = 10_000_000
"""The shots of all of a job's pubs together."""
MOST_BROADCASTS = 2_400
"""Transfers of one measured bit to the control electronics, over all of a job's circuits."""


class Pub(NamedTuple):
    """A tuple, as every sampler takes it, with the attributes of Qiskit's `SamplerPub`."""

    circuit: Any
    parameter_values: None
    shots: int


def into_jobs(pubs: Sequence[Pub]) -> list[list[Pub]]:
    """The pubs in their order, with a new job wherever a limit is met or the shots change."""
    jobs: list[list[Pub]] = []
    loads = {id(pub.circuit): pub.circuit for pub in pubs}
    loads = {key: broadcasts(circuit) for key, circuit in loads.items()}
    used = 0
    for pub in pubs:
        load = loads[id(pub.circuit)]
        if not (
            jobs
            and jobs[-1][0].shots == pub.shots
            and (len(jobs[-1]) + 1) * pub.shots <= MOST_EXECUTIONS
            and used + load <= MOST_BROADCASTS
        ):
            jobs.append([])
            used = 0
        jobs[-1].append(pub)
        used += load
    if (most := max(loads.values(), default=0)) > MOST_BROADCASTS:
        log.warning(
            f"One circuit's conditions read {most:,} bits, and IBM's devices take about "
            f"{MOST_BROADCASTS:,} in a job. For those, raise max_qubits."
        )
    return jobs


def broadcasts(circuit: Any) -> int:
    """A safe count: each bit of each condition, though IBM sends bits together and repeats free."""
    if not circuit.has_control_flow_op():
        return 0
    return sum(max(1, len(item.clbits)) for item in circuit.data if item.is_control_flow())


def is_dynamic(circuit: Any) -> bool:
    """Whether it has a condition or a reset, or acts on a qubit after measuring it."""
    measured: set[Any] = set()
    for item in circuit.data:
        if item.name == "barrier":
            continue
        if item.is_control_flow() or item.name == "reset" or not measured.isdisjoint(item.qubits):
            return True
        if item.clbits:
            measured.update(item.qubits)
    return False
