"""A noisy program's part of `program.json`. `docs/reference/formats.md` describes it."""

from typing import Any

from pbcexp.base import limits
from pbcexp.circuits.channel import Channel, Parities, check_probabilities
from pbcexp.compilers.narrow.events import Given, SignedEvents
from pbcexp.compilers.narrow.storage import stored_turns
from pbcexp.compilers.noisy.program import NoisyProgram
from pbcexp.compilers.program import Parity
from pbcexp.compilers.static.decompile import BrokenProgram
from pbcexp.compilers.stored_values import signed_pauli, whole

_MOST_QUBITS = limits.QUBITS.most + limits.MEASUREMENTS.most + 2


def noisy_fields(program: NoisyProgram) -> dict[str, Any]:
    events, given = program.events, program.events.given
    assert given

    def sign(event: int) -> str:
        return f"{events.inverted_by.get(event, 0) | given.signs.get(event, 0):x}"

    return {
        "qubits": program.n_qubits,
        "effort": program.effort,
        "first_fault": given.first,
        "channels": [
            [channel.name, len(channel.bits), list(channel.patterns), list(channel.chances)]
            for channel in program.channels
        ],
        "products": [[f"{left:x}", f"{right:x}"] for left, right in given.products],
        "events": [
            [axis.label(program.n_qubits), float(turns), sign(event)]
            for event, (axis, turns) in enumerate(zip(events.axes, events.turns, strict=True))
        ],
        "outputs": [f"{output:x}" for output in events.outputs],
        "detectors": list(map(list, program.detectors)),
        "observables": list(map(list, program.observables)),
    }


def read_noisy(document: dict[str, Any], registers: tuple[int, ...]) -> NoisyProgram:
    fields, n_outputs = document["noisy"], sum(registers)
    n_qubits, channels = whole(fields["qubits"], _MOST_QUBITS), _channels(fields)
    first = whole(fields["first_fault"], 2 * limits.GATES.most, least=len(fields["events"]) + 1)
    given = Given(first, sum(len(channel.bits) for channel in channels), [], {})
    events = SignedEvents([], [], [], {}, [], given)
    measured = 1
    for label, turns, _ in fields["events"]:
        measured |= (stored_turns(turns) == 0) << len(events.axes) + 1
        events.axes.append(signed_pauli(label, n_qubits))
        events.turns.append(turns)

    def parity(text: str) -> Parity:
        value = int(text, 16)
        if value >> given.first_product + len(given.products) or value & given.below & ~measured:
            raise BrokenProgram(f"the parity {text:.30} holds a bit that nothing has written")
        return value

    for left, right in fields["products"]:
        given.products.append((parity(left), parity(right)))
    for event, (_, turns, text) in enumerate(fields["events"]):
        if (sign := parity(text)) & 1 or (sign and not turns):
            raise BrokenProgram(f"event {event} has a sign that it cannot have")
        if sign & given.below:
            events.inverted_by[event] = sign & given.below
        if sign >> first:
            given.signs[event] = sign & ~given.below
    for event, outcomes in [*events.inverted_by.items(), *given.waits().items()]:
        if outcomes >> event + 1:
            raise BrokenProgram(f"event {event} waits for a later outcome")
    events.outputs.extend(map(parity, fields["outputs"]))
    if len(events.outputs) != n_outputs:
        raise BrokenProgram("its outputs do not fill its registers")

    def parities(name: str) -> Parities:
        return tuple(tuple(whole(bit, n_outputs) for bit in bits) for bits in fields[name])

    return NoisyProgram(
        n_qubits,
        events,
        channels,
        registers,
        parities("detectors"),
        parities("observables"),
        effort=whole(fields["effort"], document["optimize"]["effort"] + 1),
        seed=whole(document["seed"], 1 << 62),
    )


def _channels(fields: dict[str, Any]) -> tuple[Channel, ...]:
    channels, n_faults = list[Channel](), 0
    for name, size, patterns, chances in fields["channels"]:
        first, n_faults = n_faults, n_faults + whole(size, limits.GATES.most - n_faults, least=1)
        check_probabilities(f"channel {len(channels)}", tuple(chances), exclusive=True)
        if len(patterns) != len(chances) or any(pattern >> size for pattern in patterns):
            raise BrokenProgram(f"the patterns of channel {len(channels)} do not fit it")
        bits = tuple(range(first, n_faults))
        channels.append(Channel(str(name), bits, tuple(patterns), tuple(chances)))
    return tuple(channels)
