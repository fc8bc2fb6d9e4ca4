"""When each instruction of a routed circuit runs, if all run as late as they can."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pbcexp.base.errors import PbcError
from pbcexp.devices.calibration import Calibration

LATENCY = 600e-9
"""Seconds from the end of a measurement to a gate that depends on it. Assumed, for IBM's guide
"Execute dynamic circuits" gives no figure."""

_TIMELESS = {"barrier", "delay", "store"}
_ROUNDING_SECONDS = 1e-12


class Slot(NamedTuple):
    """An instruction and its place in time, in seconds before the circuit's end."""

    instruction: Any
    name: str
    qubits: tuple[int, ...]
    error: float
    """Its chance of a fault. A conditioned block is taken to run in half of the shots."""
    start: float
    end: float
    waits: list[tuple[int, float]]
    """Each qubit that was idle just before it, and for how many seconds."""


def timeline(circuit: Any, device: Any, *, latency: float = LATENCY) -> list[Slot]:
    """Schedule a circuit that is routed for `device`, and return its slots in the circuit's order.

    A qubit in |0> does not decay, so none waits before its first gate, or on either side of a
    reset. Barriers and delays get no slot.
    """
    calibration = Calibration.of(device)
    place = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    following: list[Slot | None] = [None] * len(place)  # each qubit's next slot
    needed: dict[Any, float] = {}  # bit -> when its measurement must have ended
    slots = []
    for instruction in reversed(circuit.data):
        if (name := instruction.name) in _TIMELESS:
            continue
        qubits = tuple([place[qubit] for qubit in instruction.qubits])
        seconds, error = _cost(instruction, qubits, calibration)
        later = [(qubit, slot) for qubit in qubits if (slot := following[qubit])]
        end = max([slot.start for _, slot in later], default=0.0)
        if name == "if_else":
            for bit in instruction.clbits:
                needed[bit] = max(needed.get(bit, 0.0), end + seconds + latency)
        elif name.startswith("measure"):
            end = max(end, needed.get(instruction.clbits[0], 0.0))
        if not name.startswith("reset"):
            for qubit, slot in later:
                if end - slot.start > _ROUNDING_SECONDS and not slot.name.startswith("reset"):
                    slot.waits.append((qubit, end - slot.start))
        slots.append(Slot(instruction, name, qubits, error, end + seconds, end, []))
        for qubit in qubits:
            following[qubit] = slots[-1]
    return slots[::-1]


def inside(block: Any, qubits: Sequence[int]) -> list[tuple[Any, tuple[int, ...]]]:
    """The instructions of a conditioned block on these qubits, each with its own qubits."""
    place = dict(zip(block.qubits, qubits, strict=True))
    return [
        (inner, tuple(place[qubit] for qubit in inner.qubits))
        for inner in block.data
        if inner.name not in _TIMELESS
    ]


def _cost(
    instruction: Any, qubits: tuple[int, ...], calibration: Calibration
) -> tuple[float, float]:
    if not instruction.is_control_flow():
        return calibration.cost(instruction.name, qubits)
    if instruction.name != "if_else":
        raise PbcError(f"The time of a {instruction.name} is unknown. Write it with if_test.")
    costs = [
        _cost(*inner, calibration)
        for block in instruction.operation.blocks
        for inner in inside(block, qubits)
    ]
    return sum(seconds for seconds, _ in costs), sum(error for _, error in costs) / 2
