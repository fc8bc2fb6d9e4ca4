"""Lay a narrow program out as blocks on as few physical qubits as it can take."""

from typing import NamedTuple

from pbcexp.base.gf2 import combine, mask_of
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.program import Parity
from pbcexp.schemes.ancilla import Ancilla
from pbcexp.schemes.block import FROM_Z, TO_Z, Block, Scheme
from pbcexp.schemes.cascade import Cascade
from pbcexp.schemes.count_kernels import SDG_IF
from pbcexp.schemes.device.layout import Placed, block_for
from pbcexp.schemes.device.wires import PooledWires
from pbcexp.schemes.narrow.gadgets import Style, gadgets
from pbcexp.schemes.narrow.instructions import Copy, Correct, Fresh, Instructions, Readout
from pbcexp.schemes.narrow.releases import light_releases

_FOLD, _NOTHING, _SDG_IF = Cascade(undo=False), Block(weight=1), Block.conditioned(SDG_IF)


class Laid(NamedTuple):
    """The fields are those of `DynamicCircuit`, and `weights` has each measurement's."""

    n_qubits: int
    n_coins: int
    n_bits: int
    blocks: list[tuple[Placed, int, Parity]]
    outputs: tuple[Parity, ...]
    weights: list[int]


def instructions(compiled: Compiled, scheme: Scheme | None) -> Instructions:
    """Without a scheme, all is done by Pauli measurements, with no shortcut in gates."""
    program, optimize, cap = compiled.program, compiled.optimize, compiled.max_weight
    assert isinstance(program, NarrowProgram)
    style = Style(
        max_weight=cap,
        folds_all=scheme == _FOLD,
        folds_pairs=scheme is not None and optimize.lean,
        copies=isinstance(scheme, Ancilla) and cap is None,
    )
    effort = optimize.effort if optimize.lean and not style.folds_all else 0
    if effort not in compiled.releases:
        compiled.releases[effort] = light_releases(program, effort=effort, seed=compiled.seed)
    return gadgets(program, compiled.releases[effort], style)


def lay_out(compiled: Compiled, scheme: Scheme) -> Laid:
    n_coins, steps, outputs = instructions(compiled, scheme)
    if scheme == _FOLD:  # a measurement that frees no qubit has to undo its tree all the same
        scheme = Cascade()
    pool, wire_of, used = PooledWires(0, spare=0), {}, set()
    record = [1, *(2 << coin for coin in range(n_coins))]
    blocks: list[tuple[Placed, int, Parity]] = []
    n_bits, weights = n_coins, []

    def put(block: Block, wires: list[int], new: list[int], parity: Parity = 0) -> Placed:
        resets = [wire for wire in new if wire in used]
        used.update(new)
        blocks.append((Placed(block, wires, resets, []), n_bits, combine(parity, record)))
        return blocks[-1][0]

    for step in steps:
        if isinstance(step, Fresh):
            wire = wire_of[step.qubit] = pool.magic(step.qubit)
            placed = put(_NOTHING, [wire], [wire])
            blocks[-1] = placed._replace(prepared=[wire], turns=step.turns), n_bits, 0
        elif isinstance(step, Readout):
            block = block_for(_FOLD if step.frees else scheme, step.letters)
            wires, ancillas = [wire_of[q] for q in step.qubits], pool.ancillas(block.ancillas)
            put(block, wires + ancillas, ancillas)
            pool.release(wires[: step.frees] + ancillas)
            record.append(mask_of(block.outcome) << n_bits + 1)
            n_bits += block.n_bits
            weights.append(len(wires))
        elif isinstance(step, Copy):
            wire = wire_of[step.target] = pool.magic(step.target)
            put(_copy(step.letters), [*(wire_of[q] for q in step.qubits), wire], [wire])
        elif isinstance(step, Correct):
            put(_SDG_IF, [wire_of[step.qubit]], [], step.parity)
        else:
            block = Block.turned(step.letter, step.turns, conditioned=bool(step.parity))
            put(block, [wire_of[step.qubit]], [], step.parity)
    parities = tuple(combine(parity, record) for parity in outputs)
    return Laid(pool.count, n_coins, n_bits, blocks, parities, weights)


def _copy(letters: str) -> Block:
    block = Block(weight=len(letters) + 1)
    for qubit, letter in enumerate(letters):
        block.gates(TO_Z[letter], qubit)
        block.cx(qubit, len(letters))
        block.gates(FROM_Z[letter], qubit)
    return block
