"""Sampling, beside Clifft and Aer."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..measure import measure
from .samplers import SAMPLERS, clifft_program

WORKLOADS = "hsc_n10_t14", "hsc_n42_t42", "rqc_c40_t7", "rqc_c40_t16", "rqc_c40_t22"
SHOTS = 1000, 20_000, 100_000, 1_000_000
AER_SHOTS = {"hsc_n10_t14": SHOTS, "rqc_c40_t16": SHOTS[:1]}  # at 25 qubits it takes a minute
WIDE = "rqc_c1175_t52"


def compare(workloads: Path, threads: int) -> None:
    print("| workload | shots | pbcexp, ms | MiB | peer | ms | MiB | peer / pbcexp |")
    print("|---|--:|--:|--:|---|--:|--:|--:|")
    small = workloads / "rqc_n9_t8.qasm"
    for name, shots in [*((name, shots) for name in WORKLOADS for shots in SHOTS), (WIDE, 10)]:
        path = workloads / f"{name}.qasm"
        tools = ["pbcexp", "clifft"] + ["aer"] * (shots in AER_SHOTS.get(name, ()))
        ours, *theirs = (
            measure(
                partial(SAMPLERS[t], path, shots, threads),
                partial(SAMPLERS[t], small, 100, threads),
            )
            for t in tools
        )
        for tool, peer in zip(tools[1:], theirs, strict=True):
            check_agreement(path, ours.value, peer.value)
            print(
                f"| {name} | {shots:,} | {1e3 * ours.seconds:,.1f} | {ours.peak_mib:.0f} | {tool} "
                f"| {1e3 * peer.seconds:,.1f} | {peer.peak_mib:.0f} "
                f"| {peer.seconds / ours.seconds:,.2f} |",
                flush=True,
            )


def check_agreement(path: Path, ours: Any, theirs: Any) -> None:
    """By Clifft's exact probabilities, our shots are possible, and as likely as the peer's."""
    import clifft

    program = clifft_program(path)
    chances = [np.asarray(clifft.record_probabilities(program, rows)) for rows in (ours, theirs)]
    if min(map(np.min, chances)) <= 0:
        raise SystemExit(f"{path.name}: a shot has probability 0.")
    logs = [np.log(values) for values in chances]
    sigma = math.sqrt(sum(values.var() / len(values) for values in logs))
    if abs(logs[0].mean() - logs[1].mean()) > 5 * sigma + 1e-9:
        raise SystemExit(f"{path.name}: the mean log probabilities differ by over 5 sigma.")
