"""Depth and gate counts of a compiled circuit under a scheme."""

from collections.abc import Iterable

import numpy as np

from pbcexp.base.gf2 import ones
from pbcexp.base.jit import Array
from pbcexp.compilers.program import Step
from pbcexp.passes.optimize import Optimize
from pbcexp.schemes import count_kernels as kernels
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.device.layout import Layout


def count_steps(
    steps: Iterable[Step], t: int, scheme: Scheme, optimize: Optimize, *, adaptive: bool
) -> dict[str, int]:
    """Count in H, S and CX, as if every conditioned gate acted, without the preparation of |A>.

    `adaptive` says that each Pauli is known only once the measurement before it has been read.
    """
    layout = Layout(scheme, t, optimize)
    clocks, totals = np.zeros((2, 2 * t + 2), np.int64), np.zeros(6, np.int64)
    read_at: list[int] = []
    weight = alive = width = 0
    for step in steps:
        floor = int(totals[kernels.DEPTH])
        start = read_at[-1] if adaptive and read_at else 0
        for block, wires, resets, _, condition, _ in layout.place(step):
            if layout.n_qubits > clocks.shape[1]:
                clocks = np.pad(clocks, ((0, 0), (0, layout.n_qubits)))
            waits_for = ones(condition >> 1 & (1 << len(read_at)) - 1)
            ready = max((read_at[index] for index in waits_for), default=0)
            table = np.array(wires + resets)
            kernels.count_block(block.ops, table, len(resets), clocks, totals, floor, ready, start)
        read_at.append(int(totals[kernels.READ_AT]))
        weight += step.pauli.weight
        alive |= step.pauli.support
        width, alive = max(width, alive.bit_count()), alive & ~step.finished
    sizes = {"qubits": layout.n_qubits, "width": width, "measurements": len(read_at)}
    return named_totals(totals) | sizes | {"weight": weight}


def named_totals(totals: Array) -> dict[str, int]:
    names = "depth", "depth_scheduled", "cx", "gates_1q", "conditioned_gates"
    return dict(zip(names, totals[: kernels.READ_AT].tolist(), strict=True))
