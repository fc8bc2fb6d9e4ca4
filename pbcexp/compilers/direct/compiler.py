"""The direct compiler: the narrow schedule, with gates in place of gadgets."""

from pbcexp.base.errors import PbcError
from pbcexp.compilers.direct.network import Network, network_of
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.direct.synthesis import synthesise
from pbcexp.compilers.direct.wiring import all_to_all
from pbcexp.compilers.narrow.compiler import compile_narrow
from pbcexp.compilers.narrow.events import NotNarrow
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.rotations.form import RotationForm

WORK = 2e7
"""Of the search at effort 1. It takes about half a second."""


class NotDirect(NotNarrow):
    def __str__(self) -> str:
        return super().__str__().replace("narrow compiler", "direct compiler")


class TooFewQubits(PbcError):
    """`needed` qubits would do."""

    def __init__(self, message: str, needed: int = 0) -> None:
        super().__init__(message)
        self.needed = needed


def compile_direct(
    form: RotationForm,
    *,
    max_qubits: int | None = None,
    plain: bool = False,
    effort: int = 1,
    seed: int = 0,
) -> DirectProgram:
    """A plain circuit if one fits `max_qubits`, and else one with rounds of measurement.

    `max_qubits` defaults to the input's qubits, which a circuit measured at the end never passes.
    With `plain` it has no default, and measurements are put off to the end at any price in qubits.
    """
    narrow = narrow_schedule(form, effort=effort, seed=seed)
    network = network_of(narrow, tosses=False)
    most = max_qubits or (network.n_qubits if plain else form.n_qubits)
    if network.n_qubits > most:
        needed = network.n_qubits if plain else narrow.width
        if needed > most or plain:
            raise TooFewQubits(
                f"max_qubits={most} is too few for this circuit. It needs {narrow.width} with "
                f"measurements midway, and {network.n_qubits} as a plain circuit.",
                needed,
            )
        network = network_of(narrow, tosses=True)
    return on_all_pairs(network, most, effort, seed)


def narrow_schedule(form: RotationForm, *, effort: int, seed: int) -> NarrowProgram:
    if form.noise:
        raise PbcError(
            f"A device's program cannot carry the circuit's own noise ({form.noise[0].name}). "
            "Take the noise out, or simulate it with compiler=narrow."
        )
    try:
        return compile_narrow(form, effort=effort, seed=seed)
    except NotNarrow as error:
        raise NotDirect(*error.args) from None


def on_all_pairs(network: Network, most: int, effort: int, seed: int) -> DirectProgram:
    wiring = all_to_all(max(1, min(most, network.n_qubits)))
    return synthesise(network, wiring, work=effort * WORK, seed=seed, coin_wires=range(most))
