"""The operation codes of a scheme's circuit, and the loop that counts them."""

from pbcexp.base.jit import Array, kernel

H, S, RZ, CX, MEASURE, RESET = range(6)  # RZ is by the block's own angle
FEED_FORWARD = 6  # X, under a parity of the block's own bits
X_IF, SDG_IF = 7, 8  # under a parity of earlier blocks' outcomes

DEPTH, SCHEDULED, N_CX, N_1Q, N_CONDITIONED, READ_AT = range(6)  # the entries of `totals`


@kernel
def _one_qubit_gates(code: int) -> int:
    """In the paper's gates: S† = S S S and X = H S S H."""
    return 1 if code <= RZ else 3 if code == SDG_IF else 4 if code >= FEED_FORWARD else 0


@kernel
def count_block(
    ops: Array,
    wires: Array,
    n_resets: int,
    clocks: Array,
    totals: Array,
    floor: int,
    ready: int,
    start: int,
) -> None:
    """Add a block to `totals`, after resetting the `n_resets` wires that end `wires`.

    Each wire has two clocks. On the paper's, no gate starts before `floor`, the end of the last
    measurement's block. On the other, a conditioned gate waits until its condition is `ready`,
    and nothing starts before the block's Pauli is known, at `start`.
    """
    for clock in range(2):
        least = floor if clock == DEPTH else start
        read_at = least
        for wire in wires[len(wires) - n_resets :]:
            clocks[clock, wire] = max(clocks[clock, wire], least) + 1
        for i in range(len(ops)):
            code, wire = ops[i, 0], wires[ops[i, 1]]
            now = max(clocks[clock, wire], least) + 1
            if code == CX:
                now = clocks[clock, wires[ops[i, 2]]] = max(
                    now, clocks[clock, wires[ops[i, 2]]] + 1
                )
            elif code == MEASURE:
                read_at = max(read_at, now)
            elif code >= FEED_FORWARD:
                known_at = read_at if code == FEED_FORWARD or clock == DEPTH else ready
                now = max(now - 1, known_at) + _one_qubit_gates(code)
            clocks[clock, wire] = now
            totals[clock] = max(totals[clock], now)
        totals[READ_AT] = read_at
    for i in range(len(ops)):
        code = ops[i, 0]
        totals[N_CX] += code == CX
        totals[N_1Q] += _one_qubit_gates(code)
        totals[N_CONDITIONED] += code >= FEED_FORWARD
