"""Order a static program's measurements so that few magic qubits are alive at once."""

from collections import Counter

from pbcexp.base.gf2 import mask_of, ones
from pbcexp.compilers.program import StaticProgram

LOOKAHEAD = 64


def order_for_reuse(program: StaticProgram) -> StaticProgram:
    """Greedily take the measurement that opens the fewest qubits and finishes the most."""
    supports = [pauli.support for pauli in program.measurements]
    prerequisites = program.prerequisites()
    uses = Counter(qubit for support in supports for qubit in ones(support))
    last_use = mask_of(qubit for qubit, count in uses.items() if count == 1)
    pending, order, done, opened = list(range(len(supports))), [], 0, 0
    while pending:
        _, _, choice = min(
            (new - (supports[index] & last_use).bit_count(), new, index)
            for index in pending[:LOOKAHEAD]
            if not prerequisites[index] & ~done
            for new in [(supports[index] & ~opened).bit_count()]
        )
        pending.remove(choice)
        order.append(choice)
        done |= 1 << choice
        opened |= supports[choice]
        for qubit in ones(supports[choice]):
            uses[qubit] -= 1
            if uses[qubit] == 1:
                last_use |= 1 << qubit
    return program.reordered(order)
