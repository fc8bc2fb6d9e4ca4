"""Read a narrow program back as rotations, with every measurement put off to the end.

`fusion/deferral_kernels.py` does the same for the simulator's blocks, whose Paulis are one word.
"""

from pbcexp.base.gf2 import ones
from pbcexp.base.pauli import Pauli, product
from pbcexp.compilers.narrow.program import Measure, NarrowProgram, Prepare, Rotate
from pbcexp.rotations.form import T_TURN, Event, Measurement, Rotation, RotationForm


def decompile_narrow(program: NarrowProgram) -> RotationForm:
    """Each preparation and each coin gets a qubit, on which X and Z are exchanged."""
    images: dict[tuple[int, int], Pauli] = {}  # (living qubit, 0 for X or 1 for Z) -> its Pauli
    readouts, events, fresh = [Pauli(0, 0, 2)], list[Event](), 1

    def image(axis: Pauli) -> Pauli:
        factors = [images[qubit, side] for side in (0, 1) for qubit in ones(axis[side])]
        return Pauli(0, 0, axis.phase).times(product(factors, (1 << len(factors)) - 1))

    def rotate(axis: Pauli, turns: float) -> None:
        """A whole number of turns is written in T gates, since a form has no Clifford."""
        whole = turns % 1 == 0
        events.extend(
            [Rotation(axis, T_TURN)] * (int(turns) % 8) if whole else [Rotation(axis, turns)]
        )

    for operation in program.operations:
        if isinstance(operation, Prepare):
            images[operation.qubit, 0], images[operation.qubit, 1] = (
                Pauli(0, fresh),
                Pauli(fresh, 0),
            )
            rotate(Pauli(fresh, 0), operation.turns)
            fresh *= 2
        elif isinstance(operation, Rotate):
            rotate(image(operation.axis).times(product(readouts, operation.sign)), operation.turns)
        elif isinstance(operation, Measure):
            # The qubit leaves with its partner at +1, so a factor of that changes nothing.
            readout, partner = image(operation.axis), image(operation.partner)
            readouts.append(readout)
            images = {
                key: pauli.times(partner) if pauli.anticommutes(readout) else pauli
                for key, pauli in images.items()
                if key[0] != operation.qubit
            }
        else:
            readouts.append(Pauli(fresh, 0))
            fresh *= 2
    events += [Measurement(product(readouts, p), bit) for bit, p in enumerate(program.outputs)]
    return RotationForm(fresh.bit_length(), program.registers, len(program.outputs), tuple(events))
