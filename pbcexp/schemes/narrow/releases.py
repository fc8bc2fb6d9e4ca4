"""Choose the qubit that each measurement frees, for few CX."""

from collections.abc import Iterator, Sequence

import numpy as np

from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.base.seeds import derive
from pbcexp.compilers.narrow.program import Measure, NarrowProgram, Operation, Prepare, Rotate, Toss
from pbcexp.rotations.form import T_TURN
from pbcexp.schemes.narrow import release_kernels as kernels

REACH, BREADTH, MOST_SWEEPS = 32, 48, 40
BUDGET = 4e7
"""The row operations of one search at effort 1."""
SHAKEN = 0.1
"""The share of the best choices that is forgotten before each new descent."""


def light_releases(program: NarrowProgram, *, effort: int, seed: int) -> list[int]:
    """A choice for each operation but the coins, as `release_kernels` describes them."""
    operations = [op for op in program.operations if not isinstance(op, Toss)]
    if not effort:
        return [kernels.PLAIN] * len(operations)
    rng, choices = np.random.default_rng(derive(seed, "releases")), []
    for run in _runs(operations):
        budget = effort * BUDGET * len(run) / len(operations)
        choices += _search(run, program.width, budget, effort * MOST_SWEEPS, rng)
    return choices


def _runs(operations: Sequence[Operation]) -> Iterator[Sequence[Operation]]:
    """The stretches between the moments at which no qubit is alive."""
    start = alive = 0
    for at, operation in enumerate(operations, 1):
        alive += isinstance(operation, Prepare) - isinstance(operation, Measure)
        if not alive:
            yield operations[start:at]
            start = at


def _search(
    run: Sequence[Operation], width: int, budget: float, most_sweeps: int, rng: np.random.Generator
) -> list[int]:
    best, least = np.full(len(run), kernels.PLAIN), None
    paulis = [getattr(operation, "axis", Pauli(0, 0)) for operation in run]
    if all(pauli.support <= 1 for pauli in paulis):
        return best.tolist()
    ops, axes = np.array(list(map(_row, run))), pack(paulis, words_for(width + 1))
    images, trial = np.zeros((2, 2 * width + 2, axes.shape[1]), np.int64)
    steps = budget / (len(run) * len(images) * words_for(width + 1))  # for each operation
    breadth = int(np.clip(steps**0.5 / 2, 1, min(BREADTH, 2 * width + 2)))
    reach = int(np.clip(steps / breadth / 3, 2, min(REACH, len(run))))
    choices = best.copy()
    for count in range(int(np.clip(steps / (breadth * reach), 1, most_sweeps))):
        if count and count % 2 == 0:
            choices = np.where(rng.random(len(run)) < SHAKEN, kernels.PLAIN, best)
        key = int(rng.integers(1 << 62))
        cost = kernels.sweep(ops, axes, choices, images, trial, reach, breadth, key)
        if least is None or cost <= least:
            best, least = choices.copy(), cost
    return best.tolist()


def _row(operation: Operation) -> tuple[int, int]:
    if isinstance(operation, Rotate):
        return kernels.T_ROTATION if operation.turns == T_TURN else kernels.ROTATION, 0
    assert isinstance(operation, Prepare | Measure)
    return kernels.PREPARE if isinstance(operation, Prepare) else kernels.MEASURE, operation.qubit
