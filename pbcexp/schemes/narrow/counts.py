"""Depth and gate counts of a narrow program under a scheme."""

import numpy as np

from pbcexp.base.gf2 import ones
from pbcexp.compilers.compiled import Compiled
from pbcexp.schemes import count_kernels as kernels
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.device.counts import named_totals
from pbcexp.schemes.narrow.layout import lay_out


def count_narrow(compiled: Compiled, scheme: Scheme) -> dict[str, int]:
    """Counted as `count_steps` counts. A rotation by another angle is one gate."""
    laid = lay_out(compiled, scheme)
    clocks, totals = np.zeros((2, laid.n_qubits), np.int64), np.zeros(6, np.int64)
    read_at, floor = [0] * (1 + laid.n_coins), 0
    for (block, wires, resets, *_), _, condition in laid.blocks:
        ready = max((read_at[bit] for bit in ones(condition)), default=0)
        table = np.array(wires + resets)
        kernels.count_block(block.ops, table, len(resets), clocks, totals, floor, ready, 0)
        if block.n_bits:
            read_at += [int(totals[kernels.READ_AT])] * block.n_bits
            floor = int(totals[kernels.DEPTH])
    sizes = {"qubits": laid.n_qubits, "width": compiled.width, "measurements": len(laid.weights)}
    weights = {"weight": sum(laid.weights), "largest_weight": max(laid.weights, default=0)}
    return named_totals(totals) | sizes | weights
