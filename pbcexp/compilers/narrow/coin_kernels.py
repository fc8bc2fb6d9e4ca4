"""Change the basis of a schedule's coins, so that few of them steer a rotation."""

from pbcexp.base.jit import Array, borrowing_kernel
from pbcexp.base.packed_kernels import bit_at, clear_row, flip_bit
from pbcexp.compilers.narrow.frame_kernels import MEASURE, ROTATE, TOSS
from pbcexp.compilers.narrow.graph_kernels import NONE, add_row, last_common_bit


@borrowing_kernel
def simplify_coins(operations: Array, signs: Array, outcomes: Array, unused: Array) -> None:
    """A sign that holds a coin which nothing has used is a fair coin itself, and takes its place.

    So a rotation mostly brings one coin or none, and a simulator follows fewer histories.
    `signs` and `outcomes` are parities of the record's bits. `unused` is one empty row like them.
    """
    n_bits = 0
    for at in range(len(operations)):
        n_bits += operations[at, 0] in (MEASURE, TOSS)
        if operations[at, 0] == TOSS:
            flip_bit(unused, 0, n_bits)
        coin = last_common_bit(signs, at, unused, 0) if operations[at, 0] == ROTATE else NONE
        if coin == NONE:
            continue
        flip_bit(unused, 0, coin)
        flip_bit(signs, at, coin)
        for later in range(at + 1, len(operations)):
            if bit_at(signs, later, coin):
                add_row(signs, later, signs, at)
        for event in range(len(outcomes)):
            if bit_at(outcomes, event, coin):
                add_row(outcomes, event, signs, at)
        clear_row(signs, at)
        flip_bit(signs, at, coin)
