"""Read a static program back as rotations on the few qubits that carry its state."""

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.errors import PbcError
from pbcexp.base.gf2 import gather, mask_of
from pbcexp.base.pauli import Pauli, product
from pbcexp.compilers.program import Parity, StaticProgram
from pbcexp.rotations.form import Event, Measurement, Rotation, RotationForm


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
    corrected = mask_of(program.corrections)
    carriers = [qubit for qubit in range(t) if qubit not in program.corrections]
    earlier = CommutationIndex()

    def logical(parity: Parity, own: int, what: str) -> Pauli:
        pauli = product(program.measurements, parity >> 1 & (1 << n_measured) - 1)
        if pauli.phase - (pauli.x & pauli.z).bit_count() & 1:
            raise BrokenProgram(f"the measurements behind {what} do not commute")
        if pauli.z & corrected != own or (own and pauli.support >= 2 * own) or pauli.x & own:
            raise BrokenProgram(f"{what} depends on the wrong qubits")
        x, z = gather(pauli.x, carriers), gather(pauli.z, carriers)
        coins = parity >> n_measured + 1 << len(carriers)
        axis = Pauli(z | coins, x, (pauli.phase + 2 * (x & z).bit_count() + 2 * (parity & 1)) & 3)
        if earlier.anticommuting(axis) != pauli.x & corrected:
            raise BrokenProgram(f"{what} does not commute with the corrections before it")
        return axis

    events: list[Event] = []
    n_carried = 0
    for qubit in range(t):
        if qubit in program.corrections:
            axis = logical(program.corrections[qubit], 1 << qubit, f"correction {qubit}")
            earlier.append(axis, qubit)
        else:
            axis = Pauli(1 << n_carried, 0)
            n_carried += 1
        events.append(Rotation(axis))
    for bit, parity in enumerate(program.outputs):
        events.append(Measurement(logical(parity, 0, f"output {bit}"), bit))
    n_qubits = len(carriers) + program.n_coins
    return RotationForm(n_qubits, program.registers, len(program.outputs), tuple(events))
