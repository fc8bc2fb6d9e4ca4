"""The gates of these formats, under any number of controls. Their global phases are exact."""

import math
from collections.abc import Sequence

from pbcexp.base import limits
from pbcexp.circuits.exact.controls import Writer
from pbcexp.circuits.gate_kernels import CX, SDG, TDG, H, S, T, X
from pbcexp.circuits.gate_table import add_idle

# For each axis, the gates before and the gates after that turn a gate about Z into one about it
_TURNED = {"z": ((), ()), "x": ((H,), (H,)), "y": ((SDG, H), (H, S))}


def add_controlled(
    gates: Writer,
    name: str,
    angle: float,
    targets: Sequence[int],
    controls: Sequence[int],
    negated: Sequence[int],
    origin: str,
) -> None:
    """Act where `controls` are 1, except those in `negated`, which must be 0.

    `x`, `y`, `h` and `swap` take no angle. `px`, `py` and `pz` multiply the state in which that
    Pauli is -1 by exp(i angle), and `phase` multiplies every state by it.
    """
    limits.GATES.check(len(gates))
    before = len(gates)
    for qubit in negated:
        gates.add(X, qubit)
    if name == "phase":
        gates.phase(controls, angle, origin)
    elif name[0] == "p":
        onto_z, back = _TURNED[name[1]]
        gates.add_each(onto_z, targets[0])
        gates.phase([*controls, targets[0]], angle, origin)
        gates.add_each(back, targets[0])
    elif name == "swap":
        gates.add(CX, targets[1], targets[0])
        gates.flip([*controls, targets[0]], targets[1])
        gates.add(CX, targets[1], targets[0])
    elif name == "h" and not controls:
        gates.add(H, targets[0])
    else:
        onto_x, back = {"x": ((), ()), "y": ((SDG,), (S,)), "h": ((S, H, T), (TDG, H, SDG))}[name]
        gates.add_each(onto_x, targets[0])
        gates.flip(controls, targets[0])
        gates.add_each(back, targets[0])
    for qubit in negated:
        gates.add(X, qubit)
    if len(gates) == before:
        add_idle(gates, targets, gates.rule)


def eighths(count: int) -> float:
    """That many eighths of a turn."""
    return count % 8 * math.pi / 4
