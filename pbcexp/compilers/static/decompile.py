"""Read a static program back as rotations on the few qubits that carry its state."""

from pbcexp.base.errors import PbcError
from pbcexp.base.gf2 import mask_of, ones
from pbcexp.base.packed_kernels import pack, words_for
from pbcexp.base.pauli import Pauli
from pbcexp.compilers.program import Parity, StaticProgram
from pbcexp.cores.packed import PACKED
from pbcexp.cores.paulis import anticommuting_earlier, multiplied_out
from pbcexp.rotations.form import Event, Measurement, Rotation, RotationForm

_IDENTITY = Pauli(0, 0)


class BrokenProgram(PbcError):
    """The measurements do not fit together as a compiler's do."""

    def __str__(self) -> str:
        return f"The program is damaged: {self.args[0]}. Compile it again."


def decompile(program: StaticProgram) -> RotationForm:
    """A form with the program's output distribution, from the program alone, in any basis.

    A correction's parity is the outcome of a product R Z_j of measurements, with R on earlier
    qubits. Measuring that and correcting takes qubit j in and out again, and leaves a T rotation
    about R on every branch. Only the qubits with no correction stay, each as T on |+>, along
    with a |+> for each coin. X and Z are exchanged, so that |+> becomes |0>.
    """
    t, n_measured = program.t, len(program.measurements)
    corrected, outcomes = mask_of(program.corrections), (1 << n_measured) - 1
    uncorrected = (qubit for qubit in range(t) if qubit not in program.corrections)
    carrier_of = {qubit: number for number, qubit in enumerate(uncorrected)}
    carriers, n_qubits = mask_of(carrier_of), len(carrier_of) + program.n_coins
    axes: list[Pauli] = []
    crossed: list[int] = []  # for each axis, the corrected qubits where its product has X or Y

    def carried(mask: int) -> int:
        result = 0
        for qubit in ones(mask & carriers):
            result |= 1 << carrier_of[qubit]
        return result

    def add_axis(parity: Parity, own: int) -> None:
        pauli = multiplied_out(_IDENTITY, program.measurements, parity >> 1 & outcomes)
        if pauli.phase - (pauli.x & pauli.z).bit_count() & 1:
            raise BrokenProgram(f"the measurements behind {_name(len(axes), t)} do not commute")
        if pauli.z & corrected != own or (own and pauli.support >= 2 * own) or pauli.x & own:
            raise BrokenProgram(f"{_name(len(axes), t)} depends on the wrong qubits")
        x, z = carried(pauli.x), carried(pauli.z)
        coins = parity >> n_measured + 1 << len(carrier_of)
        phase = pauli.phase + 2 * (x & z).bit_count() + 2 * (parity & 1)
        axes.append(Pauli(z | coins, x, phase & 3))
        crossed.append(pauli.x & corrected)

    for qubit in range(t):
        if qubit in carrier_of:
            axes.append(Pauli(1 << carrier_of[qubit], 0))
            crossed.append(0)
        else:
            add_axis(program.corrections[qubit], 1 << qubit)
    for parity in program.outputs:
        add_axis(parity, 0)
    if corrected:
        table, before = pack(axes, words_for(n_qubits)), [*range(t), *[t] * len(program.outputs)]
        for place, row in enumerate(anticommuting_earlier(PACKED, table, table[:t], before)):
            if row & corrected != crossed[place]:
                raise BrokenProgram(
                    f"{_name(place, t)} does not commute with the corrections before it"
                )
    events: list[Event] = [Rotation(axis) for axis in axes[:t]]
    events += [Measurement(axis, bit) for bit, axis in enumerate(axes[t:])]
    return RotationForm(n_qubits, program.registers, len(program.outputs), tuple(events))


def _name(place: int, t: int) -> str:
    return f"correction {place}" if place < t else f"output {place - t}"
